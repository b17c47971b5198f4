// SPDX-License-Identifier: GPL-2.0-only

#include "../protocol/ssi-frame.c"
#include "../protocol/ssi-command.c"
#include "../core/ssi-wire.c"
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

/* Returns the number of clocks in @line. */
static unsigned int ssi_test_receive(const char *line, struct ssi_result *result)
{
	unsigned int clocks = 0;

	memset(result->bits, 0xff, sizeof(result->bits));
	for (; *line; line++) {
		if (*line == '0')
			result->bits[clocks / 32] &= ~(u32)BIT(31 - clocks % 32);
		clocks += *line != ' ';
	}

	return clocks;
}

static void ssi_test_unpack(struct kunit *test)
{
	const struct burst_row *row = test->param_value;
	struct ssi_format format = { .frame_bits = row->frame_bits, .position_bits = 1 };
	struct ssi_request request = { };
	struct ssi_result result = { };
	s64 position;
	u64 frame;

	ssi_wire_plan(&row->framing, &format, &request);
	KUNIT_EXPECT_EQ(test, ssi_test_receive(row->line, &result), request.clocks);
	KUNIT_EXPECT_EQ(test, ssi_wire_decode(&row->framing, &format, &request, &result, &frame,
					      &position), row->status);
	KUNIT_EXPECT_EQ(test, frame, row->frame);
}

/* Eight data bits with no CRC, so that only the line checks stand between them and a position. */
static const struct reply_row {
	const char *name;
	unsigned int gap_clocks;
	const char *line;
	s64 position;
	u32 status;
	bool late;
} replies[] = {
	{ "at once", 8, "11 0 1 0 10100101 0 0000000000", 0xa5 },
	{ "late, over a long line", 8, "1111 000 1 0 10100101 0 000000", 0xa5 },
	{ "data that looks like a restart", 8, "11 0 1 0 10111010 0 0000000000", 0xba },
	{ "open line", 8, "11111111 11111111 11111111", SSI_NO_POSITION, SSI_STATUS_TRAILING_BIT },
	{ "restart at each gap", 8, "11010101 11010101 11010101", SSI_NO_POSITION,
	  SSI_STATUS_STALL },
	{ "restart at one gap", 8, "11010001 11010001 00101000", SSI_NO_POSITION,
	  SSI_STATUS_STALL },
	{ "the same bits with no gaps", 0, "11010001 11010001 00101000", 0x3a },
	{ "a restart that ends in zeros", 8, "11010000 11010000 00000000", SSI_NO_POSITION,
	  SSI_STATUS_STALL, true },
	{ "the same bits on time", 8, "11010000 11010000 00000000", 0x1a },
	{ "late, and whole", 8, "11010001 11010000 00000000", 0x3a, 0, true },
	{ "ones after the stop bit alone", 8, "11 0 1 0 10100101 0 0000111111", 0xa5 },
};

SSI_TABLE(replies);

static void ssi_test_reply(struct kunit *test)
{
	const struct reply_row *row = test->param_value;
	struct ssi_format format = {
		.protocol = SSI_PROTOCOL_BISS_C, .frame_bits = 8, .position_bits = 8,
	};
	struct ssi_request request = { };
	struct ssi_result result = { .gap_clocks = row->gap_clocks, .late = row->late };
	struct ssi_framing framing = { USUAL };
	s64 position;
	u64 frame;

	request.clocks = ssi_test_receive(row->line, &result);
	KUNIT_EXPECT_EQ(test, ssi_wire_decode(&framing, &format, &request, &result, &frame,
					      &position), row->status);
	KUNIT_EXPECT_EQ(test, position, row->position);
}

static struct kunit_case ssi_wire_cases[] = {
	KUNIT_CASE_PARAM(ssi_test_unpack, bursts_table_gen_params),
	KUNIT_CASE_PARAM(ssi_test_reply, replies_table_gen_params),
	{ }
};

static struct kunit_suite ssi_wire_suite = {
	.name = "ssi-wire",
	.test_cases = ssi_wire_cases,
};

kunit_test_suite(ssi_wire_suite);

MODULE_DESCRIPTION("KUnit tests of SSI line checks");
MODULE_LICENSE("GPL");
