// SPDX-License-Identifier: GPL-2.0-only

#include "../ssi-wire.c"
#include "table.h"

#define USUAL		.lead_bits = 1, .trailing_check = true

static const struct burst_row {
	const char *name;
	struct ssi_framing framing;
	unsigned int frame_bits;
	const char *line; /* as clocked; the padding after it is all ones */
	u64 frame;
	u32 status;
} bursts[] = {
	{ "13 bits", { USUAL }, 13, "1 0001111101000 0", 1000 },
	{ "zero", { USUAL }, 4, "1 0000 0", 0 },
	{ "all ones", { USUAL }, 4, "1 1111 0", 15 },
	{ "stuck low", { USUAL }, 4, "0 0000 0", 0, SSI_STATUS_START_BIT },
	{ "stuck high", { USUAL }, 4, "1 1111 1", 15, SSI_STATUS_TRAILING_BIT },
	{ "no trailing check", { .lead_bits = 1 }, 4, "1 0110 1", 6 },
	{ "no start bit", { .trailing_check = true }, 4, "0110 0", 6 },
	{ "three lead bits", { .lead_bits = 3, .trailing_check = true }, 4, "101 0110 0", 6 },
	{ "copies agree", { USUAL, .double_read = true }, 4, "1 1011 0 1011 0", 11 },
	{ "copies differ", { USUAL, .double_read = true }, 4, "1 1011 0 1010 0", 11,
	  SSI_STATUS_MISMATCH },
	{ "high after the copy", { USUAL, .double_read = true }, 4, "1 1011 0 1011 1", 11,
	  SSI_STATUS_TRAILING_BIT },
	{ "64 bits over three words", { USUAL }, 64,
	  "1 10000000000000000000000000000011 01000000000000000000000000000001 0",
	  0x8000000340000001ULL },
};

SSI_TABLE(bursts);

static void ssi_test_unpack(struct kunit *test)
{
	const struct burst_row *row = test->param_value;
	u32 bits[SSI_BURST_WORDS];
	unsigned int clocks = 0;
	const char *level;
	u64 frame;

	memset(bits, 0xff, sizeof(bits));
	for (level = row->line; *level; level++) {
		if (*level == '0')
			bits[clocks / 32] &= ~(u32)BIT(31 - clocks % 32);
		clocks += *level != ' ';
	}

	KUNIT_EXPECT_EQ(test, ssi_wire_clocks(&row->framing, row->frame_bits), clocks);
	KUNIT_EXPECT_EQ(test, ssi_wire_unpack(&row->framing, row->frame_bits, bits, &frame),
			row->status);
	KUNIT_EXPECT_EQ(test, frame, row->frame);
}

static struct kunit_case ssi_wire_cases[] = {
	KUNIT_CASE_PARAM(ssi_test_unpack, bursts_table_gen_params),
	{ }
};

static struct kunit_suite ssi_wire_suite = {
	.name = "ssi-wire",
	.test_cases = ssi_wire_cases,
};

kunit_test_suite(ssi_wire_suite);

MODULE_DESCRIPTION("KUnit tests of SSI line checks");
MODULE_LICENSE("GPL");
