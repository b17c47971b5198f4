// SPDX-License-Identifier: GPL-2.0-only

#include "../sim/sim-motion.c"
#include "table.h"

static const struct motion_row {
	const char *name;
	struct sim_motion start;
	s64 ms;
	s64 position;
	s64 velocity;
} motions[] = {
	{ "at rest", { .position = 7 }, 1500, 7, 0 },
	{ "forwards", { .velocity = 1000 }, 1500, 1500, 1000 },
	{ "rounds down", { .velocity = 1 }, 999, 0, 1 },
	{ "rounds down backwards", { .velocity = -1 }, 1, -1, -1 },
	{ "accelerating", { .acceleration = 200000 }, 2500, 625000, 500000 },
	{ "half a count", { .acceleration = 1 }, 3500, 6, 3 },
	{ "braking", { .velocity = 100000, .acceleration = -200000 }, 500, 25000, 0 },
	{ "a year at the limit", { .velocity = SIM_RATE_MAX }, 31536000500LL,
	  31536000500000000LL, SIM_RATE_MAX },
};

SSI_TABLE(motions);

static void sim_test_motion(struct kunit *test)
{
	const struct motion_row *row = test->param_value;
	struct sim_motion later = sim_motion_at(&row->start, ms_to_ktime(row->ms));

	KUNIT_EXPECT_EQ(test, later.position, row->position);
	KUNIT_EXPECT_EQ(test, later.velocity, row->velocity);
}

static struct kunit_case sim_motion_cases[] = {
	KUNIT_CASE_PARAM(sim_test_motion, motions_table_gen_params),
	{ }
};

static struct kunit_suite sim_motion_suite = {
	.name = "sim-motion",
	.test_cases = sim_motion_cases,
};

kunit_test_suite(sim_motion_suite);

MODULE_DESCRIPTION("KUnit tests of the simulated SSI axis");
MODULE_LICENSE("GPL");
