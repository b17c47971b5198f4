// SPDX-License-Identifier: GPL-2.0-only
/*
 * One real-time thread per encoder takes every frame, whether a tick, a latch
 * edge or a direct read asks for it. So the monoflop pause is kept in one place,
 * and no reader's priority has a say in a frame's timing.
 */

#include <linux/bitops.h>
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/math64.h>
#include <linux/sched.h>
#include <linux/sysfs.h>

#include "ssi-core.h"

/* Waking takes about this long, so the end of a pause is spun through. */
#define SSI_WAKE_NS		(5 * NSEC_PER_USEC)
/* Well within the 2 s after which some controllers let their clock line drop. */
#define SSI_IDLE_NS		(500 * NSEC_PER_MSEC)
#define SSI_KEEP_WARM_NS	(400 * NSEC_PER_MSEC)
/* A direct read shares the frame of a tick this near, rather than delay it. */
#define SSI_SHARE_NS		(10 * NSEC_PER_MSEC)
/* A stall is the host's doing, not the encoder's, so a direct read tries again. */
#define SSI_READ_TRIES		8

static int ssi_sampler_burst(struct ssi_encoder *enc)
{
	const struct ssi_settings *settings = &enc->settings;
	struct ssi_sampler *sampler = &enc->sampler;
	struct ssi_burst *burst = &sampler->burst;
	s64 wait_ns = ktime_sub(sampler->monoflop_end, ktime_get());
	int ret;

	if (wait_ns > 2 * SSI_WAKE_NS) {
		unsigned long us = div_u64(wait_ns - SSI_WAKE_NS, NSEC_PER_USEC);

		usleep_range(us, us + 1);
	}
	if (wait_ns > 0)
		ssi_spin_until(sampler->monoflop_end);

	burst->clocks = ssi_wire_clocks(&settings->framing, settings->format.frame_bits);
	burst->clock_hz = settings->clock_hz;
	burst->stall_limit_ns = min(settings->stall_limit_us, settings->monoflop_us) *
				NSEC_PER_USEC;

	ret = enc->transport->read(enc->transport, burst);
	sampler->monoflop_end = ktime_add_us(burst->end, settings->monoflop_us);
	sampler->cold = ret && ret != -ETIMEDOUT;

	return ret;
}

static void ssi_sampler_count(struct ssi_counters *counters, u32 status)
{
	unsigned long faults = status;
	unsigned int kind;

	atomic64_inc(&counters->frames);
	for_each_set_bit(kind, &faults, SSI_FAULT_KINDS)
		atomic64_inc(&counters->faults[kind]);
	if (status & SSI_STATUS_WARNING)
		atomic64_inc(&counters->warnings);
}

static void ssi_sampler_take_frame(struct ssi_encoder *enc, ktime_t now,
				   struct ssi_sample *sample)
{
	const struct ssi_settings *settings = &enc->settings;
	struct ssi_sampler *sampler = &enc->sampler;
	int ret;

	*sample = (struct ssi_sample){ .time = now, .position = SSI_NO_POSITION };

	/* Only a latch edge can come while the format is half written. */
	if (!sampler->streaming && ssi_format_problem(&settings->format)) {
		sample->status = SSI_STATUS_RANGE;
		return;
	}

	/* Raising an idle clock line shifts the encoder, so that frame is no good. */
	if (sampler->cold || (enc->transport->drops_idle_clock &&
			      ktime_sub(now, sampler->burst.end) > SSI_IDLE_NS))
		ssi_sampler_burst(enc);

	ret = sampler->cold ? -EIO : ssi_sampler_burst(enc);
	sample->time = sampler->burst.start;

	/* Each check means something only if those before it passed. */
	if (ret)
		sample->status = ret == -ETIMEDOUT ? SSI_STATUS_STALL : SSI_STATUS_BUS;
	else
		sample->status = ssi_wire_unpack(&settings->framing, settings->format.frame_bits,
						 sampler->burst.bits, &sample->frame);
	if (!sample->status)
		sample->status = ssi_frame_decode(&settings->format, sample->frame,
						  &sample->position);

	ssi_sampler_count(&enc->counters, sample->status);
}

/* Returns how many ticks have fallen since the last call. */
static u64 ssi_sampler_take_ticks(struct ssi_sampler *sampler, ktime_t now)
{
	s64 late_ns = ktime_sub(now, sampler->next_tick);
	u64 ticks;

	if (!sampler->period_ns)
		return atomic_xchg(&sampler->triggers, 0);
	if (late_ns < 0)
		return 0;

	ticks = late_ns < sampler->period_ns ? 1 : 1 + div_u64(late_ns, sampler->period_ns);
	sampler->next_tick += ticks * sampler->period_ns;

	return ticks;
}

