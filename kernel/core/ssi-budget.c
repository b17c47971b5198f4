// SPDX-License-Identifier: GPL-2.0-only
/*
 * Ordinary users may set the sampling rate, and the samplers have the priority
 * of interrupt threads. So all the samplers on a CPU share 82 % of it,
 * and rest when they are ahead of that. The scheduler's own accounts are too
 * coarse for this, and leave out the interrupts that sleeping costs.
 */

#include <linux/atomic.h>
#include <linux/minmax.h>
#include <linux/percpu.h>

#include "../compat.h"
#include "ssi-budget.h"

#define SSI_WORK_PERCENT	82
/* The shortest rest. */
#define SSI_REST_NS		(400 * NSEC_PER_USEC)
/* Longer than any frame; the rest of such a time went to other tasks. */
#define SSI_CHARGE_NS_MAX	(10 * NSEC_PER_MSEC)
#define SSI_WAKE_NS_MAX		(50 * NSEC_PER_USEC)

/* When the CPU will have had the rest that is due for all the work so far. */
static DEFINE_PER_CPU(atomic64_t, ssi_rested_at);
static DEFINE_PER_CPU(atomic64_t, ssi_charged_at);
/* The least that waking has been seen to take. One thread alone may always wait for others. */
static u32 ssi_wake_ns = SSI_WAKE_NS_MAX;

void ssi_budget_charge(struct ssi_budget *budget, ktime_t now)
{
	ktime_t since = atomic64_xchg(raw_cpu_ptr(&ssi_charged_at), now);
	atomic64_t *rested_at = raw_cpu_ptr(&ssi_rested_at);
	s64 due, old = atomic64_read(rested_at);
	s64 queued_ns = ssi_run_delay_ns();
	u32 busy_ns;

	/* If it has queued for the CPU since anyone was last charged, no time was free. */
	if (budget->behind && queued_ns - budget->queued_ns >= now - since)
		budget->busy_since = min(budget->busy_since, since);
	budget->queued_ns = queued_ns;
	busy_ns = clamp_t(s64, now - budget->busy_since, 0, SSI_CHARGE_NS_MAX);

	/* Samplers in phase all begin before the first is charged, so a recent rest counts. */
	do {
		due = max(old, now - busy_ns - SSI_REST_NS) + busy_ns * 100 / SSI_WORK_PERCENT;
	} while (!atomic64_try_cmpxchg(rested_at, &old, due));

	budget->busy_since = now;
	if (due - now > SSI_REST_NS)
		budget->rest_end = due;
}

/* Falling asleep is taken to cost as much as waking. */
void ssi_budget_slept(struct ssi_budget *budget, s64 slept_ns)
{
	budget->busy_since += max_t(s64, slept_ns - 2 * READ_ONCE(ssi_wake_ns), 0);
}

/* For a sleep that its timer ended, at @due. One that ended otherwise would seem too quick. */
void ssi_budget_woke(struct ssi_budget *budget, ktime_t due, ktime_t now)
{
	s64 late_ns = now - due;

	/* One interrupt wakes all that share a tick, and the CPU does not idle between them. */
	if (late_ns > SSI_WAKE_NS_MAX && due > budget->rest_end)
		budget->busy_since += READ_ONCE(ssi_wake_ns) * 4 / 3;
	if (late_ns >= 0 && late_ns < READ_ONCE(ssi_wake_ns))
		WRITE_ONCE(ssi_wake_ns, late_ns);
}
