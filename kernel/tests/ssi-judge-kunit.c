// SPDX-License-Identifier: GPL-2.0-only

#include <linux/prandom.h>
#include <linux/string.h>

#include "../spi/ssi-judge.c"
#include "../spi/ssi-restart.c"
#include "table.h"

#define FRAME_BITS	25
#define CLOCKS		(FRAME_BITS + 2)
#define BRIEF_CLOCKS	32
#define LENGTHY_CLOCKS	64
#define CYCLE_NS	2000
#define TOLERANCE_NS	12000
#define TICK_NS		500000
#define NO_PAUSE	0

static const struct ssi_request request = {
	.clocks = CLOCKS,
	.clock_hz = NSEC_PER_SEC / CYCLE_NS,
	.stall_limit_ns = 15000,
	.copy_clocks = FRAME_BITS + 1,
	.position_start = 1,
	.position_end = FRAME_BITS + 1,
	.starts_high = true,
	.ends_low = true,
};

struct board {
	u32 cycle_ns;
	u32 overhead_ns;
	u32 long_ps;
	u32 late_ns[SSI_CALIBRATION_ROUNDS];	/* in each round */
};

static struct ssi_span span_on(const struct board *board, enum ssi_length length, u32 late_ns)
{
	u32 clocks = length == SSI_BRIEF ? BRIEF_CLOCKS : LENGTHY_CLOCKS;

	return (struct ssi_span){ clocks, clocks * board->cycle_ns + board->overhead_ns + late_ns,
				  true };
}

static void calibrate(struct ssi_judge *judge, const struct board *board)
{
	struct ssi_calibration clock = { .nominal_ps = 1000 * CYCLE_NS, .long_ps = board->long_ps };
	struct ssi_span spans[SSI_LENGTHS];

	/* The lengths meet their quickest round at different times. */
	do {
		spans[SSI_BRIEF] = span_on(board, SSI_BRIEF, board->late_ns[clock.rounds]);
		spans[SSI_LENGTHY] = span_on(board, SSI_LENGTHY,
					     board->late_ns[SSI_CALIBRATION_ROUNDS - 1 -
							    clock.rounds]);
	} while (!ssi_calibration_add(&clock, spans));

	ssi_judge_calibrate(judge, &request, &clock, 0);
}

/* The encoder sends @before, and after a pause at clock @pause starts again with @after. */
static void draw(u32 *bits, u32 before, unsigned int pause, u32 after)
{
	unsigned int clock, index;

	memset(bits, 0, SSI_BURST_WORDS * sizeof(*bits));
	for (clock = 0; clock < LENGTHY_CLOCKS; clock++) {
		bool again = pause != NO_PAUSE && clock >= pause;
		u32 word = BIT(FRAME_BITS) | (again ? after : before);

		index = again ? clock - pause : clock;
		if (index <= FRAME_BITS && word >> (FRAME_BITS - index) & 1)
			bits[clock / 32] |= 1U << (31 - clock % 32);
	}
}

static enum ssi_finding take(struct ssi_judge *judge, const struct board *board, u32 late_ns,
			     unsigned int step, struct ssi_result *result)
{
	struct ssi_received data = { result->bits, LENGTHY_CLOCKS, step };
	struct ssi_span span = span_on(board, SSI_LENGTHY, late_ns);

	result->start = judge->history.time + TICK_NS;
	ssi_history_watch_line(&judge->history, &request, result->bits);
	ssi_judge_transfer(judge, SSI_LENGTHY, &span, TOLERANCE_NS, 0);

	return ssi_judge_frame(judge, &request, data, result);
}

static const struct board quiet = { CYCLE_NS, 5000 };

static const struct clock_row {
	const char *name;
	struct board board;
	u32 cycle_ns;
	enum ssi_clock_state state;
} clocks[] = {
	{ "as asked", { 2000, 5000 }, 2000, SSI_CLOCK_STEADY },
	{ "four times too fast", { 500, 5000 }, 500, SSI_CLOCK_STEADY },
	{ "a cycle after each byte", { 2250, 5000 }, 2250, SSI_CLOCK_UNPROVEN },
	{ "at 40 %", { 5000, 5000 }, 5000, SSI_CLOCK_UNPROVEN },
	{ "room for a pause in the overhead", { 2000, 30000 }, 2000, SSI_CLOCK_UNPROVEN },
	{ "jitter", { 2250, 5000, 0, { 30000, 4000, 11000, 0, 19000, 7000, 2000, 50000 } }, 2250,
	  SSI_CLOCK_UNPROVEN },
	{ "a FIFO that is slow to read", { 3600, 5000, 2000000 }, 2000, SSI_CLOCK_UNPROVEN },
};

