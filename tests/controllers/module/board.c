// SPDX-License-Identifier: GPL-2.0-only
/* Makes and removes controllers, binds Linux's drivers to them, and lends them to the simulator. */

#include <linux/amba/pl022.h>
#include <linux/debugfs.h>
#include <linux/dma-mapping.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/pm_runtime.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "rig.h"

#define RIG_TRUTH_RECORDS	SZ_256K

static const struct rig_model *const rig_models[] = {
	&rig_bcm2835, &rig_dw, &rig_imx, &rig_lpspi, &rig_mcspi, &rig_pl022,
};

static typeof(ssi_sim_lend) *rig_lend;
static struct dentry *rig_directory;
static struct pl022_ssp_controller rig_pl022_board = { .bus_id = -1 };

static int rig_bus_match(struct device *dev, const struct device_driver *driver)
{
	return !strcmp(rig_of(dev)->model->driver, driver->name);
}

static struct amba_driver *rig_amba_driver(struct device *dev)
{
	return container_of(dev->driver, struct amba_driver, drv);
}

static int rig_bus_probe(struct device *dev)
{
	struct rig *rig = rig_of(dev);

	if (rig->model->compatible)
		return to_platform_driver(dev->driver)->probe(&rig->platform);

	/* An AMBA driver finds its device awake. ARM's own variant is the first of its table. */
	rig->amba.irq[0] = rig->irq;
	pm_runtime_get_noresume(dev);
	pm_runtime_set_active(dev);
	pm_runtime_enable(dev);

	return rig_amba_driver(dev)->probe(&rig->amba, rig_amba_driver(dev)->id_table);
}

static void rig_bus_remove(struct device *dev)
{
	struct rig *rig = rig_of(dev);

	if (rig->model->compatible) {
		to_platform_driver(dev->driver)->remove(&rig->platform);
		return;
	}

	/* Or spi-pl022.c frees its last transfer's DMA lists again, and crashes. */
	rig_pl022_board.enable_dma = false;
	rig_amba_driver(dev)->remove(&rig->amba);
}

static const struct bus_type rig_bus = {
	.name = "ssi-rig",
	.match = rig_bus_match,
	.probe = rig_bus_probe,
	.remove = rig_bus_remove,
};

int rig_add_driver(struct device_driver *driver, struct module *owner)
{
	driver->bus = &rig_bus;
	driver->owner = owner;

	return driver_register(driver);
}
EXPORT_SYMBOL_GPL(rig_add_driver);

const struct of_device_id *rig_match(struct device *dev)
{
	const struct of_device_id *id = dev->driver->of_match_table;

	while (*id->compatible && strcmp(id->compatible, rig_of(dev)->model->compatible))
		id++;

	return id;
}
EXPORT_SYMBOL_GPL(rig_match);

void __iomem *rig_registers(struct device *dev, struct resource **resource)
{
	if (resource)
		*resource = &rig_of(dev)->resource;

	return (__force void __iomem *)rig_of(dev)->registers;
}
EXPORT_SYMBOL_GPL(rig_registers);

unsigned long rig_clock_hz(struct device *dev)
{
	return rig_of(dev)->model->clock_hz;
}
EXPORT_SYMBOL_GPL(rig_clock_hz);

static void rig_latched(struct sim_port *port, ktime_t time, s64 position)
{
	rig_record(container_of(port, struct rig, port), RIG_LATCH, time, position);
}

static ssize_t rig_read_truth(struct file *file, char __user *buffer, size_t size, loff_t *offset)
{
	struct rig *rig = file->private_data;
	unsigned int copied;

	if (kfifo_is_full(&rig->truth))
		return -EOVERFLOW;

	return kfifo_to_user(&rig->truth, buffer, size, &copied) ?: copied;
}

static const struct file_operations rig_truth_file = {
	.open = simple_open,
	.read = rig_read_truth,
};

/* The words so far keep the old clock, and the interrupts move with those to come. */
static int rig_set_clock(void *data, u64 percent)
{
	struct rig *rig = data;
	unsigned long flags;
	u64 now = rig_enter(rig, &flags);

	rig->knobs.clock_percent = percent;
	rig_leave(rig, now, flags);

	return 0;
}

DEFINE_SIMPLE_ATTRIBUTE(rig_clock_file, NULL, rig_set_clock, "%llu\n");

static void rig_add_files(struct rig *rig)
{
	struct dentry *directory = debugfs_create_dir(dev_name(rig->dev), rig_directory);
	struct rig_knobs *knobs = &rig->knobs;

	debugfs_create_u32("latency_ns", 0600, directory, &knobs->latency_ns);
	debugfs_create_u32("jitter_ns", 0600, directory, &knobs->jitter_ns);
	debugfs_create_u32("read_ns", 0600, directory, &knobs->read_ns);
	debugfs_create_u32("write_ns", 0600, directory, &knobs->write_ns);
	debugfs_create_u32("dma_setup_ns", 0600, directory, &knobs->dma_setup_ns);
	debugfs_create_file("clock_percent", 0200, directory, rig, &rig_clock_file);
	debugfs_create_u32("hold_min_ns", 0600, directory, &knobs->hold_min_ns);
	debugfs_create_u32("hold_max_ns", 0600, directory, &knobs->hold_max_ns);
	debugfs_create_u32("hold_every_ns", 0600, directory, &knobs->hold_every_ns);
	debugfs_create_u32("aim_one_in", 0600, directory, &knobs->aim_one_in);
	debugfs_create_u32("max_hz", 0600, directory, &rig->port.max_hz);
	debugfs_create_u32("holds", 0400, directory, &rig->holds);
	debugfs_create_file("truth", 0400, directory, rig, &rig_truth_file);
	rig->directory = directory;
}

