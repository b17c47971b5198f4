// SPDX-License-Identifier: GPL-2.0-only
/*
 * The line delay, and sampling by it. An edge of the data tells only the part of
 * a cycle: a frame that begins with ones looks like one that comes late. So the
 * pulse that draws the first 0 is found by trial. Sent last, and later than in a
 * frame by more than any delay, it takes that edge with it.
 */

#include <linux/bits.h>
#include <linux/string.h>

#include "ssi-mosi.h"

/* The latest that a rising edge can be within its byte. */
#define SSI_LATE_SLOTS		3
/* The earliest, which halves the pulse. */
#define SSI_EARLY_SLOTS		2

static bool ssi_same_slot(int one, int other)
{
	return abs(one - other) <= 1;
}

/*
 * Sends pulse @clock last, with its rising edge @late slots late. @fall is where a frame
 * would have had the first fall. A pause can only make a trial fail, so it is not timed.
 */
static int ssi_mosi_try_pulse(struct ssi_mosi *mosi, const struct ssi_mosi_kind *kind,
			      unsigned int clock, int late, int *fall)
{
	u32 cycle_ns = kind->judge->clock.cycle_ps[kind->length] / 1000;
	/* The encoder must sit through the longer cycle, with room to spare. */
	unsigned int cycles = 2 * mosi->request.stall_limit_ns / 3 / cycle_ns;
	unsigned int spacer = clamp(cycles, 1U, mosi->delay_bytes + 1) - 1;
	struct ssi_mosi_transfer *xfer = &mosi->transfers[1];
	u16 pulse = GENMASK(15, 16 - SSI_RISE_SLOT - late);
	u8 *pulses = xfer->tx + mosi->head_bytes;
	int ret, found;

	ssi_mosi_clear(mosi, xfer, kind->bytes);
	memset(pulses, SSI_MOSI_PULSE, clock);
	pulses[clock + spacer] = pulse >> 8;
	pulses[clock + spacer + 1] = pulse;

	ret = ssi_mosi_sync(mosi, xfer);
	if (ret)
		return ret;

	found = ssi_first_fall(xfer->rx + mosi->head_bytes,
			       mosi->request.clocks + mosi->delay_bytes + spacer);
	*fall = found < 0 ? -SSI_SLOTS : found - (int)spacer * SSI_SLOTS;

	return 0;
}

/*
 * For a fall that the first pulse drew, with either of its edges. The falling one draws data
 * if there is no start bit. If there is one, it draws a fall only from a broken line.
 */
static int ssi_mosi_first_pulse_delay(struct ssi_mosi *mosi, const struct ssi_mosi_kind *kind,
				      int edge)
{
	int fall, ret, late = SSI_LATE_SLOTS;

	ret = ssi_mosi_try_pulse(mosi, kind, 0, late, &fall);
	if (ret)
		return ret;

	if (ssi_same_slot(fall, edge)) {
		if (!mosi->request.starts_high)
			return edge;
		if (edge < SSI_RISE_SLOT || fall % SSI_SLOTS > 1)
			return -EAGAIN;

		/* The gap before a byte can hide so small a move, but not one by a whole byte. */
		late = SSI_SLOTS;
		ret = ssi_mosi_try_pulse(mosi, kind, 0, late, &fall);
		if (ret)
			return ret;
	}

	/*
	 * A gap hides a part of the move, and nearly all if MOSI drops in it. With no delay at all,
	 * a fall may be seen a slot early.
	 */
	if (fall <= edge || fall > edge + late + 1 || edge < SSI_RISE_SLOT - 1)
		return -EAGAIN;

	/*
	 * Across a gap, a first bit that changed from 0 to 1 meanwhile moves the fall just so.
	 * But no change of the data lets an early edge bring it forward.
	 */
	if (!mosi->request.starts_high && fall / SSI_SLOTS != edge / SSI_SLOTS) {
		ret = ssi_mosi_try_pulse(mosi, kind, 0, -SSI_EARLY_SLOTS, &fall);
		if (ret || fall < 0 || fall >= edge)
			return ret ?: -EAGAIN;
	}

	return max(edge - SSI_RISE_SLOT, 0);
}

/* Returns the delay, -EAGAIN if the trials showed none, or another error. */
static int ssi_mosi_search(struct ssi_mosi *mosi, const struct ssi_mosi_kind *kind, int edge)
{
	int longest = mosi->delay_bytes * SSI_SLOTS;
	int clocks = mosi->request.clocks;
	int clock, delay, fall, ret;

	/* From one cycle too long downwards, since a trial may pass for a longer delay too. */
	for (clock = max((edge - SSI_RISE_SLOT - longest) / SSI_SLOTS - 1, 0);
	     !clock || (clock < clocks && clock * SSI_SLOTS + SSI_RISE_SLOT <= edge + 1);
	     clock++) {
		ret = ssi_mosi_try_pulse(mosi, kind, clock, 0, &fall);
		if (ret)
			return ret;
		if (!ssi_same_slot(fall, edge))
			continue;

		delay = clock ? max(edge - clock * SSI_SLOTS - SSI_RISE_SLOT, 0) :
				ssi_mosi_first_pulse_delay(mosi, kind, edge);

		return delay > longest ? -EAGAIN : delay;
	}

	return -EAGAIN;
}

/*
 * Finds the delay from the frame that ssi_mosi_send_frame() took, if that shows it. Returns
 * -EAGAIN if the trials contradict the frame, as they do when its first bits change meanwhile.
 */
int ssi_mosi_find_delay(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind)
{
	int delay, edge = ssi_first_fall(mosi->transfers[0].rx + mosi->head_bytes,
					 mosi->request.clocks + mosi->delay_bytes);

	if (mosi->request.acknowledges || edge < 0)
		return 0;

	/* A pause brings its edge forward, and a trial with the same pause would bear that out. */
	if (kind->judge->timeliness == SSI_OFF_TIME)
		return -EAGAIN;

	delay = ssi_mosi_search(mosi, kind, edge);
	ssi_mosi_show_delay(mosi, kind, delay);
	kind->delay_seen = delay < 0 ? 0 : mosi->transfers[1].timed.end;
	if (delay < 0)
		return delay;

	kind->delay_proven &= kind->delay == delay;
	kind->delay = delay;

	return 0;
}