SSI_TABLE(clocks);

static void ssi_test_calibration(struct kunit *test)
{
	const struct clock_row *row = test->param_value;
	struct ssi_judge judge = { };

	calibrate(&judge, &row->board);
	KUNIT_EXPECT_EQ(test, judge.clock.cycle_ps[SSI_BRIEF], 1000 * row->cycle_ns);
	KUNIT_EXPECT_EQ(test, judge.state, row->state);
}

static void ssi_test_fast_clock(struct kunit *test)
{
	const struct clock_row *row = test->param_value;
	struct ssi_judge judge = { };

	calibrate(&judge, &row->board);
	KUNIT_EXPECT_EQ(test, ssi_clock_is_fast(&judge.clock, request.clock_hz),
			row->board.cycle_ns < CYCLE_NS);
}

static void ssi_test_late_brief_transfers_are_no_fast_clock(struct kunit *test)
{
	const struct ssi_span spans[SSI_LENGTHS] = {
		span_on(&quiet, SSI_BRIEF, 30000),
		span_on(&quiet, SSI_LENGTHY, 0),
	};
	struct ssi_calibration clock = { .nominal_ps = 1000 * CYCLE_NS };

	ssi_calibration_add(&clock, spans);
	KUNIT_ASSERT_LT(test, clock.cycle_ps[SSI_LENGTHY], 750 * CYCLE_NS);
	KUNIT_EXPECT_FALSE(test, ssi_clock_is_fast(&clock, request.clock_hz));
}

static void ssi_test_unsure_time(struct kunit *test)
{
	struct ssi_span span = span_on(&quiet, SSI_LENGTHY, 10000);
	struct ssi_judge judge = { };

	calibrate(&judge, &quiet);
	ssi_judge_transfer(&judge, SSI_LENGTHY, &span, TOLERANCE_NS, 5000);
	KUNIT_EXPECT_FALSE(test, judge.time_in_doubt);
	ssi_judge_transfer(&judge, SSI_LENGTHY, &span, TOLERANCE_NS, 11000);
	KUNIT_EXPECT_TRUE(test, judge.time_in_doubt);
	KUNIT_EXPECT_EQ(test, judge.timeliness, SSI_ON_TIME);
}

static const struct frame_row {
	const char *name;
	u32 late_ns;
	u32 before;
	unsigned int pause;
	u32 after;
	enum ssi_finding finding;
	bool time_in_doubt;
} frames[] = {
	{ "on time", 0, 0x20000, NO_PAUSE, 0, SSI_WHOLE },
	{ "late, and whole", 15000, 0x1234567, NO_PAUSE, 0, SSI_WHOLE },
	{ "so late that its time is in doubt", 21000, 0x1234567, NO_PAUSE, 0, SSI_WHOLE, true },
	{ "too late to have a time", 1100000, 0x1234567, NO_PAUSE, 0, SSI_IN_DOUBT, true },
	{ "a restart spills into the tail", 45000, 0x1234567, 8, 0x1234569, SSI_RESTARTED, true },
	{ "position 0 spills nothing", 45000, 0, 8, 0, SSI_IN_DOUBT, true },
	{ "nor does a carry", 45000, 0xffffff, 16, 0x1000000, SSI_IN_DOUBT, true },
	{ "late, and like a restart at 0", 15000, 0x20000, NO_PAUSE, 0, SSI_IN_DOUBT },
};

SSI_TABLE(frames);

static void ssi_test_frame(struct kunit *test)
{
	const struct frame_row *row = test->param_value;
	struct ssi_result result = { };
	struct ssi_judge judge = { };

	calibrate(&judge, &quiet);
	draw(result.bits, row->before, row->pause, row->after);
	KUNIT_EXPECT_EQ(test, take(&judge, &quiet, row->late_ns, 8, &result), row->finding);
	KUNIT_EXPECT_EQ(test, result.time_in_doubt, row->time_in_doubt);
}