static void rig_release(struct device *dev)
{
	struct rig *rig = rig_of(dev);

	rig_lines_exit(rig);
	tasklet_kill(&rig->channels[RIG_TX].tasklet);
	tasklet_kill(&rig->channels[RIG_RX].tasklet);
	vfree(rig->records);
	vfree(rig->track.points);
	kfree(rig);
}

static int rig_add_device(struct rig *rig, u32 number)
{
	struct device *dev = rig->model->compatible ? &rig->platform.dev : &rig->amba.dev;
	struct device *host;
	int ret;

	if (rig->model->compatible) {
		rig->platform.name = rig->model->driver;
		rig->platform.id = -1;
	} else {
		dev->platform_data = &rig_pl022_board;
	}
	rig->dev = dev;
	dev->bus = &rig_bus;
	dev->release = rig_release;
	dev->coherent_dma_mask = DMA_BIT_MASK(64);
	dev->dma_mask = &dev->coherent_dma_mask;
	dev->dma_parms = &rig->dma_parameters;
	rig_dma_init(rig);

	ret = dev_set_name(dev, "%u", number) ?: device_register(dev);
	if (ret) {
		put_device(dev);
		return ret;
	}

	host = device_find_any_child(dev);
	if (!host) {
		device_unregister(dev);
		return -ENODEV;
	}

	rig->port.controller = container_of(host, struct spi_controller, dev);
	put_device(host);

	return 0;
}

static int rig_add(const struct rig_model *model, u32 number, bool has_dma, u64 seed)
{
	size_t truth_bytes = RIG_TRUTH_RECORDS * sizeof(struct rig_truth);
	struct rig *rig = kzalloc(sizeof(*rig), GFP_KERNEL);
	int ret;

	if (!rig)
		return -ENOMEM;

	rig->model = model;
	rig->has_dma = has_dma;
	rig->knobs.clock_percent = 100;
	rig->state.event = RIG_NEVER;
	rig->state.words_left = RIG_ENDLESS;
	rig->port.number = number;
	rig->port.latched = rig_latched;
	rig->port.controller_data = has_dma ? model->dma_settings : NULL;
	prandom_seed_state(&rig->random, seed);

	ret = rig_lines_init(rig);
	if (ret) {
		kfree(rig);
		return ret;
	}

	ret = rig_add_device(rig, number);
	if (ret)
		return ret;

	rig->records = vmalloc(truth_bytes);
	ret = rig->records ? kfifo_init(&rig->truth, rig->records, truth_bytes) : -ENOMEM;
	ret = ret ?: rig_lend(&rig->port);
	if (ret) {
		device_unregister(rig->dev);
		return ret;
	}

	rig_holds_init(rig);
	rig_add_files(rig);
	rig_track_init(rig);

	return 0;
}

/* "MODEL NUMBER DMA SEED" makes a controller for the encoder whose spi_bus is NUMBER. */
static ssize_t add_store(const struct bus_type *bus, const char *text, size_t length)
{
	u32 number, has_dma;
	char name[16];
	u64 seed;

	if (sscanf(text, "%15s %u %u %llu", name, &number, &has_dma, &seed) != 4)
		return -EINVAL;

	for (int i = 0; i < ARRAY_SIZE(rig_models); i++) {
		if (!strcmp(name, rig_models[i]->name))
			return rig_add(rig_models[i], number, has_dma, seed) ?: length;
	}

	return -ENOENT;
}
static BUS_ATTR_WO(add);

static ssize_t remove_store(const struct bus_type *bus, const char *number, size_t length)
{
	struct device *dev __free(put_device) = bus_find_device_by_name(bus, NULL, number);
	struct rig *rig;
	int ret;

	if (!dev)
		return -ENOENT;

	rig = rig_of(dev);
	ret = rig->port.withdraw(&rig->port);
	if (ret)
		return ret;

	debugfs_remove(rig->directory);
	hrtimer_cancel(&rig->hold_timer);
	device_unregister(dev);

	return length;
}
static BUS_ATTR_WO(remove);

/* It stays until the guest ends. */
static int __init rig_init(void)
{
	/* Looked up now, so that this module need not be built anew with the simulator. */
	rig_lend = symbol_get(ssi_sim_lend);
	if (!rig_lend || num_online_cpus() > 1) {
		pr_err("ssi-rig: needs ssi-encoder-sim, and a guest in virtual time\n");
		return -ENODEV;
	}

	/* UML takes every interrupt number, and uses only the first few. */
	if (IS_ENABLED(CONFIG_UML))
		irq_free_descs(NR_IRQS / 2, NR_IRQS / 2);

	rig_directory = debugfs_create_dir("ssi-rig", NULL);

	return bus_register(&rig_bus) ?: bus_create_file(&rig_bus, &bus_attr_add) ?:
	       bus_create_file(&rig_bus, &bus_attr_remove) ?: rig_clock_init();
}
module_init(rig_init);

MODULE_DESCRIPTION("Registers of SPI controllers, for Linux's own drivers");
MODULE_LICENSE("GPL");
