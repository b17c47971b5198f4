// SPDX-License-Identifier: GPL-2.0-only
/* The word that the encoder sends: its position, flags and checks. */

#include <linux/bitops.h>
#include <linux/math64.h>

#include "sim.h"

unsigned int sim_encoder_position_bits(const struct sim_config *config)
{
	if (config->chip)
		return sim_chip_position_bits(config->chip);

	return config->position_bits ?: max_t(int, config->frame_bits - config->position_shift, 1);
}

/* A slow sensor sends what it measured then. */
ktime_t sim_encoder_last_update(const struct sim_device *sim, ktime_t time)
{
	u32 age_ns = 0;

	if (sim->config.update_us)
		div_u64_rem(time, sim->config.update_us * NSEC_PER_USEC, &age_ns);

	return ktime_sub_ns(time, age_ns);
}

s64 sim_axis_position(const struct sim_device *sim, ktime_t time)
{
	bool earlier = sim->config.update_us && time < sim->motion.time;
	const struct sim_motion *motion = earlier ? &sim->measured_motion : &sim->motion;
	s64 moved = sim->port ? sim->port->moved(sim->port, time) : 0;

	return (u64)sim_motion_at(motion, time).position + sim_move_at(&sim->move, time) + moved;
}

/* A place of the axis as the encoder counts it: reversed if told so, and wrapped. */
static s64 sim_encoder_counts(const struct sim_device *sim, s64 position)
{
	const struct sim_config *config = &sim->config;
	unsigned int top = sim_encoder_position_bits(config) - 1;
	s64 steps = config->gray_excess_steps;

	if (sim->reversed)
		position = -(u64)position;

	if (steps) {
		position -= div64_s64(position, steps) * steps;
		return position < 0 ? position + steps : position;
	}

	return config->position_signed ? sign_extend64(position, top) :
					 position & GENMASK_ULL(top, 0);
}

s64 sim_encoder_position(const struct sim_device *sim, ktime_t time)
{
	return sim_encoder_counts(sim, sim_axis_position(sim, time));
}

static u64 sim_set_bits(u64 word, u64 mask, u64 bits)
{
	return (word & ~mask) | (bits & mask);
}

/* The shift register of the data sheets, with a tap for each lower term of the polynomial. */
static u64 sim_add_crc(const struct sim_config *config, u64 word)
{
	unsigned int width = fls64(config->crc_polynomial) - 1;
	u64 ones = GENMASK_ULL(width - 1, 0);
	u64 place = ones << config->crc_shift;
	u64 covered = config->crc_mask ?: ~place;
	u64 stages = config->crc_start;
	int bit;

	for (bit = config->frame_bits - 1; bit >= 0; bit--) {
		bool feedback = (stages >> (width - 1) ^ word >> bit) & 1;

		if (covered & BIT_ULL(bit))
			stages = (stages << 1 ^ (feedback ? config->crc_polynomial : 0)) & ones;
	}

	return sim_set_bits(word, place,
			    (config->crc_inverted ? ~stages : stages) << config->crc_shift);
}

static u64 sim_add_parity(const struct sim_config *config, u64 word)
{
	u64 covered = config->parity_mask ?: GENMASK_ULL(config->frame_bits - 1, 0);
	bool odd = config->parity == SIM_PARITY_ODD;
	u64 place = BIT_ULL(config->parity_bit);

	word &= ~place;

	return hweight64(word & covered) % 2 != odd ? word | place : word;
}

static u64 sim_encoder_word(const struct sim_device *sim, s64 counts)
{
	const struct sim_config *config = &sim->config;
	unsigned int bits = sim_encoder_position_bits(config);
	u64 field_mask = GENMASK_ULL(bits - 1, 0);
	u64 frame_mask = GENMASK_ULL(config->frame_bits - 1, 0);
	u64 field = counts & field_mask;
	u64 word = config->other_bits;
	u64 raised = 0;

	if (config->gray_excess_steps)
		field += (field_mask + 1 - config->gray_excess_steps) >> 1;
	if (config->code == SIM_CODE_GRAY && !config->gray_whole_frame)
		field ^= field >> 1;
	word = sim_set_bits(word, field_mask << config->position_shift,
			    field << config->position_shift);

	if (config->error)
		raised |= config->error_mask;
	if (config->warning)
		raised |= config->warning_mask;
	word = sim_set_bits(word, config->error_mask | config->warning_mask,
			    raised ^ config->active_low_mask) & frame_mask;

	if (config->gray_whole_frame)
		word ^= word >> 1;

	/* Either check may cover the other, so the parity is made on both sides of the CRC. */
	if (config->parity != SIM_PARITY_NONE)
		word = sim_add_parity(config, word);
	if (config->crc_polynomial > 1)
		word = sim_add_crc(config, word);
	if (config->parity != SIM_PARITY_NONE)
		word = sim_add_parity(config, word);

	return config->inverted ? ~word : word;
}

/* The given frames in turn, if there are any. */
u64 sim_encoder_next_word(struct sim_device *sim, ktime_t time)
{
	ktime_t measured = sim_encoder_last_update(sim, time);
	u32 noise = sim->config.noise;
	s64 counts;

	counts = noise ? (s64)(prandom_u32_state(&sim->random) % (2 * noise + 1)) - noise : 0;
	counts = sim_encoder_counts(sim, (u64)sim_axis_position(sim, measured) + counts);
	if (sim->port)
		sim->port->latched(sim->port, time, counts);

	if (!sim->raw_frame_count)
		return sim_encoder_word(sim, counts);

	sim->next_raw_frame %= sim->raw_frame_count;

	return sim->raw_frames[sim->next_raw_frame++];
}
