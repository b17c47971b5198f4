// SPDX-License-Identifier: GPL-2.0-only
/*
 * An SSI burst reads
 *
 *	1 [lead] data 0 [data 0] padding
 *
 * The 1 and the 0 are what tells a stuck line or a busy encoder from a position:
 * every value of the data bits is a possible one. A BiSS-C reply has no fixed
 * place in its burst, which is as long as the slowest encoder needs.
 */

#include <linux/build_bug.h>
#include <linux/math.h>
#include <linux/minmax.h>

#include "../protocol/ssi-frame.h"
#include "../ssi-encoder.h"
#include "ssi-settings.h"
#include "ssi-wire.h"

/* The longest that the protocol lets an encoder hold back its start bit, and 400 m of cable. */
#define SSI_BISS_PROCESSING_US	40
#define SSI_BISS_LINE_DELAY_US	4
/* Two ones, acknowledge, start bit, CDS and stop bit; then a byte in which a restart shows. */
#define SSI_BISS_FIXED_CLOCKS	(6 + 8)
#define SSI_BISS_CLOCKS(frame_bits, clock_hz)						\
	(SSI_BISS_FIXED_CLOCKS + (frame_bits) +						\
	 DIV_ROUND_UP((SSI_BISS_PROCESSING_US + SSI_BISS_LINE_DELAY_US) * (clock_hz), 1000000))

static_assert(SSI_LEAD_BITS_MAX + 2 * (SSI_FRAME_BITS_MAX + 1) <= SSI_BURST_CLOCKS_MAX);
static_assert(SSI_BISS_CLOCKS(SSI_FRAME_BITS_MAX, SSI_CLOCK_HZ_USUAL) <= SSI_BURST_CLOCKS_MAX);
static_assert(SSI_BISS_CLOCKS(SSI_FRAME_BITS_MAX, SSI_CLOCK_HZ_MAX) <= SSI_BISS_CLOCKS_MAX);

/* Returns NULL if frames can be read with these settings, else what to change. */
const char *ssi_wire_problem(const struct ssi_framing *framing, const struct ssi_format *format)
{
	if (format->protocol == SSI_PROTOCOL_BISS_C && framing->double_read)
		return "double_read cannot go with protocol biss-c";

	return ssi_format_problem(format) ?:
	       ssi_command_problem(&framing->command, format, framing->double_read);
}

static unsigned int ssi_wire_clocks(const struct ssi_framing *framing, unsigned int frame_bits)
{
	return framing->lead_bits + (framing->double_read ? 2 : 1) * (frame_bits + 1);
}

/* Tells the transport what to send at the request's clock rate, and what to expect. */
void ssi_wire_plan(const struct ssi_framing *framing, const struct ssi_format *format,
		   struct ssi_request *request)
{
	/* The clock can be tried before the format is complete. */
	unsigned int frame_bits = format->frame_bits ?: SSI_FRAME_BITS_MAX;
	unsigned int upper = frame_bits - min(format->position_shift, frame_bits - 1);

	request->acknowledges = format->protocol == SSI_PROTOCOL_BISS_C;
	if (request->acknowledges) {
		request->clocks = SSI_BISS_CLOCKS(frame_bits, request->clock_hz);
		request->copy_clocks = 0;
		request->starts_high = true;
		request->ends_low = true;
		return;
	}

	request->clocks = ssi_wire_clocks(framing, frame_bits);
	request->copy_clocks = frame_bits + 1;
	request->position_end = framing->lead_bits + upper;
	request->position_start = request->position_end - clamp(format->position_bits, 1U, upper);
	request->gray = format->code == SSI_CODE_GRAY;
	request->inverted = format->inverted;
	request->starts_high = framing->lead_bits;
	request->ends_low = framing->trailing_check;
}

/* Finds the frame in a burst's bits, and returns the line's SSI_STATUS_* faults. */
static u32 ssi_wire_unpack(const struct ssi_framing *framing, unsigned int frame_bits,
			   const u32 *bits, u64 *frame)
{
	unsigned int trailer = framing->lead_bits + frame_bits;
	unsigned int last = ssi_wire_clocks(framing, frame_bits) - 1;
	u32 status = 0;

	*frame = ssi_bits(bits, framing->lead_bits, frame_bits);

	if (framing->lead_bits && !ssi_bit(bits, 0))
		status |= SSI_STATUS_START_BIT;
	if (framing->trailing_check && (ssi_bit(bits, trailer) || ssi_bit(bits, last)))
		status |= SSI_STATUS_TRAILING_BIT;
	if (framing->double_read && ssi_bits(bits, trailer + 1, frame_bits) != *frame)
		status |= SSI_STATUS_MISMATCH;

	return status;
}

