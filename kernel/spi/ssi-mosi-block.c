// SPDX-License-Identifier: GPL-2.0-only
/*
 * Many frames in one transfer, with the clock on MOSI. A block is laid out while
 * the one before it is on the wire, so its frames are only aimed at their ticks.
 * Their times come from when the transfer really began.
 */

#include <linux/string.h>

#include "ssi-mosi.h"

static struct ssi_mosi_transfer *ssi_mosi_block(struct ssi_mosi *mosi, unsigned int number)
{
	return &mosi->transfers[number % SSI_BLOCKS_UNDER_WAY];
}

static u32 ssi_mosi_block_ps(const struct ssi_mosi *mosi)
{
	return mosi->block_judge.clock.cycle_ps[SSI_LENGTHY];
}

/* Each frame goes at its tick, or as soon after it as the pause allows. */
static void ssi_mosi_place_frames(struct ssi_mosi *mosi, struct ssi_mosi_transfer *xfer,
				  s64 tick_ns, u32 period_ns, unsigned int frames)
{
	unsigned int pulses = mosi->queue.kind.pulses, after = pulses + ssi_mosi_idle_bytes(mosi);
	unsigned int i, offset = mosi->head_bytes, last = mosi->queue.bytes - after;
	u32 byte_ps = ssi_mosi_block_ps(mosi);
	s64 served_ns;

	for (xfer->frames = 0; xfer->frames < frames; xfer->frames++) {
		if (tick_ns > 0)
			offset = max(offset, ssi_ns_to_bytes(tick_ns, byte_ps));
		if (offset > last && xfer->frames)
			break;
		offset = min(offset, last);
		xfer->offsets[xfer->frames] = offset;

		/* A frame that is late stands for all the ticks before it. */
		served_ns = ssi_clocks_to_ns(offset, byte_ps) + ssi_tick_lead_ns(period_ns);
		if (served_ns - tick_ns >= period_ns)
			tick_ns += div_u64(served_ns - tick_ns, period_ns) * period_ns;
		tick_ns += period_ns;
		offset += pulses + mosi->head_bytes;
	}

	last = xfer->offsets[xfer->frames - 1];
	ssi_mosi_clear(mosi, xfer, max(last + after, SSI_MOSI_DMA_BYTES));
	for (i = 0; i < xfer->frames; i++)
		memset(xfer->tx + xfer->offsets[i], SSI_MOSI_PULSE, pulses);
}

/* Pauses that come in every block look like a slower clock, to all but frames back to back. */
static int ssi_mosi_prove_clock(struct ssi_mosi *mosi)
{
	struct ssi_mosi_transfer *xfer = &mosi->transfers[0];
	struct ssi_mosi_kind *kind = &mosi->queue.kind;
	struct ssi_judge *judge = kind->judge;
	struct ssi_result result = { };
	unsigned int i;
	int ret;

	ssi_mosi_place_frames(mosi, xfer, 0, 1, SSI_BLOCK_FRAMES_MAX);
	ret = ssi_mosi_sync(mosi, xfer);
	if (ret)
		return ret;

	ssi_mosi_judge(mosi, kind, SSI_LENGTHY, xfer);
	result.start = xfer->timed.start;
	for (i = 0; i < xfer->frames && judge->state != SSI_CLOCK_UNKNOWN; i++) {
		/* Every frame counts, and not only the first few. */
		judge->state = SSI_CLOCK_UNPROVEN;
		if (ssi_mosi_read_frame(mosi, kind, xfer->rx + xfer->offsets[i], 0, &result) ==
		    SSI_RESTARTED)
			return -EAGAIN;
	}

	return 0;
}

static int ssi_mosi_calibrate_blocks(struct ssi_mosi *mosi, unsigned int bytes)
{
	struct ssi_mosi_kind *kind = &mosi->queue.kind;
	struct ssi_calibration clock = { };
	unsigned int tries = SSI_SPI_TRIES;
	int ret;

	ret = ssi_mosi_calibrate(mosi, &clock, SSI_MOSI_DMA_BYTES, bytes);
	if (ret)
		return ret;
	if (!clock.quickest[SSI_LENGTHY].slept)
		return -EOPNOTSUPP;

	ssi_judge_calibrate(kind->judge, &mosi->request, &clock, mosi->transfers[1].timed.end);

	do {
		ret = ssi_mosi_send_frame(mosi, kind) ?: ssi_mosi_find_delay(mosi, kind);
	} while (ret == -EAGAIN && --tries);

	return ret;
}

