// SPDX-License-Identifier: GPL-2.0-only
/* One frame: the pause before it, its burst, and the checks that make it a sample. */

#include <linux/bitops.h>
#include <linux/device.h>
#include <linux/export.h>
#include <linux/hrtimer.h>

#include "ssi-core.h"

/* Waking takes about this long, so the end of a pause is spun through. */
#define SSI_WAKE_NS		(5 * NSEC_PER_USEC)
/* The SPI core logs every failed transfer, with no limit. */
#define SSI_BUS_REST_MS		1000
/* What a garbled frame adds to the doubt about the next. A sound one takes 1 away. */
#define SSI_GARBLED_DOUBT	8

int ssi_check_format(struct ssi_encoder *enc)
{
	const char *problem = ssi_wire_problem(&enc->settings.framing, &enc->settings.format);

	if (!problem)
		return 0;

	dev_err_ratelimited(enc->dev, "%s\n", problem);

	return -EINVAL;
}

/* Call in the state to sleep in. Another task may sleep here too, at no cost to the sampler. */
void ssi_sleep_until(struct ssi_encoder *enc, ktime_t due)
{
	struct ssi_budget *budget = &enc->sampler.budget;
	ktime_t start = ktime_get(), now;
	bool expired = !schedule_hrtimeout(due == KTIME_MAX ? NULL : &due, HRTIMER_MODE_ABS);

	if (current != enc->sampler.thread)
		return;

	now = ktime_get();
	/* A timer that ends before the sleep begins, or after a kick, says nothing of waking. */
	if (expired && !READ_ONCE(enc->sampler.kicked) && due - start > 2 * SSI_WAKE_NS)
		ssi_budget_woke(budget, due, now);
	ssi_budget_slept(budget, now - start);
}

/* When to wake for the next frame, at the earliest. */
ktime_t ssi_line_ready_at(const struct ssi_encoder *enc)
{
	return max(ktime_sub_ns(enc->sampler.line.monoflop_end, SSI_WAKE_NS),
		   enc->sampler.budget.rest_end);
}

/* Keeps the pause after the last burst, and the sampler's share of the CPU. May sleep. */
void ssi_await_encoder(struct ssi_transport *transport)
{
	struct ssi_encoder *enc = transport->encoder;
	ktime_t now, due = ssi_line_ready_at(enc);

	while ((now = ktime_get()) < ktime_sub_ns(due, SSI_WAKE_NS)) {
		set_current_state(TASK_UNINTERRUPTIBLE);
		ssi_sleep_until(enc, due);
	}

	if (now < enc->sampler.line.monoflop_end)
		ssi_spin_until(enc->sampler.line.monoflop_end);
}
EXPORT_SYMBOL_NS_GPL(ssi_await_encoder, SSI_NAMESPACE);

/* @end is not before the last clock edge. For @slept_ns, the burst left the CPU to others. */
void ssi_burst_ended(struct ssi_transport *transport, ktime_t end, s64 slept_ns)
{
	struct ssi_sampler *sampler = &transport->encoder->sampler;
	struct ssi_line *line = &sampler->line;

	line->monoflop_end = end + (transport->keeps_pause ? 0 : line->request.pause_ns);
	if (current != sampler->thread)
		return;

	ssi_budget_slept(&sampler->budget, slept_ns);
	ssi_budget_charge(&sampler->budget, end);
}
EXPORT_SYMBOL_NS_GPL(ssi_burst_ended, SSI_NAMESPACE);

const struct ssi_request *ssi_line_plan(struct ssi_encoder *enc, bool unhurried)
{
	const struct ssi_settings *settings = &enc->settings;
	struct ssi_request *request = &enc->sampler.line.request;

	request->clock_hz = settings->clock_hz;
	ssi_wire_plan(&settings->framing, &settings->format, request);
	request->pause_ns = settings->monoflop_us * NSEC_PER_USEC;
	request->stall_limit_ns = min(settings->stall_limit_us, settings->monoflop_us) *
				  NSEC_PER_USEC;
	request->unhurried = unhurried;

	return request;
}

static int ssi_line_burst(struct ssi_encoder *enc, ktime_t now, bool unhurried,
			  struct ssi_result *result)
{
	const struct ssi_request *request = ssi_line_plan(enc, unhurried);
	const struct ssi_settings *settings = &enc->settings;
	int ret;

	*result = (struct ssi_result){ .start = now };
	/* While the format is half written, a chip could take a part of its command for another. */
	if (ssi_has_command(&settings->framing.command) &&
	    !ssi_wire_problem(&settings->framing, &settings->format))
		ret = ssi_chip_read(enc->transport, settings, result);
	else
		ret = enc->transport->read(enc->transport, request, result);
	enc->sampler.line.cold = ret && ret != -ETIMEDOUT;

	return ret;
}

/* Sends a burst and throws it away. Returns what the transport did. */
int ssi_line_try(struct ssi_encoder *enc)
{
	struct ssi_result result;

	enc->sampler.line.backoff.end = 0;

	return ssi_line_burst(enc, 0, true, &result);
}

static int ssi_line_read(struct ssi_encoder *enc, ktime_t now, bool unhurried,
			 struct ssi_result *result)
{
	struct ssi_line *line = &enc->sampler.line;
	int ret = 0;

	if (now < line->backoff.end) {
		*result = (struct ssi_result){ .start = now };
		return -EIO;
	}

	/* Raising an idle clock line shifts the encoder, so that frame is no good. */
	if (line->cold)
		ret = ssi_line_burst(enc, now, unhurried, result);
	if (!line->cold)
		ret = ssi_line_burst(enc, now, unhurried, result);

