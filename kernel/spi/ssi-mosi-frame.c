// SPDX-License-Identifier: GPL-2.0-only
/* One frame with the clock on MOSI: sampling it by the line delay, and judging it. */

#include <linux/string.h>

#include "ssi-mosi.h"

/* Nobody changes a cable more quickly. */
#define SSI_DELAY_HOLDS_MS	100
/* The delay may be found at one end of this, and a frame be taken at the other. */
#define SSI_SHIFT_SLOTS		2
/* So much of a transfer's overhead is its interrupt and the set-up that all kinds share. */
#define SSI_LEAST_OVERHEAD_NS	4000

/* Whether a byte takes longer than the controller says, by more than one part in @parts. */
static bool ssi_mosi_has_gaps(const struct ssi_mosi_kind *kind, unsigned int parts)
{
	const struct ssi_calibration *clock = &kind->judge->clock;

	return clock->cycle_ps[kind->length] > clock->nominal_ps + clock->nominal_ps / parts;
}

/*
 * What is not surely the time of a transfer's bytes may be the set-up of its DMA. Short
 * transfers do without that, so it is no offset that every frame has.
 */
static u32 ssi_mosi_set_up_ns(const struct ssi_mosi *mosi, const struct ssi_calibration *clock,
			      enum ssi_length length)
{
	const struct ssi_span *span = &clock->quickest[length];
	u32 cycle_ps = min_not_zero(clock->cycle_ps[length], clock->long_ps);
	s64 ns = span->took_ns - ssi_clocks_to_ns(span->clocks, cycle_ps);

	/* A single frame's may be the time to read a FIFO out. */
	if (clock->long_ps)
		ns = min_t(s64, ns, mosi->long_overhead_ns);

	return max_t(s64, ns - SSI_LEAST_OVERHEAD_NS - clock->jitter_ns, 0);
}

/* Judges a transfer's duration. Where a pause loses bits, no data can clear a late one. */
void ssi_mosi_judge(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind, enum ssi_length length,
		    const struct ssi_mosi_transfer *xfer)
{
	const struct ssi_span *span = &xfer->timed.span;
	struct ssi_judge *judge = kind->judge;
	u32 pause_ns = ssi_longest_pause_ns(&mosi->request, judge->clock.cycle_ps[length]);
	u32 bound_ns = U32_MAX, unsure_ns = kind->unsure_ns;

	if (ssi_mosi_has_dma(mosi))
		unsure_ns += ssi_mosi_set_up_ns(mosi, &judge->clock, length);
	if (ssi_mosi_long_cable(kind))
		bound_ns = ssi_jitter_bound_ns(&judge->clock);
	/* A change of rate must not move the data so far that it seems to be in place again. */
	if (ssi_mosi_long_cable(kind) && !mosi->request.acknowledges)
		bound_ns = min(bound_ns, span->took_ns / kind->delay * SSI_SHIFT_SLOTS);

	ssi_judge_transfer(judge, length, span, min(pause_ns, bound_ns), unsure_ns);
	/* Slow registers can hide any clock, so the head may be shorter than asked for too. */
	if (!ssi_mosi_has_dma(mosi) && span->slept && ssi_mosi_has_gaps(kind, 4))
		judge->time_in_doubt = true;
	if (abs(judge->excess_ns) <= bound_ns)
		return;

	judge->timeliness = SSI_OFF_TIME;
	if (judge->excess_ns < 0)
		kind->delay_seen = 0;
}

/* Leaves the samples in the first transfer, after the head. */
int ssi_mosi_send_frame(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind)
{
	struct ssi_mosi_transfer *xfer = &mosi->transfers[0];
	int ret;

	ssi_mosi_clear(mosi, xfer, kind->bytes);
	memset(xfer->tx + mosi->head_bytes, SSI_MOSI_PULSE, kind->pulses);

	ret = ssi_mosi_sync(mosi, xfer);
	if (!ret)
		ssi_mosi_judge(mosi, kind, kind->length, xfer);

	return ret;
}