static int ssi_mosi_prepare(struct ssi_transport *transport, const struct ssi_request *request,
			    u32 period_ns, unsigned int frames)
{
	struct ssi_mosi *mosi = to_ssi_mosi(transport);
	const struct ssi_mosi_kind *single = mosi->singles;
	const struct ssi_mosi_kind *widest = request->acknowledges ? single : &single[SSI_LENGTHY];
	struct ssi_mosi_queue *queue = &mosi->queue;
	struct ssi_judge *judge = &mosi->block_judge;
	unsigned int bytes, tries = SSI_SPI_TRIES;
	u32 spare_ns;
	int ret;

	/*
	 * Without DMA the FIFO can run dry between frames. If MOSI then rests high, as DesignWare's
	 * does, that is a pulse, and the next frame is shifted. And blocks that are polled would
	 * keep the controller's real-time thread busy for good.
	 */
	if (mosi->frame_judge.state == SSI_CLOCK_UNKNOWN || !ssi_mosi_has_dma(mosi) ||
	    !mosi->long_sleeps)
		return -EOPNOTSUPP;

	/* Measuring costs ticks, so single frames must have shown that it can succeed. */
	if (!request->acknowledges && !single[SSI_BRIEF].delay_seen &&
	    !single[SSI_LENGTHY].delay_seen)
		return -EAGAIN;

	/* Some blocks have only half the frames. And at least two must fit. */
	bytes = ssi_ns_to_bytes(frames * period_ns, mosi->frame_judge.clock.long_ps);
	bytes = min(bytes, mosi->capacity);
	if (bytes < 2 * max(SSI_MOSI_DMA_BYTES, single->bytes) ||
	    ssi_ns_to_bytes(period_ns, mosi->fastest_ps) > mosi->capacity / 2)
		return -EOPNOTSUPP;

	mosi->request = *request;
	*queue = (struct ssi_mosi_queue){
		.kind = {
			.judge = judge,
			.length = SSI_BRIEF,
			.bytes = max(widest->bytes, SSI_MOSI_DMA_BYTES),
			.pulses = widest->pulses,
		},
		.period_ns = period_ns,
	};
	ret = ssi_mosi_calibrate_blocks(mosi, bytes);
	if (ret)
		return ret;

	bytes = ssi_ns_to_bytes(frames * period_ns, ssi_mosi_block_ps(mosi));
	queue->bytes = min(bytes + queue->kind.bytes, mosi->capacity);
	queue->gap_ns = ssi_overhead_ns(&judge->clock, SSI_LENGTHY);

	while (!ret && !request->acknowledges && judge->state == SSI_CLOCK_UNPROVEN)
		ret = tries-- ? ssi_mosi_prove_clock(mosi) : -EAGAIN;
	if (ret || judge->state == SSI_CLOCK_UNKNOWN) {
		judge->state = SSI_CLOCK_UNKNOWN;
		return ret ?: -EAGAIN;
	}

	/* Tails must leave half a block the time to catch up after the gap before it. */
	spare_ns = 2 * (2 * queue->gap_ns + ssi_jitter_bound_ns(&mosi->frame_judge.clock)) / frames;
	if (ssi_clocks_to_ns(queue->kind.pulses + mosi->head_bytes, ssi_mosi_block_ps(mosi)) >
	    period_ns - min(spare_ns, ssi_tick_lead_ns(period_ns)))
		queue->kind.pulses = request->clocks;
	judge->misfit = 0;

	return 0;
}

/* Returns when the next block should begin, and moves @tick past those of a block under way. */
static ktime_t ssi_mosi_foresee(struct ssi_mosi *mosi, ktime_t *tick)
{
	const struct ssi_mosi_queue *queue = &mosi->queue;
	const struct ssi_mosi_transfer *ahead = ssi_mosi_block(mosi, queue->finished);
	u32 byte_ps = ssi_mosi_block_ps(mosi), period_ns = queue->period_ns;
	ktime_t start = ktime_get(), last;

	if (queue->sent != queue->finished) {
		last = max(ahead->timed.start, queue->last_end) + queue->gap_ns;
		start = max_t(ktime_t, start,
			      last + ssi_clocks_to_ns(ahead->timed.span.clocks, byte_ps) +
			      ssi_overhead_ns(&mosi->block_judge.clock, SSI_LENGTHY));

		last += ssi_clocks_to_ns(ahead->offsets[ahead->frames - 1], byte_ps);
		*tick = ssi_tick_after(last + ssi_tick_lead_ns(period_ns), period_ns);
	}

	return start + queue->gap_ns;
}