/* Restarts at clock 21 and in the tail turn 0x18d into 0x180, and leave the tail clean. */
static void ssi_test_two_restarts_with_no_start_bit(struct kunit *test)
{
	static const struct {
		u32 position, late_ns;
		enum ssi_finding finding;
	} steps[] = {
		{ 0x189, 0, SSI_WHOLE }, { 0x18a, 0, SSI_WHOLE }, { 0x18b, 0, SSI_WHOLE },
		{ 0x18c, 20000, SSI_WHOLE }, { 0x180, 45000, SSI_IN_DOUBT },
	};
	struct ssi_result result = { };
	struct ssi_received data = { result.bits, LENGTHY_CLOCKS, 1 };
	struct ssi_request no_lead = request;
	struct ssi_judge judge = { };
	unsigned int i;

	no_lead.clocks--;
	no_lead.position_start--;
	no_lead.position_end--;
	no_lead.starts_high = false;
	calibrate(&judge, &quiet);
	for (i = 0; i < ARRAY_SIZE(steps); i++) {
		struct ssi_span span = span_on(&quiet, SSI_LENGTHY, steps[i].late_ns);

		result.bits[0] = steps[i].position << (32 - FRAME_BITS);
		result.start += TICK_NS;
		ssi_judge_transfer(&judge, SSI_LENGTHY, &span, TOLERANCE_NS, 0);
		KUNIT_EXPECT_EQ(test, ssi_judge_frame(&judge, &no_lead, data, &result),
				steps[i].finding);
	}
}

/* Positions near round numbers, whose restarts leave the cleanest tails. */
static void ssi_test_both_errors_at_every_pause(struct kunit *test)
{
	unsigned int round, pause, i, refused = 0, rounds = 4000;
	struct ssi_result result = { };
	struct rnd_state random;
	struct ssi_judge judge;
	u32 position, speed;

	prandom_seed_state(&random, 1);
	for (round = 0; round < rounds; round++) {
		u32 mask = GENMASK(FRAME_BITS - 1, 0), frame;

		position = prandom_u32_state(&random) << round % 24 & mask;
		speed = prandom_u32_state(&random) % (1U << round % 19);
		judge = (struct ssi_judge){ };
		calibrate(&judge, &quiet);
		for (i = 3; i; i--) {
			draw(result.bits, (position - i * speed - speed / 8) & mask, NO_PAUSE, 0);
			take(&judge, &quiet, 0, 1, &result);
		}

		for (pause = 1; pause < CLOCKS; pause++) {
			struct ssi_judge copy = judge;

			draw(result.bits, (position - speed / 8) & mask, pause, position);
			frame = ssi_bits(result.bits, 1, FRAME_BITS);
			/* A restart may also leave the position of a moment ago. */
			if (take(&copy, &quiet, 30000, 1, &result) == SSI_WHOLE)
				KUNIT_EXPECT_LE_MSG(test, (position - frame) & mask, speed,
						    "%#x at %u", position, pause);
		}

		draw(result.bits, (position - speed / 8) & mask, NO_PAUSE, 0);
		refused += take(&judge, &quiet, 30000, 1, &result) != SSI_WHOLE;
	}
	KUNIT_EXPECT_LT(test, refused, rounds / 2);
}

static void ssi_test_a_pause_in_every_transfer_is_not_learned(struct kunit *test)
{
	const struct board paused = { CYCLE_NS, 50000 };
	struct ssi_judge since_probe = { }, later = { };
	struct ssi_result result = { };
	unsigned int i;

	calibrate(&since_probe, &paused);
	calibrate(&later, &quiet);
	calibrate(&later, &paused);
	for (i = 0; i < 1000; i++) {
		draw(result.bits, 0x1234500 + i, 8, 0x1234500 + i);
		KUNIT_EXPECT_NE(test, take(&since_probe, &paused, 0, 8, &result), SSI_WHOLE);
		draw(result.bits, 0, 8, 0);
		KUNIT_EXPECT_NE(test, take(&later, &paused, 0, 8, &result), SSI_WHOLE);
	}
}

static void ssi_test_a_restart_on_time_ends_the_trust_in_durations(struct kunit *test)
{
	struct ssi_result result = { };
	struct ssi_judge judge = { };

	calibrate(&judge, &quiet);
	draw(result.bits, 0x1234567, 8, 0x1234569);
	KUNIT_EXPECT_EQ(test, take(&judge, &quiet, 0, 8, &result), SSI_RESTARTED);
	draw(result.bits, 0, 8, 0);
	KUNIT_EXPECT_EQ(test, take(&judge, &quiet, 0, 8, &result), SSI_IN_DOUBT);
}

/* A restart into a short at clock 16 turns 0x1234567 into 0x1234400. */
static void ssi_test_zeros_of_a_late_frame_are_doubted_after_a_short(struct kunit *test)
{
	struct ssi_result shorted = { }, result = { };
	struct ssi_judge judge = { };
	unsigned int i;

	calibrate(&judge, &quiet);
	take(&judge, &quiet, 0, 8, &shorted);
	draw(result.bits, 0x1234400, NO_PAUSE, 0);
	KUNIT_EXPECT_EQ(test, take(&judge, &quiet, 45000, 8, &result), SSI_IN_DOUBT);

	for (i = 0; i < SSI_WARY_FRAMES; i++) {
		draw(result.bits, 0x1234401 + 2 * i, NO_PAUSE, 0);
		KUNIT_EXPECT_EQ(test, take(&judge, &quiet, 45000, 8, &result), SSI_WHOLE);
	}
	draw(result.bits, 0x1234440, NO_PAUSE, 0);
	KUNIT_EXPECT_EQ(test, take(&judge, &quiet, 45000, 8, &result), SSI_WHOLE);
}

