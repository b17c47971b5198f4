// SPDX-License-Identifier: GPL-2.0-only
/* SSI through an SPI controller: SCLK is the clock and MISO the data. */

#include <linux/minmax.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/ptp_clock_kernel.h>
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
	union {
		__be32 bytes[SSI_BURST_WORDS];
		u32 words[SSI_BURST_WORDS];
		u16 half_word;
	} rx __aligned(IIO_DMA_MINALIGN);
};

/* Some controllers pause the clock between words, so use as few as possible. */
static void ssi_spi_size_transfer(struct ssi_spi *bus, unsigned int clocks)
{
	struct spi_transfer *transfer = &bus->transfer;
	unsigned int bits = clamp(clocks, 8U, 32U);

	while (bits <= 32 && !spi_is_bpw_supported(bus->spi, bits))
		bits++;
	if (bits > 32)
		bits = 8;

	transfer->bits_per_word = bits;
	transfer->len = DIV_ROUND_UP(clocks, bits) * roundup_pow_of_two(BITS_TO_BYTES(bits));
	bus->clocks = clocks;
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
	ktime_t stamp;
	int ret;

	if (burst->clocks != bus->clocks)
		ssi_spi_size_transfer(bus, burst->clocks);
	bus->transfer.speed_hz = burst->clock_hz;

	burst->start = ktime_get();
	ret = spi_sync(bus->spi, &bus->message);
	burst->end = ktime_get();
	if (ret)
		return ret;

	/*
	 * The SPI core stamps the transfer after any wait for a shared bus, but
	 * on the wall clock. That stamp is useless if the wall clock was set.
	 */
	stamp = ktime_sub(timespec64_to_ktime(bus->stamps.pre_ts), wall_offset);
	if (ktime_mono_to_real(0) == wall_offset)
		burst->start = clamp(stamp, burst->start, burst->end);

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