static unsigned int ssi_mosi_send(struct ssi_transport *transport,
				  const struct ssi_request *request, ktime_t tick,
				  unsigned int frames)
{
	struct ssi_mosi *mosi = to_ssi_mosi(transport);
	struct ssi_mosi_queue *queue = &mosi->queue;
	struct ssi_mosi_transfer *xfer = ssi_mosi_block(mosi, queue->sent);
	ktime_t start = ssi_mosi_foresee(mosi, &tick);

	if (ssi_judge_wants_calibration(&mosi->block_judge, request, start))
		return 0;

	ssi_mosi_place_frames(mosi, xfer, tick - start, queue->period_ns, frames);
	queue->sent++;
	ssi_mosi_async(mosi, xfer);

	return xfer->frames;
}

/* By how much more than a timestamp may be late, the bytes before a frame can make it so. */
static u32 ssi_mosi_block_unsure_ns(const struct ssi_mosi *mosi)
{
	const struct ssi_calibration *clock = &mosi->block_judge.clock;
	u32 blocks = max(mosi->queue.finished + clock->rounds, clock->rounds);
	u32 jitter_ns = max(ssi_jitter_bound_ns(clock),
			    ssi_jitter_bound_ns(&mosi->frame_judge.clock));

	if (ssi_mosi_block_ps(mosi) == clock->nominal_ps)
		return 0;

	/* The clock is that of the quickest block, and the least of n latenesses falls as 1 / n. */
	return max_t(s32, jitter_ns / blocks - SSI_MOSI_LATE_NS, 0);
}

static void ssi_mosi_judge_block(struct ssi_mosi *mosi, struct ssi_mosi_transfer *xfer)
{
	const struct ssi_spi_transfer *timed = &xfer->timed;
	struct ssi_mosi_queue *queue = &mosi->queue;
	u32 unsure_ns = ssi_mosi_block_unsure_ns(mosi);
	/* A timestamp that is moved forward must still count for its tick. */
	bool movable = unsure_ns <= ssi_tick_lead_ns(queue->period_ns) / 2;

	queue->kind.unsure_ns = movable ? unsure_ns : 0;
	queue->error = ssi_mosi_wait(xfer);
	if (!queue->error) {
		ssi_mosi_judge(mosi, &queue->kind, SSI_LENGTHY, xfer);
		if (mosi->block_judge.timeliness == SSI_OFF_TIME)
			queue->error = -ETIMEDOUT;
		mosi->block_judge.time_in_doubt |= !movable;
	}

	/* Marked frames share out the span, so that they at least stay in order. */
	if (queue->error)
		queue->byte_ps = min_t(u64, div_u64(1000 * (timed->end - timed->start),
						    timed->span.clocks), U32_MAX);
	else
		queue->byte_ps = ssi_mosi_block_ps(mosi);
	WRITE_ONCE(mosi->bus.transport.cycle_ns, ssi_mosi_block_ps(mosi) / 1000);

	if (queue->last_end)
		queue->gap_ns = clamp_t(s64, timed->start - queue->last_end, 0, queue->gap_ns);
	queue->last_end = timed->end;
}

static int ssi_mosi_take(struct ssi_transport *transport, const struct ssi_request *request,
			 struct ssi_result *result)
{
	struct ssi_mosi *mosi = to_ssi_mosi(transport);
	struct ssi_mosi_queue *queue = &mosi->queue;
	struct ssi_mosi_transfer *xfer = ssi_mosi_block(mosi, queue->finished);
	unsigned int offset = xfer->offsets[queue->taken];
	unsigned int more = xfer->frames - queue->taken - 1;

	if (!queue->taken)
		ssi_mosi_judge_block(mosi, xfer);
	queue->taken = more ? queue->taken + 1 : 0;
	queue->finished += !more;

	result->start = xfer->timed.start + ssi_clocks_to_ns(offset, queue->byte_ps) -
			queue->kind.unsure_ns;
	if (queue->error)
		return queue->error;

	return ssi_mosi_read_frame(mosi, &queue->kind, xfer->rx + offset, more, result) ==
	       SSI_WHOLE ? 0 : -ETIMEDOUT;
}

const struct ssi_block_ops ssi_mosi_block_ops = {
	.prepare = ssi_mosi_prepare,
	.send = ssi_mosi_send,
	.take = ssi_mosi_take,
};
