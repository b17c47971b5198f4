// SPDX-License-Identifier: GPL-2.0-only
/*
 * SSI with the encoder's clock on MOSI. SCLK is not connected, and runs at eight
 * times the rate. Each byte sent is one clock cycle or a part of the pause, and
 * each byte received has eight samples of the data line. So the controller times
 * frames and pauses alike, and the data's edges show where to sample it.
 *
 * This file takes one frame at a time, and ssi-mosi-block.c many.
 */

#include <linux/property.h>
#include <linux/string.h>

#include "../compat.h"
#include "ssi-mosi.h"

/* There and back on 500 m of cable, with its transceivers. */
#define SSI_MOSI_DELAY_NS_MAX	6000
#define SSI_SEARCH_REST_MS	16
/* What the longest frame, its tail and its delay need beside the pauses. */
#define SSI_MOSI_WORKING_BYTES	512

static int ssi_mosi_lay_out(struct ssi_mosi *mosi, u32 fastest_ps)
{
	const struct ssi_request *request = &mosi->request;
	unsigned int length, idle;

	mosi->fastest_ps = fastest_ps;
	mosi->delay_bytes = ssi_ns_to_bytes(SSI_MOSI_DELAY_NS_MAX, fastest_ps);
	mosi->head_bytes = ssi_ns_to_bytes(request->pause_ns, fastest_ps);
	mosi->frame_judge = (struct ssi_judge){ };
	mosi->block_judge = (struct ssi_judge){ };

	/* With room for a trial of the delay. */
	idle = max(ssi_mosi_idle_bytes(mosi), 2 * mosi->delay_bytes + 1);
	for (length = 0; length < SSI_LENGTHS; length++)
		mosi->singles[length] = (struct ssi_mosi_kind){
			.judge = &mosi->frame_judge,
			.length = length,
			.pulses = (length + 1) * request->clocks,
			.bytes = mosi->head_bytes + (length + 1) * request->clocks + idle,
		};

	if (3 * mosi->head_bytes + SSI_MOSI_WORKING_BYTES <= mosi->capacity)
		return 0;

	mosi->request.clock_hz = 0;
	dev_err_ratelimited(&mosi->bus.spi->dev,
			    "the pause does not fit in a transfer of %u bytes; lower monoflop_us or clock_frequency\n",
			    mosi->capacity);

	return -EMSGSIZE;
}

static int ssi_mosi_take_request(struct ssi_mosi *mosi, const struct ssi_request *request)
{
	struct ssi_request old = mosi->request;

	mosi->request = *request;
	mosi->bus.warned &= old.clock_hz == request->clock_hz;
	if (old.clock_hz == request->clock_hz && old.clocks == request->clocks &&
	    old.pause_ns == request->pause_ns && old.acknowledges == request->acknowledges)
		return 0;

	return ssi_mosi_lay_out(mosi, div_u64(1000ULL * NSEC_PER_SEC, request->clock_hz));
}

/*
 * Rests and the time to read a FIFO pass for a slower clock, but come after the head. So a
 * timestamp is moved forward until it cannot be late, and may then be early by as much.
 */
static u32 ssi_mosi_head_unsure_ns(const struct ssi_mosi *mosi, enum ssi_length length)
{
	const struct ssi_calibration *clock = &mosi->frame_judge.clock;
	u32 cycle_ps = clock->cycle_ps[length], long_ps = clock->long_ps;
	u32 least_ps = cycle_ps >= clock->nominal_ps ? clock->nominal_ps : 0;
	/* No rests make DMA this slow, so the clock is. LPSPI's add an eighth to it. */
	bool slowed = long_ps > clock->nominal_ps / 5 * 8;
	s64 rests_ns;

	if (ssi_mosi_has_dma(mosi) && cycle_ps >= long_ps - (slowed ? long_ps / 8 : 0))
		least_ps = min(cycle_ps, long_ps);
	rests_ns = ssi_clocks_to_ns(mosi->head_bytes, cycle_ps - least_ps);

	return clock->quickest[length].slept ? max_t(s64, rests_ns - SSI_MOSI_LATE_NS, 0) : 0;
}