void ssi_mosi_show_delay(struct ssi_mosi *mosi, const struct ssi_mosi_kind *kind, int delay)
{
	u32 cycle_ns = kind->judge->clock.cycle_ps[kind->length] / 1000;

	WRITE_ONCE(mosi->bus.transport.line_delay_ns,
		   delay < 0 ? -1 : delay * cycle_ns / SSI_SLOTS);
}

/* BiSS-C shows its delay in every frame, and its decoder allows for some more whole cycles. */
static bool ssi_mosi_sample_reply(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind,
				  const u8 *samples, int fall, u32 *bits)
{
	int delay = fall - SSI_SLOTS - SSI_RISE_SLOT;
	unsigned int followed = max(delay, 0);

	followed = min(followed, mosi->delay_bytes * SSI_SLOTS + followed % SSI_SLOTS);
	if (!ssi_sample_bits(samples, mosi->request.clocks, followed, bits))
		return false;

	if (delay >= 0) {
		kind->delay = followed;
		ssi_mosi_show_delay(mosi, kind, delay);
	}

	return true;
}

/*
 * A pause on a long cable can lose BiSS-C's acknowledge or start bit. A 1 of the data then passes
 * for the latter, at least two cycles late, and the CRC passes some of those shifted frames.
 */
static bool ssi_mosi_start_is_late(struct ssi_mosi_kind *kind, const struct ssi_request *request,
				   const u32 *bits)
{
	int usual, start = 2;

	while (ssi_bit(bits, start - 1) || !ssi_bit(bits, start))
		if (++start == request->clocks)
			return false;

	/* The processing time may vary. These steps settle where one start in four is later. */
	start = start * SSI_SLOTS + kind->delay;
	usual = kind->usual_start ?: start;
	kind->usual_start = request->unhurried ? start : clamp(start, usual - 1, usual + 3);

	return ssi_mosi_long_cable(kind) && start > usual + 3 * SSI_SLOTS / 2;
}

/* The first bit lasts for half a cycle, so it can pass unseen in a gap after a byte. */
static bool ssi_mosi_first_bit_meets_gap(const struct ssi_mosi_kind *kind, unsigned int more_slots)
{
	unsigned int second = kind->delay + SSI_RISE_SLOT + more_slots;

	return kind->delay && (kind->delay - 1) / SSI_SLOTS != second / SSI_SLOTS;
}

/* With no start bit, the first is data. */
static bool ssi_mosi_first_bit_in_doubt(const struct ssi_mosi_kind *kind,
					const struct ssi_received *data, int fall)
{
	const struct ssi_calibration *clock = &kind->judge->clock;
	bool fast = clock->cycle_ps[kind->length] < clock->nominal_ps;
	int second = kind->delay + SSI_RISE_SLOT;

	/* A fast clock can make up for gaps, in one of which the whole bit may then lie. */
	if ((ssi_mosi_has_gaps(kind, 4) && ssi_mosi_first_bit_meets_gap(kind, 0)) ||
	    (fast && second % SSI_SLOTS == 0))
		return true;

	/* A 1 has no fall in it. A 0 begins with one, unless the encoder is still busy. */
	return ssi_bit(data->bits, 0) ? fall >= 0 && fall < second - 1 : fall < 0;
}

/*
 * Where a gap hides the start bit, a short that begins with the frame reads as position 0, and
 * can mislead the delay's trials too. So that position must follow from the last ones, or repeat.
 */
