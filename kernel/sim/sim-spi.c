// SPDX-License-Identifier: GPL-2.0-only
/*
 * A simulated SPI controller. Like hardware, it leaves the CPU free while the
 * bits are on the wire and interrupts at the end. Each chip select gates the
 * clock to one encoder.
 */

#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/sched.h>
#include <linux/spi/spi.h>

#include "../compat.h"
#include "sim.h"

#define SIM_CHIP_SELECTS	8
#define SIM_SPI_MIN_HZ		10000
#define SIM_SPI_MAX_HZ		2000000
#define SIM_SPI_MAX_BYTES	32
#define SIM_PATIENCE_NS		(4 * NSEC_PER_USEC)
/* After this long the controller powers down, and its clock line drops. */
#define SIM_AUTOSUSPEND_NS	(2LL * NSEC_PER_SEC)

struct sim_spi_bus {
	struct list_head link;
	u64 number;
	struct platform_device *parent;
	struct spi_controller *controller;
	struct hrtimer done_timer;
	struct task_struct *waiter;
	unsigned long waiter_sleeps;
	u64 patience_ns;
	struct sim_device *encoders[SIM_CHIP_SELECTS];
};

static LIST_HEAD(sim_spi_buses);
static DEFINE_MUTEX(sim_spi_buses_lock);

static enum hrtimer_restart sim_spi_done(struct hrtimer *timer)
{
	struct sim_spi_bus *bus = container_of(timer, struct sim_spi_bus, done_timer);

	/* A real CPU is asleep long before the wire is done. An emulated one may need time. */
	if (READ_ONCE(bus->waiter->nvcsw) == bus->waiter_sleeps) {
		hrtimer_forward_now(timer, bus->patience_ns);
		bus->patience_ns *= 2;
		return HRTIMER_RESTART;
	}

	spi_finalize_current_transfer(bus->controller);

	return HRTIMER_NORESTART;
}

static void sim_spi_store_word(void *buf, unsigned int index, unsigned int size, u32 word)
{
	if (size == sizeof(u8))
		((u8 *)buf)[index] = word;
	else if (size == sizeof(u16))
		((u16 *)buf)[index] = word;
	else
		((u32 *)buf)[index] = word;
}

/* Plays the whole transfer ahead of time, and returns when its last edge will be. */
static ktime_t sim_spi_play(struct sim_device *sim, struct spi_device *spi,
			    struct spi_transfer *transfer, bool *stalled)
{
	unsigned int size = roundup_pow_of_two(BITS_TO_BYTES(transfer->bits_per_word));
	u32 half_ns = DIV_ROUND_UP(NSEC_PER_SEC / 2, transfer->speed_hz);
	u32 sample_ns = spi->mode & SPI_CPHA ? half_ns : 0;
	ktime_t time = ktime_get();
	unsigned int index, bit;
	bool new_burst;

	if (ktime_sub(time, sim->shifter.last_fall) > SIM_AUTOSUSPEND_NS)
		sim_encoder_fall(sim, sim->shifter.last_fall + SIM_AUTOSUSPEND_NS, false);

	/* The idle level is only set with the first message. */
	new_burst = sim->shifter.clock_high;
	sim_encoder_rise(sim, time);

	for (index = 0; index < transfer->len / size; index++) {
		u32 word = 0;

		for (bit = 0; bit < transfer->bits_per_word; bit++) {
			u32 stall_us;

			sim_encoder_fall(sim, time, new_burst);
			word = word << 1 | sim_encoder_data(sim, time + sample_ns);
			sim_encoder_rise(sim, time + half_ns);
			new_burst = false;

			stall_us = sim_encoder_stall_us(sim);
			*stalled |= stall_us > 0;
			time += 2 * half_ns + stall_us * NSEC_PER_USEC;
		}
		if (transfer->rx_buf)
			sim_spi_store_word(transfer->rx_buf, index, size, word);
	}

	return time - half_ns;
}

static int sim_spi_transfer_one(struct spi_controller *controller, struct spi_device *spi,
				struct spi_transfer *transfer)
{
	struct sim_spi_bus *bus = spi_controller_get_devdata(controller);
	struct sim_device *sim = bus->encoders[spi_get_chipselect(spi, 0)];
	bool stalled = false;
	ktime_t end;

	if (!sim || !(spi->mode & SPI_CPOL) || transfer->len > SIM_SPI_MAX_BYTES)
		return -EINVAL;

	raw_spin_lock_irq(&sim->state_lock);
	end = sim_spi_play(sim, spi, transfer, &stalled);
	raw_spin_unlock_irq(&sim->state_lock);

	/* Clocks stall where the CPU feeds the controller, and nothing reports it. */
	if (stalled) {
		while (ktime_before(ktime_get(), end))
			cpu_relax();
		return 0;
	}

