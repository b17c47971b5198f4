/* SPDX-License-Identifier: GPL-2.0-only */
/* The share of a CPU that the sampling threads may have. */
#ifndef SSI_BUDGET_H
#define SSI_BUDGET_H

#include <linux/ktime.h>
#include <linux/types.h>

/* One thread's account. */
struct ssi_budget {
	/* start of the work that has not been charged, moved on by each sleep */
	ktime_t busy_since;
	s64 queued_ns;			/* its time in the run queue, when it was last charged */
	bool behind;			/* its next frame was due when it finished the last */
	ktime_t rest_end;		/* the thread must not work before this */
};

void ssi_budget_charge(struct ssi_budget *budget, ktime_t now);
void ssi_budget_slept(struct ssi_budget *budget, s64 slept_ns);
void ssi_budget_woke(struct ssi_budget *budget, ktime_t due, ktime_t now);

#endif