static bool ssi_mosi_zero_in_doubt(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind,
				   const struct ssi_received *data)
{
	const struct ssi_calibration *clock = &kind->judge->clock;
	/* A fast clock may have gaps too. Frames agree with a delay that is a quarter short. */
	bool hidden = clock->cycle_ps[kind->length] != clock->nominal_ps &&
		      (!kind->delay_proven || ssi_mosi_first_bit_meets_gap(kind, SSI_SLOTS / 4));

	if (!ssi_all_are(data->bits, 1, mosi->request.clocks, false)) {
		kind->delay_proven = true;
		mosi->zeros = 0;
		return false;
	}
	if (!ssi_bit(data->bits, 0) || !hidden ||
	    ssi_history_expects(&kind->judge->history, &mosi->request, data))
		return false;

	mosi->zeros += mosi->zeros < SSI_ZERO_FRAMES;

	return mosi->zeros < SSI_ZERO_FRAMES;
}

/*
 * Reads a frame of the transfer that was judged last into @result, which has its time.
 * After it, that transfer has @more frames.
 */
enum ssi_finding ssi_mosi_read_frame(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind,
				     const u8 *samples, unsigned int more,
				     struct ssi_result *result)
{
	const struct ssi_request *request = &mosi->request;
	struct ssi_judge *judge = kind->judge;
	int fall = ssi_first_fall(samples, request->clocks + mosi->delay_bytes);
	bool on_time = judge->timeliness == SSI_ON_TIME;
	bool steady = on_time && judge->state == SSI_CLOCK_STEADY;
	/* Jitter can hide a pause from the duration, so then a tail is looked at anyway. */
	bool timed = steady && !judge->doubt && judge->clock.jitter_ns < NSEC_PER_USEC;
	struct ssi_received data = {
		.bits = result->bits,
		.clocks = timed ? request->clocks : kind->pulses,
		.step = 1,
		.blurred = (kind->delay + SSI_RISE_SLOT) / SSI_SLOTS,
		.by_dma = kind == &mosi->queue.kind,
		.time = result->start,
	};

	result->gap_clocks = 1;
	/* Longer gaps than a FIFO's own may be a CPU that cannot keep it fed. */
	result->has_gaps = !ssi_mosi_has_dma(mosi) && ssi_mosi_has_gaps(kind, SSI_CYCLES_A_GAP);
	result->starved = judge->clock.long_ps > judge->clock.nominal_ps / 4 * 5;
	result->long_cable = ssi_mosi_long_cable(kind);
	if (request->acknowledges) {
		result->unclear = !ssi_mosi_sample_reply(mosi, kind, samples, fall, result->bits);
		if (!result->unclear && ssi_mosi_start_is_late(kind, request, result->bits))
			return SSI_IN_DOUBT;
		return ssi_judge_frame(judge, request, data, result);
	}

	if (result->start > ktime_add_ms(kind->delay_seen, SSI_DELAY_HOLDS_MS))
		kind->delay_seen = 0;

	/* A line that never falls reads the same at any delay, and confirms none. */
	result->unclear = !ssi_sample_bits(samples, data.clocks, kind->delay, result->bits) ||
			  (fall >= 0 && !kind->delay_seen);
	ssi_history_watch_line(&judge->history, request, result->bits);
	if (result->unclear)
		return on_time ? SSI_WHOLE : SSI_IN_DOUBT;
	if (fall >= 0)
		kind->delay_seen = result->start;

	/* With no start bit, restarts in frame and tail may give nothing but the leading zeros. */
	if (result->has_gaps && judge->state != SSI_CLOCK_STEADY && !request->starts_high &&
	    ssi_all_are(result->bits, 0, data.clocks, false))
		return SSI_IN_DOUBT;

	result->unclear = request->starts_high ? ssi_mosi_zero_in_doubt(mosi, kind, &data) :
						 ssi_mosi_first_bit_in_doubt(kind, &data, fall);

	/* The judge needs only the last few frames of a good block, to predict from. */
	if (steady && more >= SSI_HISTORY_FRAMES &&
	    (timed || ssi_examine(request, &data) != SSI_SHOWS_RESTART)) {
		result->time_in_doubt = judge->time_in_doubt;
		return SSI_WHOLE;
	}

	return ssi_judge_frame(judge, request, data, result);
}