	if (!line->cold) {
		line->backoff.next_ms = 0;
		return ret;
	}

	if (line->backoff.next_ms < SSI_BUS_REST_MS)
		dev_err_ratelimited(enc->dev,
				    "a transfer failed or delivered nothing; frames are bus faults until one works\n");
	ssi_back_off(&line->backoff, ktime_get(), SSI_BUS_REST_MS);

	return ret;
}

/* Some sensors send well-formed nonsense after they got power, which a dead line may hide. */
static void ssi_line_await_startup(struct ssi_encoder *enc, struct ssi_sample *sample)
{
	struct ssi_line *line = &enc->sampler.line;
	bool was_dead = line->dead;

	line->dead = sample->status & (SSI_STATUS_START_BIT | SSI_STATUS_TRAILING_BIT) &&
		     (!sample->frame ||
		      hweight64(sample->frame) == enc->settings.format.frame_bits);
	if (was_dead)
		line->alive_since = sample->time;
	if (line->dead || sample->time >= ktime_add_ms(line->alive_since, enc->settings.startup_ms))
		return;

	sample->status |= SSI_STATUS_STARTUP;
	sample->position = SSI_NO_POSITION;
}

/* Where pauses garble most frames, a few pass any short check, and many where there is none. */
static void ssi_line_doubt_pauses(struct ssi_line *line, bool starved, struct ssi_sample *sample)
{
	if (sample->status & SSI_STATUS_FAULTS) {
		line->doubt = min(line->doubt + SSI_GARBLED_DOUBT, 3U * SSI_GARBLED_DOUBT);
	} else if ((starved && sample->status & SSI_STATUS_UNCHECKED) ||
		   (line->doubt && line->doubt-- > SSI_GARBLED_DOUBT)) {
		sample->status |= SSI_STATUS_MISMATCH;
		sample->position = SSI_NO_POSITION;
	}
}

static void ssi_line_warn_once(struct ssi_encoder *enc, bool *warned, const char *text)
{
	if (!*warned)
		dev_warn(enc->dev, "%s\n", text);
	*warned = true;
}

static void ssi_line_count(struct ssi_encoder *enc, u32 status, enum ssi_stall_cause cause)
{
	struct ssi_counters *counters = &enc->counters;
	u32 rest;

	atomic64_inc(&counters->frames);
	for (rest = status; rest; rest &= rest - 1)
		atomic64_inc(&counters->by_status_bit[__ffs(rest)]);
	if (status & SSI_STATUS_STALL)
		atomic64_inc(&counters->stalls[cause]);
}

/* Makes a sample of what the transport returned. */
void ssi_line_decode(struct ssi_encoder *enc, int ret, const struct ssi_result *result,
		     struct ssi_sample *sample)
{
	const struct ssi_settings *settings = &enc->settings;
	enum ssi_stall_cause cause = result->stall_cause;
	struct ssi_line *line = &enc->sampler.line;

	*sample = (struct ssi_sample){ .time = result->start, .position = SSI_NO_POSITION };
	if (ret) {
		sample->status = ret == -ETIMEDOUT ? SSI_STATUS_STALL : SSI_STATUS_BUS;
		ssi_line_count(enc, sample->status, cause);
		return;
	}

	sample->status = ssi_wire_decode(&settings->framing, &settings->format, &line->request,
					 result, &sample->frame, &sample->position);

	/* BiSS-C freezes its position at the first rising edge. */
	if (settings->format.protocol == SSI_PROTOCOL_BISS_C)
		sample->time += enc->transport->cycle_ns / 2;
	if (settings->startup_ms)
		ssi_line_await_startup(enc, sample);

	if (sample->status & SSI_STATUS_STALL && result->gap_clocks != 1) {
		cause = SSI_STALL_WORD_GAP;
		ssi_line_warn_once(enc, &line->warned_of_gaps,
				   "the encoder times out in the controller's gaps between words; give it a fixed BiSS timeout, or use clock-on-mosi or ssi-encoder-gpio");
	}
	if (sample->status & SSI_STATUS_UNCHECKED && !(sample->status & SSI_STATUS_FAULTS))
		ssi_line_warn_once(enc, &line->warned_of_cable,
				   "the line delay is above half a clock cycle and the format has no check, so a short pause of the clock can give a wrong position; use parity, a CRC or double_read, or lower clock_frequency");
	if (result->long_cable && result->has_gaps)
		ssi_line_doubt_pauses(line, result->starved, sample);

	ssi_line_count(enc, sample->status, cause);
}

void ssi_line_take_frame(struct ssi_encoder *enc, ktime_t now, bool unhurried,
			 struct ssi_sample *sample)
{
	const struct ssi_settings *settings = &enc->settings;
	struct ssi_result result;

	/* Only a latch edge can come while the format is half written. */
	if (!enc->sampler.streaming && ssi_wire_problem(&settings->framing, &settings->format))
		*sample = (struct ssi_sample){
			.time = now, .position = SSI_NO_POSITION, .status = SSI_STATUS_RANGE,
		};
	else
		ssi_line_decode(enc, ssi_line_read(enc, now, unhurried, &result), &result, sample);
}

/* Call when the encoder has got power. The clock line may have made an edge. */
void ssi_line_power_up(struct ssi_encoder *enc)
{
	struct ssi_line *line = &enc->sampler.line;

	line->cold = true;
	line->alive_since = ktime_get();
	line->monoflop_end = ktime_add_us(line->alive_since, enc->settings.monoflop_us);
}
