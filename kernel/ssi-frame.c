// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From a frame's data bits to a position, or to the reason there is none. */

#include "ssi-frame.h"

static __u64 ssi_low_bits(__u32 count)
{
	return count >= 64 ? ~0ULL : (1ULL << count) - 1;
}

static __u64 ssi_gray_to_binary(__u64 value)
{
	unsigned int shift;

	for (shift = 1; shift < 64; shift *= 2)
		value ^= value >> shift;

	return value;
}

static bool ssi_parity_holds(const struct ssi_format *format, __u64 data)
{
	if (format->parity == SSI_PARITY_NONE)
		return true;

	if (format->parity_mask)
		data &= format->parity_mask | 1ULL << format->parity_bit;

	/* The lowest bit of a Gray decode is the XOR of all bits. */
	return (ssi_gray_to_binary(data) & 1) == (format->parity == SSI_PARITY_ODD);
}

/**
 * ssi_format_problem() - check that the parts of a format fit together
 * @format: the format
 *
 * Return: NULL if frames can be decoded with it, else what to change.
 */
const char *ssi_format_problem(const struct ssi_format *format)
{
	__u64 outside = ~ssi_low_bits(format->frame_bits);
	__u32 steps = format->gray_excess_steps;

	if (!format->frame_bits)
		return "frame_bits is not set";
	if (format->frame_bits > SSI_FRAME_BITS_MAX)
		return "frame_bits must be 1 to 64";
	if (format->position_bits < 1 || format->position_bits > format->frame_bits)
		return "position_bits must be 1 to frame_bits";
	if (format->position_shift > format->frame_bits - format->position_bits)
		return "position_shift plus position_bits must not exceed frame_bits";
	if (format->parity != SSI_PARITY_NONE) {
		if (format->parity_bit >= format->frame_bits)
			return "parity_bit must be below frame_bits";
		if (format->parity_mask & outside)
			return "parity_mask must lie within frame_bits";
	}
	if (format->error_mask & outside)
		return "error_mask must lie within frame_bits";
	if (format->warning_mask & outside)
		return "warning_mask must lie within frame_bits";
	if (format->active_low_mask & outside)
		return "active_low_mask must lie within frame_bits";
	if (format->gray_whole_frame && format->code != SSI_CODE_GRAY)
		return "gray_whole_frame needs code gray";
	if (!steps)
		return NULL;

	if (format->code != SSI_CODE_GRAY)
		return "gray_excess_steps needs code gray";
	if (format->position_signed)
		return "gray_excess_steps cannot go with position_signed";
	if (steps % 2 || steps - 1 > ssi_low_bits(format->position_bits))
		return "gray_excess_steps must be even and fit in position_bits";

	return NULL;
}

static bool ssi_field_to_position(const struct ssi_format *format, __u64 field,
				  __s64 *position)
{
	__u64 half = 1ULL << (format->position_bits - 1);

	if (format->gray_excess_steps) {
		/* The steps are the middle of the code, so its ends differ in one bit. */
		field -= half - format->gray_excess_steps / 2;
		if (field >= format->gray_excess_steps)
			return false;
	}

	if (format->position_signed)
		field = (field ^ half) - half;
	else if (field >> 63)
		return false;

	*position = (__s64)field;

	return *position != SSI_NO_POSITION;
}

/**
 * ssi_frame_decode() - check a frame's data bits and extract the position
 * @format: a format in which ssi_format_problem() finds nothing
 * @frame: the data bits as received
 * @position: receives the position, or %SSI_NO_POSITION after a fault
 *
 * Return: SSI_STATUS_* bits.
 */
__u32 ssi_frame_decode(const struct ssi_format *format, __u64 frame,
		       __s64 *position)
{
	__u64 data = (format->inverted ? ~frame : frame) & ssi_low_bits(format->frame_bits);
	__u64 field, flags;
	__u32 status = 0;

	if (!ssi_parity_holds(format, data))
		status |= SSI_STATUS_PARITY;

	if (format->gray_whole_frame)
		data = ssi_gray_to_binary(data);

	flags = data ^ format->active_low_mask;
	if (flags & format->error_mask)
		status |= SSI_STATUS_SENSOR;
	if (flags & format->warning_mask)
		status |= SSI_STATUS_WARNING;

	field = data >> format->position_shift & ssi_low_bits(format->position_bits);
	if (format->code == SSI_CODE_GRAY && !format->gray_whole_frame)
		field = ssi_gray_to_binary(field);

	if (!(status & SSI_STATUS_FAULTS) && !ssi_field_to_position(format, field, position))
		status |= SSI_STATUS_RANGE;
	if (status & SSI_STATUS_FAULTS)
		*position = SSI_NO_POSITION;

	return status;
}
