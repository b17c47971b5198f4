// SPDX-License-Identifier: GPL-2.0-only
/*
 * Hardware works beside the CPU, and a model works on it. So the guest gets a clock that stands
 * still while a model runs. In QEMU's virtual time an instruction is a nanosecond.
 */

#include <linux/clocksource.h>
#include <linux/kprobes.h>
#include <linux/sched/clock.h>
#include <asm/tsc.h>

#include "rig.h"

#define RIG_SPEND_STEP_NS	32

static u64 rig_stopped_at, rig_hidden, rig_sched_offset_ns;

static u64 rig_clock_read(struct clocksource *source)
{
	unsigned long flags;
	u64 cycles;

	local_irq_save(flags);
	cycles = (rig_stopped_at ?: rdtsc()) - rig_hidden;
	local_irq_restore(flags);

	return cycles;
}

static struct clocksource rig_clock = {
	.name = "ssi-rig",
	.rating = 499,
	.read = rig_clock_read,
	.mask = CLOCKSOURCE_MASK(64),
	.flags = CLOCK_SOURCE_IS_CONTINUOUS,
};

static u64 notrace rig_sched_clock(void)
{
	return mul_u64_u32_shr(rig_clock_read(NULL), rig_clock.mult, rig_clock.shift) +
	       rig_sched_offset_ns;
}

int rig_clock_init(void)
{
	/* Or a thread's wait for the CPU would include the models. The setter is not exported. */
	struct kprobe setter = { .symbol_name = "paravirt_set_sched_clock",
				 .flags = KPROBE_FLAG_DISABLED };
	int ret;

	ret = clocksource_register_khz(&rig_clock, tsc_khz) ?: register_kprobe(&setter);
	if (ret)
		return ret;

	unregister_kprobe(&setter);
	rig_sched_offset_ns = sched_clock() - rig_sched_clock();
	((void (*)(u64 (*)(void)))setter.addr)(rig_sched_clock);

	return 0;
}

/* Returns the time in the shifter's unit. */
u64 rig_stop_clock(unsigned long *flags)
{
	local_irq_save(*flags);
	rig_stopped_at = rdtsc();

	return ktime_get_ns() << RIG_TIME_SHIFT;
}

void rig_start_clock(unsigned long flags)
{
	rig_hidden += rdtsc() - rig_stopped_at;
	rig_stopped_at = 0;
	local_irq_restore(flags);
}

/* Keeps the CPU busy. QEMU counts each nop, but spends next to nothing on it. */
void rig_spend(u32 ns)
{
	u32 steps = DIV_ROUND_CLOSEST(ns, RIG_SPEND_STEP_NS);

	if (steps)
		asm volatile("1: .rept %c1; nop; .endr; dec %0; jnz 1b"
			     : "+r" (steps) : "i" (RIG_SPEND_STEP_NS - 2));
}
