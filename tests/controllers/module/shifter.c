// SPDX-License-Identifier: GPL-2.0-only
/* The FIFOs and the shifter between them, worked out from the time whenever someone looks. */

#include "rig.h"

/* A starved FIFO pauses after each word, which would fill the record. */
#define RIG_PAUSES_APART_NS	20000

void rig_push(struct rig *rig, int fifo, u32 word)
{
	u32 *level = &rig->state.level[fifo];

	if (WARN_ONCE(*level >= rig->setup.depth, "%s: a FIFO overflowed\n", rig->model->name))
		return;

	if (!rig->foreseeing)
		rig->fifo[fifo][(rig->oldest[fifo] + *level) % RIG_FIFO_WORDS] = word;
	++*level;
}

u32 rig_pop(struct rig *rig, int fifo)
{
	if (WARN_ONCE(!rig->state.level[fifo], "%s: a FIFO was read empty\n", rig->model->name))
		return 0;

	rig->state.level[fifo]--;

	return rig->foreseeing ? 0 : rig->fifo[fifo][rig->oldest[fifo]++ % RIG_FIFO_WORDS];
}

static void rig_count_down(u32 *count, u32 words)
{
	if (*count != RIG_ENDLESS)
		*count -= words;
}

/* DMA is always quicker than the wire. */
static void rig_move(struct rig *rig, int fifo, u64 now)
{
	struct rig_channel *channel = &rig->channels[fifo];
	struct rig_state *state = &rig->state;

	while (state->dma_words[fifo] && rig->setup.dma[fifo] &&
	       state->level[fifo] != (fifo == RIG_TX ? rig->setup.depth : 0)) {
		u32 word = fifo == RIG_RX ? rig_pop(rig, fifo) : 0;

		if (!rig->foreseeing && state->dma_words[fifo] != RIG_ENDLESS) {
			if (rig->setup.bits <= 8 && fifo == RIG_TX)
				word = *channel->memory;
			else if (rig->setup.bits <= 8)
				*channel->memory = word;
			else if (fifo == RIG_TX)
				memcpy(&word, channel->memory, rig_word_bytes(rig));
			else
				memcpy(channel->memory, &word, rig_word_bytes(rig));
			channel->memory += rig_word_bytes(rig);
		}
		if (fifo == RIG_TX)
			rig_push(rig, fifo, word);

		rig_count_down(&state->dma_words[fifo], 1);
		if (!state->dma_words[fifo] && channel->finite.flags & DMA_PREP_INTERRUPT)
			state->raised[fifo] = now;
	}
}

static u64 rig_cycle(const struct rig *rig)
{
	return ((u64)NSEC_PER_SEC << RIG_TIME_SHIFT) / 1000 * rig->setup.divider * 100 /
	       (rig->model->clock_hz / 1000 * rig->knobs.clock_percent);
}

static void rig_begin_word(struct rig *rig, u64 now)
{
	struct rig_state *state = &rig->state;
	struct sim_word word = {
		.start = max(now, state->ready),
		.cycle = rig_cycle(rig),
		.mode = rig->setup.mode,
	};
	ktime_t start = word.start >> RIG_TIME_SHIFT, ready = state->ready >> RIG_TIME_SHIFT;

	state->bits = rig->setup.bits;
	state->gap_half_cycles = rig->setup.gap_half_cycles;
	if (rig->model->begin_word)
		rig->model->begin_word(rig);

	word.bits = state->bits;
	word.sent = rig->setup.repeats ? 0 : rig_pop(rig, RIG_TX);
	rig_count_down(&state->words_left, 1);
	state->shifting = true;
	state->timed_out = false;
	state->event = word.start + (u64)word.bits * word.cycle;
	state->ready = state->event + (u64)state->gap_half_cycles * word.cycle / 2;
	if (rig->foreseeing)
		return;

	if (rig->called) {
		rig_record(rig, RIG_START, start, start - rig->called);
	} else if (start > ready && start > rig->paused + RIG_PAUSES_APART_NS) {
		rig_record(rig, RIG_PAUSE, start, start - ready);
		rig->paused = start;
	}
	rig->called = 0;
	rig->received = rig->port.shift(&rig->port, &word);
}

static bool rig_can_begin(const struct rig *rig)
{
	const struct rig_state *state = &rig->state;

	return !state->shifting && rig->setup.running && state->words_left &&
	       state->level[RIG_TX] && state->level[RIG_RX] < rig->setup.depth;
}

static void rig_rest(struct rig *rig, u64 now)
{
	if (!rig->foreseeing && rig->port.rest)
		rig->port.rest(&rig->port, now >> RIG_TIME_SHIFT, rig->setup.mode,
			       rig->setup.mosi_rest);
}

/* Does all that takes no time. */
void rig_settle(struct rig *rig, u64 now)
{
	struct rig_state *state = &rig->state;

	rig_move(rig, RIG_RX, now);
	rig_move(rig, RIG_TX, now);
	if (!state->shifting && (!rig_can_begin(rig) || state->ready > now))
		rig_rest(rig, now);
	if (rig_can_begin(rig))
		rig_begin_word(rig, now);

	if (!rig->setup.irq_enabled || !rig->model->irq(rig))
		state->raised[RIG_IRQ] = 0;
	else if (!state->raised[RIG_IRQ])
		state->raised[RIG_IRQ] = now;
}

static void rig_step(struct rig *rig)
{
	struct rig_state *state = &rig->state;
	u64 now = state->event;

	state->event = RIG_NEVER;
	state->timed_out = !state->shifting;
	if (state->shifting) {
		state->shifting = false;
		rig_push(rig, RIG_RX, rig->received);
		if (rig->model->timeout_cycles)
			state->event = now + rig->model->timeout_cycles * rig_cycle(rig);
	}
	rig_settle(rig, now);
}

/* Each return from a call costs QEMU a search. */
__flatten void rig_run(struct rig *rig, u64 until)
{
	while (rig->state.event <= until)
		rig_step(rig);
}

/* While DMA serves both FIFOs, each word is like the last. */
static void rig_skip_steady_words(struct rig *rig)
{
	struct rig_state *state = &rig->state;
	u32 words = min3(state->dma_words[RIG_TX], state->dma_words[RIG_RX], state->words_left);
	u64 cycle = rig_cycle(rig), span;

	if (!state->shifting || !rig->setup.dma[RIG_TX] || !rig->setup.dma[RIG_RX] || words <= 2)
		return;

	words -= 2;
	span = words * (state->bits * cycle + state->gap_half_cycles * cycle / 2);
	state->event += span;
	state->ready += span;
	rig_count_down(&state->dma_words[RIG_TX], words);
	rig_count_down(&state->dma_words[RIG_RX], words);
	rig_count_down(&state->words_left, words);
}

/* When each interrupt will come up if the CPU does nothing more. */
void rig_foresee(struct rig *rig, u64 raised[RIG_LINES])
{
	struct rig_state present = rig->state;

	rig->foreseeing = true;
	rig_skip_steady_words(rig);
	if (rig->setup.irq_enabled || present.dma_words[RIG_TX] || present.dma_words[RIG_RX])
		rig_run(rig, RIG_NEVER - 1);
	rig->foreseeing = false;

	memcpy(raised, rig->state.raised, sizeof(rig->state.raised));
	rig->state = present;
}