	bus->waiter = current;
	bus->waiter_sleeps = current->nvcsw;
	bus->patience_ns = SIM_PATIENCE_NS;
	hrtimer_start(&bus->done_timer, end, HRTIMER_MODE_ABS_HARD);

	return 1;
}

static void sim_spi_bus_destroy(struct sim_spi_bus *bus)
{
	struct spi_controller *controller = spi_controller_get(bus->controller);
	struct platform_device *parent = bus->parent;

	list_del(&bus->link);
	spi_unregister_controller(controller);
	hrtimer_cancel(&bus->done_timer);
	spi_controller_put(controller);
	platform_device_unregister(parent);
}

static struct sim_spi_bus *sim_spi_bus_create(struct sim_device *sim)
{
	struct spi_controller *controller;
	struct platform_device *parent;
	struct sim_spi_bus *bus;
	int ret = -ENOMEM;

	parent = platform_device_register_simple("ssi-sim-spi", PLATFORM_DEVID_AUTO, NULL, 0);
	if (IS_ERR(parent))
		return ERR_CAST(parent);

	controller = spi_alloc_host(&parent->dev, sizeof(*bus));
	if (!controller)
		goto err_parent;

	bus = spi_controller_get_devdata(controller);
	bus->number = sim->config.spi_bus;
	bus->parent = parent;
	bus->controller = controller;
	bus->encoders[0] = sim;
	hrtimer_setup(&bus->done_timer, sim_spi_done, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);

	controller->num_chipselect = SIM_CHIP_SELECTS;
	controller->mode_bits = SPI_CPOL | SPI_CPHA;
	controller->bits_per_word_mask = SPI_BPW_MASK(8) | SPI_BPW_MASK(sim->config.spi_word_bits);
	controller->min_speed_hz = SIM_SPI_MIN_HZ;
	controller->max_speed_hz = SIM_SPI_MAX_HZ;
	controller->transfer_one = sim_spi_transfer_one;
	device_set_node(&controller->dev, sim_device_child_node(sim, "spi"));

	ret = spi_register_controller(controller);
	if (!ret) {
		list_add(&bus->link, &sim_spi_buses);
		return bus;
	}

	spi_controller_put(controller);
err_parent:
	platform_device_unregister(parent);

	return ERR_PTR(ret);
}

static struct sim_spi_bus *sim_spi_bus_join(struct sim_device *sim)
{
	struct sim_spi_bus *bus;
	unsigned int i;

	sim->chip_select = 0;
	list_for_each_entry(bus, &sim_spi_buses, link) {
		if (!bus->number || bus->number != sim->config.spi_bus)
			continue;

		for (i = 0; i < SIM_CHIP_SELECTS; i++) {
			if (bus->encoders[i])
				continue;
			bus->encoders[i] = sim;
			sim->chip_select = i;
			return bus;
		}

		return ERR_PTR(-ENOSPC);
	}

	return sim_spi_bus_create(sim);
}

int sim_spi_attach(struct sim_device *sim)
{
	struct sim_spi_bus *bus;

	mutex_lock(&sim_spi_buses_lock);
	bus = sim_spi_bus_join(sim);
	mutex_unlock(&sim_spi_buses_lock);
	if (IS_ERR(bus))
		return PTR_ERR(bus);

	sim->spi_bus = bus;

	return 0;
}

struct device *sim_spi_add_encoder(struct sim_device *sim)
{
	struct spi_board_info info = {
		.modalias = "ssi-encoder",
		.swnode = to_software_node(sim->properties),
		.max_speed_hz = SIM_SPI_MAX_HZ,
		.chip_select = sim->chip_select,
		.mode = sim->config.spi_mode == 3 ? SPI_MODE_3 : SPI_MODE_2,
	};

	/* The probe looks up its GPIOs by the name that the device is about to get. */
	if (SSI_SPI_NAMED_AFTER_SWNODE)
		snprintf(sim->encoder_name, sizeof(sim->encoder_name), "spi-%pfwP",
			 sim->properties);
	else
		snprintf(sim->encoder_name, sizeof(sim->encoder_name), "%s.%u",
			 dev_name(&sim->spi_bus->controller->dev), sim->chip_select);

	sim->spi = spi_new_device(sim->spi_bus->controller, &info);

	return sim->spi ? &sim->spi->dev : ERR_PTR(-ENODEV);
}

void sim_spi_detach(struct sim_device *sim)
{
	struct sim_spi_bus *bus = sim->spi_bus;
	unsigned int i, others = 0;

	if (!bus)
		return;

	spi_unregister_device(sim->spi);
	sim->spi = NULL;
	sim->spi_bus = NULL;

	mutex_lock(&sim_spi_buses_lock);
	for (i = 0; i < SIM_CHIP_SELECTS; i++)
		others += bus->encoders[i] && i != sim->chip_select;
	if (others)
		bus->encoders[sim->chip_select] = NULL;
	else
		sim_spi_bus_destroy(bus);
	mutex_unlock(&sim_spi_buses_lock);
}
