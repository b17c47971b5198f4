// SPDX-License-Identifier: GPL-2.0-only
/*
 * One real-time thread per encoder takes every frame, whether a tick, a latch
 * edge or a direct read asks for it. So the monoflop pause is kept in one place,
 * and no reader's priority has a say in a frame's timing.
 */

#include <linux/kthread.h>
#include <linux/sysfs.h>

#include "ssi-core.h"

/* A direct read shares the frame of a tick this near, rather than delay it. */
#define SSI_SHARE_NS		(10 * NSEC_PER_MSEC)
/* A stall is the host's doing, not the encoder's, so a direct read tries again. */
#define SSI_READ_TRIES		8

/* What waits for a frame. */
struct ssi_demand {
	u64 ticks;
	u32 latch;
	ktime_t edge_time;
	bool read;
};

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
	enc->capture = (struct ssi_capture){ edge_time, *sample };
	atomic64_inc(&enc->counters.latches);
	spin_unlock(&enc->capture_lock);

	if (node)
		sysfs_notify_dirent(node);
}

/* Takes the ticks up to @tick_time, and the other requests up to @time. */
static void ssi_sampler_take_demand(struct ssi_encoder *enc, ktime_t tick_time, ktime_t time,
				    struct ssi_demand *demand)
{
	struct ssi_sampler *sampler = &enc->sampler;

	/* Pairs with ssi_sampler_read(). */
	demand->read = smp_load_acquire(&sampler->read_wanted) && sampler->read_since <= time;
	demand->ticks = ssi_sampler_take_ticks(sampler, tick_time);
	demand->latch = ssi_latch_take(&enc->latch, time, &demand->edge_time);
}

/* One frame answers everything that waited for one. */
static void ssi_sampler_answer(struct ssi_encoder *enc, const struct ssi_demand *demand,
			       struct ssi_sample *sample)
{
	struct ssi_sampler *sampler = &enc->sampler;
	bool latched = demand->latch & SSI_STATUS_LATCH;
	u64 missed;

	sample->status |= demand->latch;
	if (latched)
		ssi_sampler_capture(enc, sample, demand->edge_time);

	if (sampler->streaming && (demand->ticks || latched)) {
		missed = (demand->ticks ? demand->ticks - 1 : 0) + sampler->slept_ticks;
		sampler->slept_ticks = 0;
		sampler->ticked = true;
		if (missed)
			atomic64_add(missed, &enc->counters.missed_ticks);
		ssi_stream_add(enc, sample, missed);
	}

	if (demand->read) {
		sampler->read = *sample;
		WRITE_ONCE(sampler->read_wanted, false);
		complete(&sampler->read_done);
	}
}

static void ssi_sampler_begin_ticks(struct ssi_sampler *sampler, u32 period_ns)
{
	ktime_t ready = max(ktime_get(), sampler->line.monoflop_end);

	sampler->next_tick = ssi_tick_after(ready, period_ns);
}

static void ssi_sampler_serve(struct ssi_encoder *enc, ktime_t now)
{
	struct ssi_sampler *sampler = &enc->sampler;
	struct ssi_demand demand;
	struct ssi_sample sample;

	if (sampler->blocks.count) {
		while (ssi_blocks_take_frame(enc, &sample)) {
			ssi_sampler_take_demand(enc,
						sample.time + ssi_tick_lead_ns(sampler->period_ns),
						sample.time, &demand);
			ssi_sampler_answer(enc, &demand, &sample);
		}
	} else if (ssi_blocks_prepare(enc, now)) {
		/* That takes a while, which need not cost the first ticks. */
		if (sampler->blocks.running && !sampler->ticked)
			ssi_sampler_begin_ticks(sampler, sampler->period_ns);
	} else {
		ssi_sampler_take_demand(enc, now, KTIME_MAX, &demand);
		ssi_line_take_frame(enc, now,
				    !sampler->streaming && !(demand.latch & SSI_STATUS_LATCH),
				    &sample);
		/* A transport that had to measure first takes its frame ticks later. */
		if (demand.ticks && sampler->period_ns && sample.time - now > sampler->period_ns)
			demand.ticks += ssi_sampler_take_ticks(sampler, sample.time);
		ssi_sampler_answer(enc, &demand, &sample);
	}

	ssi_blocks_send(enc);
}

