// SPDX-License-Identifier: GPL-2.0-only
/* SSI through an SPI controller: SCLK is the clock and MISO the data. */

#include <linux/minmax.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/ptp_clock_kernel.h>
#include <linux/sched.h>
#include <linux/spi/spi.h>
#include <linux/timekeeping.h>

#include "compat.h"
#include "ssi-encoder.h"

struct ssi_spi {
	struct ssi_transport transport;
	struct spi_device *spi;
	struct spi_message message;
	struct spi_transfer transfer;
	struct ptp_system_timestamp stamps;
	unsigned int clocks;
	unsigned int words;
	u32 clock_hz;
	union {
		__be32 bytes[SSI_BURST_WORDS];
		u32 words[SSI_BURST_WORDS];
		u16 half_word;
	} rx __aligned(IIO_DMA_MINALIGN);
};

/* Some controllers pause the clock between words, so use as few as possible. */
static void ssi_spi_prepare(struct ssi_spi *bus, const struct ssi_burst *burst)
{
	struct spi_transfer *transfer = &bus->transfer;
	unsigned int bits = clamp(burst->clocks, 8U, 32U);

	while (bits <= 32 && !spi_is_bpw_supported(bus->spi, bits))
		bits++;
	if (bits > 32)
		bits = 8;

	bus->clocks = burst->clocks;
	bus->clock_hz = burst->clock_hz;
	bus->words = DIV_ROUND_UP(burst->clocks, bits);
	transfer->bits_per_word = bits;
	transfer->len = bus->words * roundup_pow_of_two(BITS_TO_BYTES(bits));
	transfer->speed_hz = burst->clock_hz;
	transfer->ptp_sts_word_post = bus->words - 1;

	if (bus->words > 1 && 2 * NSEC_PER_SEC / burst->clock_hz > burst->stall_limit_ns)
		dev_info_ratelimited(&bus->spi->dev,
				     "at %u Hz, one idle clock between words would restart the encoder\n",
				     burst->clock_hz);
}

/* Whether a transfer that took this long may have paused between two words for too long. */
static bool ssi_spi_overran(const struct ssi_spi *bus, s64 took_ns, u32 stall_limit_ns)
{
	const struct spi_transfer *transfer = &bus->transfer;
	u32 cycle_ns = NSEC_PER_SEC / (transfer->effective_speed_hz ?: transfer->speed_hz);
	u32 wire_ns = (bus->words * transfer->bits_per_word - 1) * cycle_ns;

	return bus->words > 1 && took_ns - wire_ns > stall_limit_ns;
}

static void ssi_spi_unpack(const struct ssi_spi *bus, u32 *words)
{
	unsigned int bits = bus->transfer.bits_per_word;
	unsigned int i;

	for (i = 0; i < DIV_ROUND_UP(bus->transfer.len, sizeof(*words)); i++) {
		if (bits == 8)
			words[i] = be32_to_cpu(bus->rx.bytes[i]);
		else if (bits <= 16)
			words[i] = (u32)bus->rx.half_word << (32 - bits);
		else
			words[i] = bus->rx.words[i] << (32 - bits);
	}
}

static int ssi_spi_read(struct ssi_transport *transport, struct ssi_burst *burst)
{
	struct ssi_spi *bus = container_of(transport, struct ssi_spi, transport);
	ktime_t wall_offset = ktime_mono_to_real(0);
	unsigned long sleeps = current->nvcsw;
	ktime_t before, after;
	int ret;

	if (burst->clocks != bus->clocks || burst->clock_hz != bus->clock_hz)
		ssi_spi_prepare(bus, burst);

	burst->start = ktime_get();
	ret = spi_sync(bus->spi, &bus->message);
	burst->end = ktime_get();
	if (ret)
		return -EIO;

	/*
	 * The SPI core stamps the transfer after any wait for a shared bus, but
	 * on the wall clock. Those stamps are useless if the wall clock was set.
	 */
	before = timespec64_to_ktime(bus->stamps.pre_ts) - wall_offset;
	after = timespec64_to_ktime(bus->stamps.post_ts) - wall_offset;
	if (ktime_mono_to_real(0) == wall_offset && before >= burst->start && after >= before)
		burst->start = before;
	else
		after = burst->end;

	/*
	 * No controller reports a stall. If we never slept, the CPU fed it word
	 * by word, and an interrupt may have held the clock. If we did, it ran
	 * from its FIFO, and the time taken is mostly our own waking.
	 */
	if (current->nvcsw == sleeps &&
	    ssi_spi_overran(bus, after - burst->start, burst->stall_limit_ns))
		return -ETIMEDOUT;

	ssi_spi_unpack(bus, burst->bits);

	return 0;
}

static int ssi_spi_probe(struct spi_device *spi)
{
	struct device *dev = &spi->dev;
	struct ssi_spi *bus;
	int ret;

	bus = devm_kzalloc(dev, sizeof(*bus), GFP_KERNEL);
	if (!bus)
		return -ENOMEM;

	/* The clock idles high: mode 2, or mode 3 if the firmware says spi-cpha. */
	spi->mode |= SPI_CPOL;
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(dev, ret, "controller cannot idle its clock high\n");

	bus->spi = spi;
	bus->transfer.rx_buf = &bus->rx;
	bus->transfer.ptp_sts = &bus->stamps;
	spi_message_init_with_transfers(&bus->message, &bus->transfer, 1);

	bus->transport.name = "spi";
	bus->transport.read = ssi_spi_read;
	bus->transport.drops_idle_clock = true;
	bus->transport.max_clock_hz = spi->max_speed_hz ?: U32_MAX;
	bus->transport.default_clock_hz = bus->transport.max_clock_hz;

	return ssi_encoder_probe(dev, &bus->transport);
}

static const struct of_device_id ssi_spi_of_match[] = {
	{ .compatible = "ssi-encoder" },
	{ }
};
MODULE_DEVICE_TABLE(of, ssi_spi_of_match);

static const struct spi_device_id ssi_spi_ids[] = {
	{ "ssi-encoder" },
	{ }
};
MODULE_DEVICE_TABLE(spi, ssi_spi_ids);

static struct spi_driver ssi_spi_driver = {
	.driver = {
		.name = "ssi-encoder-spi",
		.of_match_table = ssi_spi_of_match,
		.pm = pm_sleep_ptr(&ssi_encoder_pm_ops),
	},
	.id_table = ssi_spi_ids,
	.probe = ssi_spi_probe,
};
module_spi_driver(ssi_spi_driver);

MODULE_DESCRIPTION("SSI absolute encoder on an SPI controller");
MODULE_LICENSE("GPL");
MODULE_IMPORT_NS(SSI_NAMESPACE);
