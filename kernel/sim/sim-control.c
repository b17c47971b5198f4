// SPDX-License-Identifier: GPL-2.0-only
/*
 * A simulated GPIO chip with the latch, direction and enable lines. It can be
 * part of the SoC or an expander on a slow bus, with or without an interrupt.
 */

#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/irq.h>

#include "../compat.h"
#include "sim.h"

#define SIM_EXPANDER_READ_US	50

static void sim_control_nested_irq(struct work_struct *work)
{
	handle_nested_irq(container_of(work, struct sim_control, nested_irq_work)->irq);
}

static void sim_control_change_latch(struct sim_device *sim, bool level)
{
	struct sim_control *control = &sim->control;
	unsigned long flags;
	bool changed;

	local_irq_save(flags);
	raw_spin_lock(&sim->state_lock);
	changed = sim->latch != level;
	if (changed) {
		sim->latch = level;
		sim->latch_time = ktime_get();
		sim->latch_position = sim_encoder_position(sim, sim->latch_time);
	}
	raw_spin_unlock(&sim->state_lock);

	/* A CPU takes the edge's interrupt at once, so a later one cannot overtake it. */
	if (changed && control->irq && !control->chip.can_sleep)
		generic_handle_irq_safe(control->irq);
	local_irq_restore(flags);

	if (changed && control->irq && control->chip.can_sleep)
		queue_work(system_highpri_wq, &control->nested_irq_work);
}

static enum hrtimer_restart sim_control_next_edge(struct hrtimer *timer)
{
	struct sim_device *sim = container_of(timer, struct sim_device, control.pulse_timer);
	struct sim_control *control = &sim->control;
	bool level = !(control->edges_left & 1);

	sim_control_change_latch(sim, level);
	if (!--control->edges_left)
		return HRTIMER_NORESTART;

	/* From now, so that a slow host stretches the pulses and does not drown in them. */
	hrtimer_set_expires(timer, ktime_add_ns(sim->latch_time, control->pulse_ns[level]));

	return HRTIMER_RESTART;
}

void sim_control_set_latch(struct sim_device *sim, bool level)
{
	hrtimer_cancel(&sim->control.pulse_timer);
	sim_control_change_latch(sim, level);
}

/* The first pulse starts after one gap. */
void sim_control_pulse(struct sim_device *sim, u32 count, u64 width_ns, u64 period_ns)
{
	struct sim_control *control = &sim->control;

	sim_control_set_latch(sim, false);
	if (!count)
		return;

	control->edges_left = 2ULL * count;
	control->pulse_ns[0] = period_ns - width_ns;
	control->pulse_ns[1] = width_ns;
	hrtimer_start(&control->pulse_timer, control->pulse_ns[0], HRTIMER_MODE_REL_HARD);
}

static int sim_control_get(struct gpio_chip *chip, unsigned int line)
{
	struct sim_device *sim = gpiochip_get_data(chip);

	if (chip->can_sleep)
		usleep_range(SIM_EXPANDER_READ_US, SIM_EXPANDER_READ_US + 1);

	switch (line) {
	case SIM_LINE_LATCH:
		return READ_ONCE(sim->latch);
	case SIM_LINE_DIRECTION:
		return !READ_ONCE(sim->reversed);
	default:
		return !READ_ONCE(sim->disabled);
	}
}

static int sim_control_drive(struct gpio_chip *chip, unsigned int line, int level)
{
	struct sim_device *sim = gpiochip_get_data(chip);

	switch (line) {
	case SIM_LINE_DIRECTION:
		WRITE_ONCE(sim->reversed, !level);
		return 0;
	case SIM_LINE_ENABLE:
		WRITE_ONCE(sim->disabled, !level);
		return 0;
	default:
		return -EINVAL;
	}
}

static SSI_GPIO_SET_RESULT sim_control_set(struct gpio_chip *chip, unsigned int line, int level)
{
	return (SSI_GPIO_SET_RESULT)sim_control_drive(chip, line, level);
}

static int sim_control_to_irq(struct gpio_chip *chip, unsigned int line)
{
	struct sim_device *sim = gpiochip_get_data(chip);

	return line == SIM_LINE_LATCH && sim->control.irq ? sim->control.irq : -ENXIO;
}

static void sim_control_add_irq(struct sim_device *sim)
{
	int irq = irq_alloc_desc_from(1, NUMA_NO_NODE);

	if (irq < 0) {
		pr_warn("ssi-sim: out of interrupts; the latch of %s will be polled\n",
			config_item_name(&sim->group.cg_item));
		return;
	}

	irq_set_chip_and_handler(irq, &dummy_irq_chip, handle_simple_irq);
	irq_set_nested_thread(irq, sim->control.chip.can_sleep);
	irq_modify_status(irq, IRQ_NOREQUEST, IRQ_NOPROBE);
	sim->control.irq = irq;
}

int sim_control_attach(struct sim_device *sim)
{
	struct sim_control *control = &sim->control;
	u64 input = sim->config.latch_input;
	int ret;

	control->chip = (struct gpio_chip){
		.ngpio = SIM_CONTROL_LINES,
		.can_sleep = input == SIM_LATCH_SLEEPING || input == SIM_LATCH_SLEEPING_POLLED,
		.get = sim_control_get,
		.set = sim_control_set,
		.direction_output = sim_control_drive,
		.to_irq = sim_control_to_irq,
	};
	if (input == SIM_LATCH_INTERRUPT || input == SIM_LATCH_SLEEPING)
		sim_control_add_irq(sim);

	ret = sim_gpio_add_chip(sim, &control->chip, "control");
	control->added = !ret;

	return ret;
}

void sim_control_stop(struct sim_device *sim)
{
	hrtimer_cancel(&sim->control.pulse_timer);
	cancel_work_sync(&sim->control.nested_irq_work);
}

void sim_control_detach(struct sim_device *sim)
{
	struct sim_control *control = &sim->control;

	if (control->added)
		gpiochip_remove(&control->chip);
	control->added = false;

	if (control->irq)
		irq_free_desc(control->irq);
	control->irq = 0;
}

void sim_control_init(struct sim_device *sim)
{
	INIT_WORK(&sim->control.nested_irq_work, sim_control_nested_irq);
	hrtimer_setup(&sim->control.pulse_timer, sim_control_next_edge, CLOCK_MONOTONIC,
		      HRTIMER_MODE_REL_HARD);
}