/* Gaps before clock @end after which come two ones, as from an encoder that has timed out. */
static unsigned int ssi_biss_restarts(const struct ssi_result *result, unsigned int end)
{
	unsigned int clock, restarts = 0;

	for (clock = result->gap_clocks; clock < end; clock += result->gap_clocks)
		restarts += ssi_bits(result->bits, clock, 2) == 3;

	return restarts;
}

/* A reply that began again goes on beyond the place of the first one's stop bit. */
static bool ssi_biss_overruns(const struct ssi_request *request, const struct ssi_result *result,
			      unsigned int stop)
{
	unsigned int clock;

	for (clock = stop; clock < request->clocks; clock++)
		if (ssi_bit(result->bits, clock))
			return true;

	return stop >= request->clocks;
}

/* One that ends in zeros does not. But it repeats the first byte, and passes the CRC by itself. */
static bool ssi_biss_repeats(const struct ssi_format *format, const struct ssi_request *request,
			     const struct ssi_result *result, unsigned int stop)
{
	unsigned int clock, first = stop - format->frame_bits;
	s64 position;

	for (clock = max(result->gap_clocks, 8U); clock < stop && clock + stop <= request->clocks;
	     clock += result->gap_clocks) {
		u64 frame = ssi_bits(result->bits, clock + first, format->frame_bits);

		if (ssi_bits(result->bits, clock, 8) == ssi_bits(result->bits, 0, 8) &&
		    !(ssi_frame_decode(format, frame, &position) & SSI_STATUS_CRC))
			return true;
	}

	return false;
}

static u32 ssi_biss_decode(const struct ssi_framing *framing, const struct ssi_format *format,
			   const struct ssi_request *request, const struct ssi_result *result,
			   u64 *frame, s64 *position)
{
	unsigned int stop, restarts, last = request->clocks - 1;
	struct ssi_biss_reply reply;
	u32 status;

	status = ssi_biss_unpack(result->bits, request->clocks, format->frame_bits,
				 framing->trailing_check, &reply);
	*frame = reply.frame;
	if (!status)
		status = ssi_frame_decode(format, *frame, position);

	/* Bits that are still in the cable when the clock pauses go by unread. */
	if (result->has_gaps && reply.ack > 2 && !(status & SSI_STATUS_FAULTS))
		return SSI_STATUS_MISMATCH;

	stop = reply.start + 2 + format->frame_bits;
	if (!result->gap_clocks || reply.ack > last)
		return status;
	if (!ssi_biss_overruns(request, result, stop))
		return result->late && ssi_biss_repeats(format, request, result, stop) ?
		       SSI_STATUS_STALL : status;

	/* An adaptive timeout of one and a half cycles is as short as each of a Pi's gaps. */
	restarts = ssi_biss_restarts(result, last);
	if (restarts && restarts == (last - 1) / result->gap_clocks)
		return SSI_STATUS_STALL;

	/* A short CRC passes some of what a single pause does to a reply. */
	if ((!(status & SSI_STATUS_FAULTS) || result->may_have_paused) && framing->trailing_check &&
	    ssi_biss_restarts(result, stop))
		return SSI_STATUS_STALL;

	return status;
}

/*
 * From a burst to its data bits and a position, for a format in which ssi_wire_problem()
 * finds nothing. Returns SSI_STATUS_* bits; each check is made only if those before it passed.
 */
u32 ssi_wire_decode(const struct ssi_framing *framing, const struct ssi_format *format,
		    const struct ssi_request *request, const struct ssi_result *result,
		    u64 *frame, s64 *position)
{
	u32 status;

	if (ssi_has_command(&framing->command)) {
		*frame = ssi_bits(result->bits, 0, format->frame_bits);
		status = ssi_command_decode(&framing->command, format, *frame, position);
	} else if (format->protocol == SSI_PROTOCOL_BISS_C) {
		status = ssi_biss_decode(framing, format, request, result, frame, position);
	} else {
		status = ssi_wire_unpack(framing, format->frame_bits, result->bits, frame) ?:
			 ssi_frame_decode(format, *frame, position);
	}

	if (result->unclear && !(status & (SSI_STATUS_START_BIT | SSI_STATUS_TRAILING_BIT)))
		status = SSI_STATUS_MISMATCH;
	if (status & SSI_STATUS_FAULTS)
		*position = SSI_NO_POSITION;

	if (result->time_in_doubt)
		status |= SSI_STATUS_TIME_IN_DOUBT;
	if (result->long_cable && format->parity == SSI_PARITY_NONE && !format->crc_polynomial &&
	    !framing->double_read)
		status |= SSI_STATUS_UNCHECKED;

	return status;
}
