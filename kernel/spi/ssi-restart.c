// SPDX-License-Identifier: GPL-2.0-only
/*
 * An encoder whose clock rests for its monoflop time starts its frame again:
 *
 *	whole		1 a b c d e f g 0 | 0 0 0 0 0 0 0 0 0
 *	restarted	1 a b c 1 a b c d | e f g 0 0 0 0 0 0
 *			      frame	  |	  tail
 *
 * So from the pause on it repeats its leading bits, and its last bits spill into a
 * tail of further clocks. A frame that shows neither is whole, however long it took.
 */

#include <linux/bitops.h>
#include <linux/math.h>

#include "ssi-restart.h"

/* Until its speed is known, an encoder may move by this in 128 us: 2 M counts a second, */
#define SSI_MOTION_COUNTS	256ULL
#define SSI_MOTION_NS		128000
/* but no more than this share of its range: 4,700 turns a minute. */
#define SSI_MOTION_SHARE	(U32_MAX / 128)
/* A fast encoder has more low zeros than this too rarely to meet a pause. */
#define SSI_RANDOM_ZEROS	16
/* A machine's speed holds for about this long. */
#define SSI_HISTORY_NS		20000000
#define SSI_NOISE_COUNTS	4

static unsigned int ssi_width(const struct ssi_request *request)
{
	return min(request->position_end - request->position_start, 32U);
}

/* The position in a frame that began at @clock, as a share of its range. */
static u32 ssi_position(const struct ssi_request *request, const u32 *bits, unsigned int clock)
{
	unsigned int shift, first = clock + request->position_start;
	u32 value = ((u64)bits[first / 32] << 32 | bits[first / 32 + 1]) << first % 32 >> 32;

	value = (request->inverted ? ~value : value) & ~0U << (32 - ssi_width(request));
	for (shift = 1; request->gray && shift < 32; shift *= 2)
		value ^= value >> shift;

	return value;
}

static u32 ssi_distance(u32 one, u32 other)
{
	return min(one - other, other - one);
}

/* Whether the bits that came before a pause at @clock are within @motion of those after it. */
static bool ssi_repeats_start(const struct ssi_request *request, const struct ssi_received *data,
			      unsigned int clock, u32 motion)
{
	int known = (int)clock - (int)(request->position_start + data->blurred);
	int shift = max(32 - known, fls(motion));
	u32 step = shift < 32 ? 1U << shift : 0;

	return ssi_distance(ssi_position(request, data->bits, 0) & -step,
			    ssi_position(request, data->bits, clock) & -step) <= step;
}

/* The first pause after @clock that a start bit follows, or 0. */
static unsigned int ssi_next_start(const struct ssi_request *request,
				   const struct ssi_received *data, unsigned int clock)
{
	for (clock += data->step; clock < request->clocks; clock += data->step)
		if (!request->starts_high || ssi_bit(data->bits, clock))
			return clock;

	return 0;
}

bool ssi_all_are(const u32 *bits, unsigned int first, unsigned int end, bool level)
{
	unsigned int count;

	for (; first < end; first += count) {
		count = min(end - first, 32U);
		if (ssi_bits(bits, first, count) != (level ? GENMASK_ULL(count - 1, 0) : 0))
			return false;
	}

	return true;
}

/* After its closing 0, an encoder rests or sends copies. */
static bool ssi_tail_is_clean(const struct ssi_request *request, const struct ssi_received *data)
{
	unsigned int clock = request->clocks;

	if (ssi_bit(data->bits, clock - 1))
		return false;
	if (ssi_all_are(data->bits, clock, data->clocks, ssi_bit(data->bits, clock)))
		return true;

	for (; clock < data->clocks; clock++)
		if (ssi_bit(data->bits, clock) != ssi_bit(data->bits, clock - request->copy_clocks))
			return false;

	return true;
}

enum ssi_evidence ssi_examine(const struct ssi_request *request, const struct ssi_received *data)
{
	unsigned int clock = 0;

	if (ssi_lacks_start(request, data->bits) ||
	    (request->ends_low && ssi_all_are(data->bits, 0, data->clocks, true)))
		return SSI_SHOWS_DEAD_LINE;
	if (request->acknowledges || data->clocks < 2 * request->clocks)
		return SSI_SHOWS_NOTHING;
	if (ssi_tail_is_clean(request, data))
		return SSI_SHOWS_CLEAN_TAIL;

