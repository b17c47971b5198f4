// SPDX-License-Identifier: GPL-2.0-only

#include <linux/math64.h>
#include <linux/preempt.h>

#include "../core/ssi-budget.c"
#include "table.h"

#define THREADS_MAX	3

/* Threads that take turns on one CPU, and each want a frame as soon as they may have one. */
static const struct load_row {
	const char *name;
	unsigned int threads;
	u32 busy_ns;
	u32 asleep_ns;	/* in each frame */
	u32 wake_ns;
	u32 percent;	/* of the time that frames take */
} loads[] = {
	{ "never asleep", 1, 100000, 0, 0, 82 },
	{ "three threads", 3, 100000, 0, 0, 82 },
	{ "frames of 5 ms", 1, 5000000, 0, 0, 82 },
	{ "asleep for half of each frame", 1, 30000, 30000, 2000, 100 },
	{ "sleeps that cost as much as they last", 1, 30000, 30000, 15000, 82 },
};

SSI_TABLE(loads);

static void ssi_test_share(struct kunit *test)
{
	const struct load_row *row = test->param_value;
	struct ssi_budget budgets[THREADS_MAX] = { };
	unsigned int i, frames[THREADS_MAX] = { };
	ktime_t now = 0;
	u64 framed = 0;

	preempt_disable();
	atomic64_set(this_cpu_ptr(&ssi_rested_at), 0);
	ssi_wake_ns = SSI_WAKE_NS_MAX;
	ssi_budget_woke(budgets, 0, row->wake_ns);

	for (i = 0; now < NSEC_PER_SEC; i = (i + 1) % row->threads) {
		if (now < budgets[i].rest_end) {
			now += NSEC_PER_USEC;
			continue;
		}
		budgets[i].busy_since = now;
		now += row->busy_ns + row->asleep_ns;
		framed += row->busy_ns + row->asleep_ns;
		frames[i]++;
		ssi_budget_slept(&budgets[i], row->asleep_ns);
		ssi_budget_charge(&budgets[i], now);
	}
	preempt_enable();

	KUNIT_EXPECT_EQ(test, div64_u64(100 * framed + now / 2, now), row->percent);
	for (i = 1; i < row->threads; i++)
		KUNIT_EXPECT_GT(test, frames[i], frames[0] / 2);
}

static struct kunit_case ssi_budget_cases[] = {
	KUNIT_CASE_PARAM(ssi_test_share, loads_table_gen_params),
	{ }
};

static struct kunit_suite ssi_budget_suite = {
	.name = "ssi-budget",
	.test_cases = ssi_budget_cases,
};

kunit_test_suite(ssi_budget_suite);

MODULE_DESCRIPTION("KUnit tests of the samplers' share of a CPU");
MODULE_LICENSE("GPL");
