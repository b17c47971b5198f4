// SPDX-License-Identifier: GPL-2.0-only
/*
 * The controllers, as their drivers in Linux 6.12 treat a transfer. The times
 * that a CPU takes are not in those drivers, and are estimates.
 */

#include <linux/math.h>
#include <linux/spi/spi.h>

#include "sim-spi-models.h"

#define SIM_BCM2835_CORE_HZ	500000000U	/* Raspberry Pi 4 */
#define SIM_MCSPI_REF_HZ	48000000U
#define SIM_LPSPI_PER_HZ	50000000U	/* i.MX 93 */
#define SIM_DW_SSI_HZ		200000000U	/* Raspberry Pi 5 */
#define SIM_BEYOND_FIFO_BYTES	65

static u32 sim_ideal_rate(u32 request_hz)
{
	return request_hz;
}

static u32 sim_even_divider_rate(u32 source_hz, u32 request_hz)
{
	return source_hz / round_up(DIV_ROUND_UP(source_hz, request_hz), 2);
}

static u32 sim_bcm2835_rate(u32 request_hz)
{
	return sim_even_divider_rate(SIM_BCM2835_CORE_HZ, request_hz);
}

static u32 sim_mcspi_rate(u32 request_hz)
{
	return SIM_MCSPI_REF_HZ / DIV_ROUND_UP(SIM_MCSPI_REF_HZ, request_hz);
}

/* A divider of up to 257, after a prescaler that an erratum limits to 2. */
static u32 sim_lpspi_rate(u32 request_hz)
{
	u32 divider = DIV_ROUND_UP(SIM_LPSPI_PER_HZ, request_hz);

	if (divider > 257)
		divider = round_down(divider, 2);

	return divider > 2 * 257 ? 0 : SIM_LPSPI_PER_HZ / divider;
}

static u32 sim_dw_rate(u32 request_hz)
{
	return sim_even_divider_rate(SIM_DW_SSI_HZ, request_hz);
}

const struct sim_spi_model sim_spi_models[] = {
	[SIM_SPI_IDEAL] = {
		.driver_name = "ssi-sim-ideal",
		.word_sizes = SPI_BPW_MASK(8),
		.min_hz = 10000,
		.rate = sim_ideal_rate,
		.dma_min_bytes = SIM_BEYOND_FIFO_BYTES,
		.autosuspend_ms = 2000,
	},
	[SIM_SPI_BCM2835] = {
		.driver_name = "ssi-sim-bcm2835",
		.word_sizes = SPI_BPW_MASK(8),
		.rate = sim_bcm2835_rate,
		.reports_rate = true,
		.idle_cycles = 1,
		.poll_hz_per_byte = 300000,
		.dma_min_bytes = 96,
	},
	[SIM_SPI_MCSPI] = {
		.driver_name = "ssi-sim-mcspi",
		.word_sizes = SPI_BPW_RANGE_MASK(4, 32),
		.min_hz = SIM_MCSPI_REF_HZ >> 15,
		.rate = sim_mcspi_rate,
		.refill_ns = 700,
		.dma_min_bytes = 160,
		.mosi_rest = SIM_MOSI_LAST_BIT,
		.autosuspend_ms = 2000,
	},
	[SIM_SPI_LPSPI] = {
		.driver_name = "ssi-sim-lpspi",
		.word_sizes = SPI_BPW_RANGE_MASK(8, 32),
		.rate = sim_lpspi_rate,
		.dma_min_bytes = SIM_BEYOND_FIFO_BYTES,
		/* With DMA, the driver lets the chip select go after each word. */
		.dma_idle_cycles = 1,
		.mosi_rest = SIM_MOSI_LAST_BIT,
		.autosuspend_ms = 50,
	},
	[SIM_SPI_DW] = {
		.driver_name = "ssi-sim-dw",
		.word_sizes = SPI_BPW_RANGE_MASK(4, 32),
		.rate = sim_dw_rate,
		.reports_rate = true,
		.start_latency_ns = 8000,
		.dma_min_bytes = SIM_BEYOND_FIFO_BYTES,
		/* Its driver does not say, so it stands for those that do this, such as ECSPI. */
		.mosi_rest = SIM_MOSI_HIGH,
	},
};