	while ((clock = ssi_next_start(request, data, clock)))
		if (ssi_repeats_start(request, data, clock, SSI_MOTION_SHARE))
			return SSI_SHOWS_RESTART;

	return SSI_SHOWS_OTHER_TAIL;
}

/* How far the encoder moves in @ns, at its last speed. */
static s64 ssi_motion(const struct ssi_history *history, u32 ns)
{
	/* Ticks are evenly spaced, which mostly saves the division. */
	return ns == history->interval_ns ? history->moved :
	       div_s64((s64)history->moved * ns, history->interval_ns);
}

static bool ssi_predict(const struct ssi_history *history, ktime_t time, u32 *position)
{
	u64 age_ns = time - history->time;

	if (!history->interval_ns || age_ns > SSI_HISTORY_NS)
		return false;

	*position = history->position + ssi_motion(history, age_ns);

	return true;
}

/* Whether the position is where the encoder last was, or where it was heading. */
bool ssi_history_expects(const struct ssi_history *history, const struct ssi_request *request,
			 const struct ssi_received *data)
{
	u64 noise = (u64)SSI_NOISE_COUNTS << (32 - ssi_width(request));
	u32 predicted, position = ssi_position(request, data->bits, 0);

	/* The last positions may be a short's too. */
	if (history->wary)
		return false;
	if (history->time && ssi_distance(position, history->position) <= noise)
		return true;

	return ssi_predict(history, data->time, &predicted) &&
	       ssi_distance(position, predicted) <= noise;
}

void ssi_history_add(struct ssi_history *history, const struct ssi_request *request,
		     const struct ssi_received *data)
{
	u64 leading = ssi_bits(data->bits, 0, min(request->clocks, 64U));
	u32 predicted, position = ssi_position(request, data->bits, 0);
	u64 age_ns = data->time - history->time;

	/* A dead line's bits are no position. */
	if (ssi_lacks_start(request, data->bits) ||
	    (request->ends_low && ssi_bit(data->bits, request->clocks - 1)))
		return;

	history->miss = ssi_predict(history, data->time, &predicted) ?
			ssi_distance(position, predicted) : U32_MAX;
	history->interval_ns = history->time && age_ns <= SSI_HISTORY_NS ? age_ns : 0;
	history->moved = position - history->position;
	history->position = position;
	history->time = data->time;
	history->still = leading == history->leading;
	history->leading = leading;
}

/*
 * Whether no pause can have given these bits. Any start bit may be that of a restart. The
 * frame from there on would then be the true one, so it would repeat the bits before it, and
 * lie where the last frames point.
 */
bool ssi_restart_ruled_out(const struct ssi_request *request, const struct ssi_received *data,
			   const struct ssi_history *history, bool clean_tail)
{
	u64 count = 1ULL << (32 - ssi_width(request)), reach = U32_MAX, motion, fast = 0;
	unsigned int clock = 0;
	u32 predicted = 0;

	if (history->still && request->clocks <= 64 &&
	    history->leading == ssi_bits(data->bits, 0, request->clocks))
		return true;
	/* A restart into a short has no start bit: the frame just ends in zeros. */
	if (history->wary && ssi_all_are(data->bits, rounddown(request->clocks - 2, data->step),
					 request->clocks, false))
		return false;
	if (!clean_tail)
		return !ssi_next_start(request, data, 0);

	motion = min_t(u64, SSI_MOTION_COUNTS * count - 1, SSI_MOTION_SHARE) *
		 DIV_ROUND_UP(data->span_ns, SSI_MOTION_NS);
	/* This frame's own miss counts too: if it is no position, it proves nothing. */
	if (ssi_predict(history, data->time, &predicted)) {
		u64 miss = ssi_distance(ssi_position(request, data->bits, 0), predicted);

		fast = abs(ssi_motion(history, data->span_ns));
		reach = fast + SSI_NOISE_COUNTS * count + 2 * (miss + history->miss);
		/* The speed is known only as well as it predicts. */
		fast += miss;
	}

	while ((clock = ssi_next_start(request, data, clock))) {
		u64 allowed = clock > SSI_RANDOM_ZEROS ? motion : max(motion, fast);

		if (ssi_distance(ssi_position(request, data->bits, clock), predicted) <= reach &&
		    ssi_repeats_start(request, data, clock, min_t(u64, allowed, U32_MAX)))
			return false;
	}

	return true;
}
