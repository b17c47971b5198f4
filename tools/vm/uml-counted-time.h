/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * For the end of User Mode Linux's time.c. Each basic block of the kernel and its modules takes
 * time, and the timer may interrupt before any of them: QEMU's icount, at the host's speed.
 */

#include <linux/kcov.h>
#include <linux/moduleparam.h>
#include <linux/sched/clock.h>

/* A module sets this to 0 while it plays the part of hardware. */
unsigned int counted_block_ns = 8;
EXPORT_SYMBOL_GPL(counted_block_ns);
core_param(block_ns, counted_block_ns, uint, 0644);

static bool counted_timer_is_armed(void)
{
	return time_travel_timer_event.pending && !irqs_disabled();
}

static noinline void counted_interrupt(void)
{
	time_travel_del_event(&time_travel_timer_event);
	time_travel_timer_event.fn(&time_travel_timer_event);
}

/* The compiler puts a call into each block, for KCOV. */
void notrace __sanitizer_cov_trace_pc(void)
{
	time_travel_time += counted_block_ns;
	if (unlikely(time_travel_time >= time_travel_timer_event.time) && counted_timer_is_armed())
		counted_interrupt();
}

/* Keeps the CPU busy. An interrupt's time comes on top. */
void time_travel_ndelay(unsigned long ns)
{
	while (counted_timer_is_armed() && time_travel_time + ns >= time_travel_timer_event.time) {
		u64 due = max(time_travel_time, time_travel_timer_event.time);

		ns -= due - time_travel_time;
		time_travel_time = due;
		counted_interrupt();
	}
	time_travel_time += ns;
}

void time_travel_sleep(void)
{
	if (!time_travel_timer_event.pending)
		panic("nothing will wake the guest");

	time_travel_time = max(time_travel_time, time_travel_timer_event.time);
}

unsigned long long notrace sched_clock(void)
{
	return time_travel_time;
}