static void ssi_test_a_new_clock_is_calibrated_and_jitter_is_not(struct kunit *test)
{
	const struct board slow = { 5000, 5000 };
	struct ssi_result result = { };
	struct ssi_judge judge = { };
	unsigned int i;

	draw(result.bits, 0x1234567, NO_PAUSE, 0);
	calibrate(&judge, &quiet);
	for (i = 0; i < 1000; i++) {
		KUNIT_EXPECT_EQ(test, take(&judge, &quiet, i * 17 % 40 * 1000, 8, &result),
				SSI_WHOLE);
		KUNIT_EXPECT_FALSE(test, ssi_judge_wants_calibration(&judge, &request, 0));
	}

	take(&judge, &quiet, 0, 8, &result);
	for (i = 0; i < 4; i++)
		take(&judge, &slow, 0, 8, &result);
	KUNIT_EXPECT_TRUE(test, ssi_judge_wants_calibration(&judge, &request, 0));

	calibrate(&judge, &slow);
	for (i = 0; i < SSI_PROOFS; i++)
		take(&judge, &slow, 0, 8, &result);
	KUNIT_EXPECT_EQ(test, judge.state, SSI_CLOCK_STEADY);
	KUNIT_EXPECT_FALSE(test, ssi_judge_wants_tail(&judge));

	KUNIT_EXPECT_EQ(test, take(&judge, &quiet, 0, 8, &result), SSI_IN_DOUBT);
	KUNIT_EXPECT_EQ(test, judge.state, SSI_CLOCK_UNKNOWN);
}

/* Brief transfers are late four times, and from then on only those with a tail. */
static unsigned int tails_after_a_busy_spell(bool brief_sleeps)
{
	struct ssi_judge judge = { };
	unsigned int i, tails = 0;

	calibrate(&judge, &quiet);
	judge.clock.quickest[SSI_BRIEF].slept = brief_sleeps;
	for (i = 0; i < 1000; i++) {
		bool tail = i >= 4 && ssi_judge_wants_tail(&judge);
		enum ssi_length length = tail ? SSI_LENGTHY : SSI_BRIEF;
		struct ssi_span span = span_on(&quiet, length,
					       i < 4 || (tail && i % 3 == 0) ? 30000 : 0);

		span.slept = tail || brief_sleeps;
		ssi_judge_transfer(&judge, length, &span, TOLERANCE_NS, 0);
		tails += tail;
	}

	return tails;
}

static void ssi_test_tails_do_not_keep_themselves(struct kunit *test)
{
	KUNIT_EXPECT_GT(test, tails_after_a_busy_spell(false), 0);
	KUNIT_EXPECT_LT(test, tails_after_a_busy_spell(false), 64);
	KUNIT_EXPECT_EQ(test, tails_after_a_busy_spell(true), 996);
}

static struct kunit_case ssi_judge_cases[] = {
	KUNIT_CASE_PARAM(ssi_test_calibration, clocks_table_gen_params),
	KUNIT_CASE_PARAM(ssi_test_fast_clock, clocks_table_gen_params),
	KUNIT_CASE(ssi_test_late_brief_transfers_are_no_fast_clock),
	KUNIT_CASE(ssi_test_unsure_time),
	KUNIT_CASE_PARAM(ssi_test_frame, frames_table_gen_params),
	KUNIT_CASE(ssi_test_two_restarts_with_no_start_bit),
	KUNIT_CASE(ssi_test_both_errors_at_every_pause),
	KUNIT_CASE(ssi_test_a_pause_in_every_transfer_is_not_learned),
	KUNIT_CASE(ssi_test_a_restart_on_time_ends_the_trust_in_durations),
	KUNIT_CASE(ssi_test_zeros_of_a_late_frame_are_doubted_after_a_short),
	KUNIT_CASE(ssi_test_a_new_clock_is_calibrated_and_jitter_is_not),
	KUNIT_CASE(ssi_test_tails_do_not_keep_themselves),
	{ }
};

static struct kunit_suite ssi_judge_suite = {
	.name = "ssi-judge",
	.test_cases = ssi_judge_cases,
};

kunit_test_suite(ssi_judge_suite);

MODULE_DESCRIPTION("KUnit tests of judging SPI transfers by their time and their data");
MODULE_LICENSE("GPL");