/* Returns a byte's time in long transfers, or an error. */
static int ssi_mosi_calibrate_long(struct ssi_mosi *mosi)
{
	struct ssi_calibration clock = { };
	u32 long_ps;
	int ret = 0;

	/* DesignWare's first transfer goes without DMA, so no later one would be as quick. */
	if (!mosi->frame_judge.clock.rounds) {
		ssi_mosi_clear(mosi, &mosi->transfers[1], mosi->singles[SSI_BRIEF].bytes);
		ret = ssi_mosi_sync(mosi, &mosi->transfers[1]);
	}
	ret = ret ?: ssi_mosi_calibrate(mosi, &clock, SSI_MOSI_DMA_BYTES, 2 * SSI_MOSI_DMA_BYTES);
	if (ret)
		return ret;

	mosi->long_sleeps = clock.quickest[SSI_LENGTHY].slept;
	mosi->long_overhead_ns = ssi_overhead_ns(&clock, SSI_LENGTHY);
	mosi->singles[SSI_BRIEF].delay_seen = 0;
	mosi->singles[SSI_LENGTHY].delay_seen = 0;
	/* PL022 runs at spi-max-frequency, whatever is asked. The pause needs a margin too. */
	long_ps = min_t(u32, clock.cycle_ps[SSI_LENGTHY], INT_MAX);
	if (long_ps < mosi->fastest_ps - mosi->fastest_ps / 32)
		ret = ssi_mosi_lay_out(mosi, long_ps - long_ps / 32);

	return ret ?: long_ps;
}

static int ssi_mosi_calibrate_singles(struct ssi_mosi *mosi)
{
	const struct ssi_calibration *old = &mosi->frame_judge.clock;
	u32 took_ns, old_ns = old->quickest[SSI_LENGTHY].took_ns;
	int ret, long_ps = old->long_ps;
	struct ssi_calibration clock;
	unsigned int length;
	bool anew = !old_ns || mosi->frame_judge.excess_ns < -(s32)old_ns / 8;

	/* Long transfers cost many ticks, so they are timed only for a clock that has changed. */
	for (;; anew = true) {
		long_ps = anew ? ssi_mosi_calibrate_long(mosi) : long_ps;
		if (long_ps < 0)
			return long_ps;

		clock = (struct ssi_calibration){ .long_ps = long_ps };
		ret = ssi_mosi_calibrate(mosi, &clock, mosi->singles[SSI_BRIEF].bytes,
					 mosi->singles[SSI_LENGTHY].bytes);
		if (ret)
			return ret;

		took_ns = clock.quickest[SSI_LENGTHY].took_ns;
		if (anew || (took_ns > old_ns - old_ns / 16 && took_ns < old_ns + old_ns / 8))
			break;
	}

	ssi_judge_calibrate(&mosi->frame_judge, &mosi->request, &clock,
			    mosi->transfers[1].timed.end);
	for (length = 0; length < SSI_LENGTHS; length++) {
		mosi->singles[length].unsure_ns = ssi_mosi_head_unsure_ns(mosi, length);
		mosi->singles[length].search = (struct ssi_backoff){ };
	}

	return 0;
}

/* Returns an &enum ssi_finding, -EAGAIN if the line delay changed under it, or another error. */
static int ssi_mosi_try_frame(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind, bool again,
			      struct ssi_result *result)
{
	const struct ssi_mosi_transfer *xfer = &mosi->transfers[0];
	u32 cycle_ps = kind->judge->clock.cycle_ps[kind->length];
	const u8 *samples = xfer->rx + mosi->head_bytes;
	bool was_long = ssi_mosi_long_cable(kind);
	int finding, ret;

	ret = ssi_mosi_send_frame(mosi, kind);
	result->start = xfer->timed.start;
	if (ret)
		return ret;

	result->start += ssi_clocks_to_ns(mosi->head_bytes, cycle_ps) - kind->unsure_ns;
	if (!mosi->request.unhurried) {
		finding = ssi_mosi_read_frame(mosi, kind, samples, 0, result);
		if (!result->unclear)
			return finding;
		/* Unclear once, or in a late transfer, is more likely a pause than a new cable. */
		if (kind->delay_seen && finding != SSI_WHOLE)
			return finding;
		if (kind->delay_seen && !again && !ssi_lacks_start(&mosi->request, result->bits))
			return SSI_IN_DOUBT;
		if (xfer->timed.end < kind->search.end)
			return finding;
	}