static ktime_t ssi_sampler_next_frame(struct ssi_encoder *enc, ktime_t now)
{
	struct ssi_sampler *sampler = &enc->sampler;
	ktime_t due = sampler->period_ns ? sampler->next_tick : KTIME_MAX;

	if (sampler->blocks.count)
		due = atomic_read(&sampler->blocks.ended) ? now : KTIME_MAX;
	else if (ssi_latch_requested(&enc->latch) ||
		 (!sampler->period_ns && atomic_read(&sampler->triggers)))
		due = now;
	else if (READ_ONCE(sampler->read_wanted) && ktime_sub(due, now) > SSI_SHARE_NS)
		due = now;

	return max(due, ssi_line_ready_at(enc));
}

/* Others hold the lock while they try the wire, and waiting for them is no work. */
static void ssi_sampler_lock(struct ssi_sampler *sampler)
{
	ktime_t start;

	if (mutex_trylock(&sampler->lock))
		return;

	start = ktime_get();
	mutex_lock(&sampler->lock);
	ssi_budget_slept(&sampler->budget, ktime_get() - start);
}

static int ssi_sampler_thread(void *data)
{
	struct ssi_encoder *enc = data;
	struct ssi_sampler *sampler = &enc->sampler;
	ktime_t now, due;

	sampler->budget.busy_since = ktime_get();
	while (!kthread_should_stop()) {
		if (kthread_should_park())
			kthread_parkme();

		/* Clear before looking for work; pairs with ssi_sampler_kick(). */
		smp_store_mb(sampler->kicked, false);

		ssi_sampler_lock(sampler);
		now = ktime_get();
		due = ssi_sampler_next_frame(enc, now);
		if (due <= now) {
			ssi_sampler_serve(enc, now);
			now = ktime_get();
			ssi_budget_charge(&sampler->budget, now);
			due = ssi_sampler_next_frame(enc, now);
			sampler->budget.behind = due <= now;
		}
		mutex_unlock(&sampler->lock);

		set_current_state(TASK_IDLE);
		if (due <= now || READ_ONCE(sampler->kicked) ||
		    kthread_should_stop() || kthread_should_park())
			__set_current_state(TASK_RUNNING);
		else
			ssi_sleep_until(enc, due);
		cond_resched();
	}

	return 0;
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
		sampler->read_since = ktime_get();
		/* Pairs with ssi_sampler_take_demand(). */
		smp_store_release(&sampler->read_wanted, true);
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

	guard(mutex)(&sampler->lock);
	/* Now, so that it does not cost the first ticks. A change of the clock may show late. */
	if (!enc->suspended && !ssi_line_try(enc))
		ssi_line_try(enc);

	atomic_set(&sampler->triggers, 0);
	sampler->streaming = true;
	sampler->slept_ticks = 0;
	sampler->period_ns = own_timer ? period_ns : 0;
	sampler->ticked = false;
	ssi_sampler_begin_ticks(sampler, period_ns);
	ssi_sampler_kick(enc);
}

void ssi_sampler_stop(struct ssi_encoder *enc)
{
	guard(mutex)(&enc->sampler.lock);
	ssi_blocks_drop(enc);
	enc->sampler.streaming = false;
	enc->sampler.period_ns = 0;
	ssi_sampler_kick(enc);
}

static ktime_t ssi_time_asleep(void)
{
	return ktime_mono_to_any(0, TK_OFFS_BOOT);
}

void ssi_sampler_suspend(struct ssi_encoder *enc)
{
	kthread_park(enc->sampler.thread);
	guard(mutex)(&enc->sampler.lock);
	ssi_blocks_drop(enc);
	enc->sampler.asleep_before = ssi_time_asleep();
}

void ssi_sampler_resume(struct ssi_encoder *enc)
{
	struct ssi_sampler *sampler = &enc->sampler;
	u64 slept_ns = ktime_sub(ssi_time_asleep(), sampler->asleep_before);

	guard(mutex)(&sampler->lock);
	ssi_line_power_up(enc);
	/* The monotonic clock stood still and the axis may not have: always leave a gap. */
	sampler->slept_ticks += 1;
	if (sampler->period_ns)
		sampler->slept_ticks += div_u64(slept_ns, sampler->period_ns);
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

	ssi_line_power_up(enc);

	sampler->thread = kthread_run(ssi_sampler_thread, enc, "ssi/%s", dev_name(enc->dev));
	if (IS_ERR(sampler->thread))
		return PTR_ERR(sampler->thread);

	sched_set_fifo(sampler->thread);

	return devm_add_action_or_reset(enc->dev, ssi_sampler_end, enc);
}