static void ssi_sampler_capture(struct ssi_encoder *enc, const struct ssi_sample *sample,
				ktime_t edge_time)
{
	struct kernfs_node *node = READ_ONCE(enc->capture_node);

	spin_lock(&enc->capture_lock);
	enc->capture.edge_time = edge_time;
	enc->capture.sample = *sample;
	atomic64_inc(&enc->counters.latches);
	spin_unlock(&enc->capture_lock);

	if (node)
		sysfs_notify_dirent(node);
}

/* One frame answers everything that waits for one. */
static void ssi_sampler_serve(struct ssi_encoder *enc, ktime_t now)
{
	struct ssi_sampler *sampler = &enc->sampler;
	bool read_wanted = READ_ONCE(sampler->read_wanted);
	u64 ticks = ssi_sampler_take_ticks(sampler, now);
	struct ssi_sample sample;
	ktime_t edge_time;
	u64 missed;
	u32 latch;

	latch = ssi_latch_take(&enc->latch, &edge_time);
	ssi_sampler_take_frame(enc, now, &sample);
	sample.status |= latch;
	if (ssi_latch_level(&enc->latch))
		sample.status |= SSI_STATUS_LATCH_LEVEL;

	if (latch)
		ssi_sampler_capture(enc, &sample, edge_time);

	if (sampler->streaming && (ticks || latch)) {
		missed = (ticks ? ticks - 1 : 0) + sampler->slept_ticks;
		sampler->slept_ticks = 0;
		if (missed)
			atomic64_add(missed, &enc->counters.missed_ticks);
		ssi_stream_add(enc, &sample, missed);
	}

	if (read_wanted) {
		sampler->read = sample;
		WRITE_ONCE(sampler->read_wanted, false);
		complete(&sampler->read_done);
	}
}

static ktime_t ssi_sampler_next_frame(struct ssi_encoder *enc, ktime_t now)
{
	struct ssi_sampler *sampler = &enc->sampler;
	ktime_t due = sampler->period_ns ? sampler->next_tick : KTIME_MAX;

	if (ssi_latch_requested(&enc->latch) || atomic_read(&sampler->triggers))
		due = now;
	else if (READ_ONCE(sampler->read_wanted) && ktime_sub(due, now) > SSI_SHARE_NS)
		due = now;

	return max(due, ktime_sub_ns(sampler->monoflop_end, SSI_WAKE_NS));
}

/* When to clock an idle line, so that a latch edge need not wait for a frame to be thrown away. */
static ktime_t ssi_sampler_next_warming(struct ssi_encoder *enc)
{
	if (!enc->transport->drops_idle_clock || !READ_ONCE(enc->latch.edges))
		return KTIME_MAX;

	return ktime_add_ns(enc->sampler.burst.end, SSI_KEEP_WARM_NS);
}

static int ssi_sampler_thread(void *data)
{
	struct ssi_encoder *enc = data;
	struct ssi_sampler *sampler = &enc->sampler;
	ktime_t now, due;

	while (!kthread_should_stop()) {
		if (kthread_should_park())
			kthread_parkme();

		/* Clear before looking for work; pairs with ssi_sampler_kick(). */
		smp_store_mb(sampler->kicked, false);

		mutex_lock(&sampler->lock);
		now = ktime_get();
		due = ssi_sampler_next_frame(enc, now);
		if (due <= now) {
			ssi_sampler_serve(enc, now);
			now = sampler->burst.end;
			due = ssi_sampler_next_frame(enc, now);
		} else if (ssi_sampler_next_warming(enc) <= now) {
			ssi_sampler_burst(enc);
		}
		due = min(due, ssi_sampler_next_warming(enc));
		mutex_unlock(&sampler->lock);

		set_current_state(TASK_IDLE);
		if (due <= now || READ_ONCE(sampler->kicked) ||
		    kthread_should_stop() || kthread_should_park())
			__set_current_state(TASK_RUNNING);
		else
			schedule_hrtimeout(due == KTIME_MAX ? NULL : &due, HRTIMER_MODE_ABS);
		cond_resched();
	}

	return 0;
}