	/* After the frame, so that it keeps its time. */
	ret = ssi_mosi_find_delay(mosi, kind);
	if (ret && ret != -EAGAIN)
		return ret;

	finding = ssi_mosi_read_frame(mosi, kind, samples, 0, result);
	if (result->unclear)
		ssi_back_off(&kind->search, xfer->timed.end, SSI_SEARCH_REST_MS);
	else
		kind->search = (struct ssi_backoff){ };

	/* A long cable asks for closer timing than this frame was held to. */
	if (!was_long && ssi_mosi_long_cable(kind) &&
	    abs(kind->judge->excess_ns) > ssi_jitter_bound_ns(&kind->judge->clock))
		return SSI_IN_DOUBT;

	return finding == SSI_WHOLE && ret ? ret : finding;
}

static int ssi_mosi_read(struct ssi_transport *transport, const struct ssi_request *request,
			 struct ssi_result *result)
{
	struct ssi_mosi *mosi = to_ssi_mosi(transport);
	struct ssi_judge *judge = &mosi->frame_judge;
	unsigned int zeros, tries = 0, searches = 0;
	enum ssi_length length;
	int ret;

	ret = ssi_mosi_take_request(mosi, request);
	if (ret)
		return ret;

	do {
		if (ssi_judge_wants_calibration(judge, request, mosi->transfers[0].timed.end)) {
			ret = ssi_mosi_calibrate_singles(mosi);
			if (ret)
				return ret;
		}
		length = !request->acknowledges && ssi_judge_wants_tail(judge) ? SSI_LENGTHY :
										 SSI_BRIEF;
		zeros = mosi->zeros;
		ret = ssi_mosi_try_frame(mosi, &mosi->singles[length], tries, result);
		if (ret < 0 && ret != -EAGAIN)
			return ret;
	} while ((request->unhurried && mosi->zeros > zeros) ||
		 (ret == -EAGAIN ? ++searches < SSI_SPI_TRIES :
		  ++tries < SSI_SPI_TRIES && ssi_spi_tries_again(&mosi->bus, judge, request, ret)));

	ssi_spi_show_clock(&mosi->bus, request, &judge->clock, judge->clock.cycle_ps[length]);

	return ssi_spi_conclude(&mosi->bus, request, ret == -EAGAIN ? SSI_WHOLE : ret, 1, result);
}

struct ssi_transport *ssi_mosi_create(struct spi_device *spi)
{
	struct spi_controller *controller = spi->controller;
	struct ssi_transport *transport;
	struct ssi_mosi *mosi;

	if (device_property_present(&spi->dev, "clock-idle-low"))
		return ERR_PTR(dev_err_probe(&spi->dev, -EINVAL,
					     "give clock-on-mosi or clock-idle-low, not both\n"));

	mosi = devm_kzalloc(&spi->dev, sizeof(*mosi), GFP_KERNEL);
	if (!mosi)
		return ERR_PTR(-ENOMEM);

	mosi->bus.spi = spi;
	if (ssi_mosi_transfers_init(mosi))
		return ERR_PTR(-ENOMEM);

	/* The controller's thread stamps each block, and starts the next. */
	spi->rt = true;
	spi->mode |= controller->mode_bits & SPI_MOSI_IDLE_LOW;

	transport = &mosi->bus.transport;
	transport->name = "spi-mosi";
	transport->read = ssi_mosi_read;
	transport->blocks = &ssi_mosi_block_ops;
	transport->keeps_pause = true;
	transport->measures_delay = true;
	transport->min_clock_hz = DIV_ROUND_UP(controller->min_speed_hz, SSI_SLOTS);
	transport->max_clock_hz = min_t(u32, (spi->max_speed_hz ?: U32_MAX) / SSI_SLOTS,
					SSI_CLOCK_HZ_USUAL);
	transport->line_delay_ns = -1;

	return transport;
}
