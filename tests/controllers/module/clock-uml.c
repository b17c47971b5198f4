// SPDX-License-Identifier: GPL-2.0-only
/* The clock that stands still while a model runs, in the guest "uml-counted". */

#include <linux/delay.h>

#include "rig.h"

static unsigned int rig_block_ns;

int rig_clock_init(void)
{
	return 0;
}

/* Returns the time in the shifter's unit. */
u64 rig_stop_clock(unsigned long *flags)
{
	local_irq_save(*flags);
	rig_block_ns = counted_block_ns;
	counted_block_ns = 0;

	return ktime_get_ns() << RIG_TIME_SHIFT;
}

void rig_start_clock(unsigned long flags)
{
	counted_block_ns = rig_block_ns;
	local_irq_restore(flags);
}

void rig_spend(u32 ns)
{
	time_travel_ndelay(ns);
}
