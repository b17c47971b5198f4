// SPDX-License-Identifier: GPL-2.0-only
/* The CPU's side: what a register access costs, and other interrupts that hold the CPU. */

#include <linux/int_log.h>

#include "rig.h"

/* A loop that polls is let wait this long in one read, which is cheaper for the host. */
#define RIG_POLL_STEP_NS	2000
#define RIG_POLLS_IN_A_LOOP	3
#define RIG_LN2_BY_2_24		11629080

/* -ln(u) times the mean, for a uniform u. */
u32 rig_exponential(struct rig *rig, u32 mean)
{
	u64 log2 = (32 << 24) - intlog2(prandom_u32_state(&rig->random) | 1);

	return (log2 * RIG_LN2_BY_2_24 >> 24) * mean >> 24;
}

static struct rig *rig_at(const void __iomem *address, u32 *offset)
{
	*offset = (unsigned long)address % RIG_REGISTER_BYTES;

	return (__force void *)address - *offset;
}

static void rig_hold(struct rig *rig)
{
	u32 least = rig->knobs.hold_min_ns, most = max(least, rig->knobs.hold_max_ns);
	unsigned long flags;

	local_irq_save(flags);
	rig->holds++;
	rig_spend(least + prandom_u32_state(&rig->random) % (most - least + 1));
	local_irq_restore(flags);
}

/* Follows each write to the controller or its DMA engine. */
void rig_may_hold(struct rig *rig)
{
	if (!irqs_disabled() && ++rig->writes == rig->aimed_write)
		rig_hold(rig);
}

u32 rig_read(const void __iomem *address)
{
	u32 offset, value, received, wait_ns = 0;
	struct rig *rig = rig_at(address, &offset);
	unsigned long flags;
	u64 now;

	rig_spend(rig->knobs.read_ns);
	now = rig_enter(rig, &flags);
	received = rig->state.level[RIG_RX];
	value = rig->model->read(rig, offset);
	rig->changed = rig->state.level[RIG_RX] != received;

	rig->polls = rig->changed || rig->in_handler || value != rig->polled ? 0 : rig->polls + 1;
	rig->polled = value;
	if (rig->polls >= RIG_POLLS_IN_A_LOOP && rig->state.shifting)
		wait_ns = min_t(u64, (rig->state.event - now) >> RIG_TIME_SHIFT, RIG_POLL_STEP_NS);
	rig_leave(rig, now, flags);
	rig_spend(wait_ns);

	return value;
}
EXPORT_SYMBOL_GPL(rig_read);

void rig_write(u32 value, void __iomem *address)
{
	u32 offset;
	struct rig *rig = rig_at(address, &offset);
	unsigned long flags;
	u64 now;

	rig_spend(rig->knobs.write_ns);
	now = rig_enter(rig, &flags);
	REG(rig, offset) = value;
	rig->model->write(rig, offset, value);
	rig->polls = 0;
	rig_leave(rig, now, flags);
	rig_may_hold(rig);
}
EXPORT_SYMBOL_GPL(rig_write);

static enum hrtimer_restart rig_hold_at_random(struct hrtimer *timer)
{
	struct rig *rig = container_of(timer, struct rig, hold_timer);

	if (!rig->knobs.hold_every_ns)
		return HRTIMER_NORESTART;

	rig_hold(rig);
	hrtimer_set_expires(timer, ktime_get() + rig_exponential(rig, rig->knobs.hold_every_ns));

	return HRTIMER_RESTART;
}

/* Aims at each write of a transfer in turn, going by how many the last one had. */
static int rig_transfer_one(struct spi_controller *controller, struct spi_device *spi,
			    struct spi_transfer *transfer)
{
	struct rig *rig = rig_of(controller->dev.parent);
	struct rig_knobs *knobs = &rig->knobs;

	rig->aimed_write = 0;
	if (knobs->aim_one_in && rig->writes &&
	    !(prandom_u32_state(&rig->random) % knobs->aim_one_in))
		rig->aimed_write = 1 + rig->turn++ % rig->writes;
	rig->writes = 0;
	rig->called = ktime_get();

	if (knobs->hold_every_ns && !hrtimer_active(&rig->hold_timer))
		hrtimer_start(&rig->hold_timer, rig_exponential(rig, knobs->hold_every_ns),
			      HRTIMER_MODE_REL_HARD);

	return rig->transfer_one(controller, spi, transfer);
}

void rig_holds_init(struct rig *rig)
{
	hrtimer_init(&rig->hold_timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	rig->hold_timer.function = rig_hold_at_random;
	rig->transfer_one = rig->port.controller->transfer_one;
	rig->port.controller->transfer_one = rig_transfer_one;
}