/* Any context. */
void ssi_sampler_kick(struct ssi_encoder *enc)
{
	/* After the work that it announces; pairs with ssi_sampler_thread(). */
	smp_store_release(&enc->sampler.kicked, true);
	wake_up_process(enc->sampler.thread);
}

/* Gets a frame that starts after the call. A bad frame is no error here. */
int ssi_sampler_read(struct ssi_encoder *enc, struct ssi_sample *sample)
{
	struct ssi_sampler *sampler = &enc->sampler;
	unsigned int tries = SSI_READ_TRIES;
	int ret;

	ret = mutex_lock_interruptible(&enc->lock);
	if (ret)
		return ret;

	ret = enc->suspended ? -EAGAIN : ssi_check_format(enc);
	while (!ret && tries--) {
		WRITE_ONCE(sampler->read_wanted, true);
		ssi_sampler_kick(enc);
		wait_for_completion(&sampler->read_done);
		*sample = sampler->read;
		if (!(sample->status & SSI_STATUS_STALL))
			break;
	}
	mutex_unlock(&enc->lock);

	return ret;
}

struct ssi_capture ssi_sampler_last_capture(struct ssi_encoder *enc)
{
	struct ssi_capture capture;

	spin_lock(&enc->capture_lock);
	capture = enc->capture;
	spin_unlock(&enc->capture_lock);

	return capture;
}

void ssi_sampler_start(struct ssi_encoder *enc, bool own_timer)
{
	struct ssi_sampler *sampler = &enc->sampler;
	u32 period_ns = DIV_ROUND_CLOSEST(NSEC_PER_SEC, enc->settings.sampling_hz);

	mutex_lock(&sampler->lock);
	/* Now, so that it does not cost the first ticks. */
	if (!enc->suspended)
		ssi_sampler_burst(enc);

	sampler->streaming = true;
	sampler->slept_ticks = 0;
	sampler->period_ns = own_timer ? period_ns : 0;
	/* Ticks are multiples of the period, so encoders at one rate are in phase. */
	sampler->next_tick = max(ktime_get(), sampler->monoflop_end);
	sampler->next_tick = (div_u64(sampler->next_tick, period_ns) + 1) * period_ns;
	mutex_unlock(&sampler->lock);

	ssi_sampler_kick(enc);
}

void ssi_sampler_stop(struct ssi_encoder *enc)
{
	mutex_lock(&enc->sampler.lock);
	enc->sampler.streaming = false;
	enc->sampler.period_ns = 0;
	mutex_unlock(&enc->sampler.lock);

	ssi_sampler_kick(enc);
}

static ktime_t ssi_time_asleep(void)
{
	return ktime_mono_to_any(0, TK_OFFS_BOOT);
}

void ssi_sampler_suspend(struct ssi_encoder *enc)
{
	kthread_park(enc->sampler.thread);
	enc->sampler.asleep_before = ssi_time_asleep();
}

void ssi_sampler_resume(struct ssi_encoder *enc)
{
	struct ssi_sampler *sampler = &enc->sampler;
	u64 slept_ns = ktime_sub(ssi_time_asleep(), sampler->asleep_before);

	mutex_lock(&sampler->lock);
	sampler->cold = true;
	/* The monotonic clock stood still and the axis may not have: always leave a gap. */
	sampler->slept_ticks += 1;
	if (sampler->period_ns)
		sampler->slept_ticks += div_u64(slept_ns, sampler->period_ns);
	mutex_unlock(&sampler->lock);

	kthread_unpark(sampler->thread);
}

static void ssi_sampler_end(void *data)
{
	struct ssi_encoder *enc = data;

	kthread_stop(enc->sampler.thread);
	sysfs_put(enc->capture_node);
}

int ssi_sampler_init(struct ssi_encoder *enc)
{
	struct ssi_sampler *sampler = &enc->sampler;

	mutex_init(&sampler->lock);
	init_completion(&sampler->read_done);
	spin_lock_init(&enc->capture_lock);
	enc->capture.sample.position = SSI_NO_POSITION;

	/* Claiming the clock line may have made an edge. */
	sampler->cold = true;
	sampler->monoflop_end = ktime_add_us(ktime_get(), enc->settings.monoflop_us);

	sampler->thread = kthread_run(ssi_sampler_thread, enc, "ssi/%s", dev_name(enc->dev));
	if (IS_ERR(sampler->thread))
		return PTR_ERR(sampler->thread);

	sched_set_fifo(sampler->thread);

	return devm_add_action_or_reset(enc->dev, ssi_sampler_end, enc);
}
