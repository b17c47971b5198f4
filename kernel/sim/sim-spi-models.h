/* SPDX-License-Identifier: GPL-2.0-only */
/* What sets one SPI controller apart from another. */
#ifndef SSI_SIM_SPI_MODELS_H
#define SSI_SIM_SPI_MODELS_H

#include <linux/types.h>

enum { SIM_SPI_IDEAL, SIM_SPI_BCM2835, SIM_SPI_MCSPI, SIM_SPI_LPSPI, SIM_SPI_DW, SIM_SPI_MODELS };
enum { SIM_MOSI_LOW, SIM_MOSI_LAST_BIT, SIM_MOSI_HIGH };

/**
 * struct sim_spi_model - a controller and its Linux driver
 * @driver_name: of the platform driver that stands in for it
 * @word_sizes: its bits_per_word_mask
 * @min_hz: the lowest rate that it admits to
 * @rate: the rate that it makes of a request, or 0 if the transfer fails
 * @reports_rate: it sets effective_speed_hz
 * @idle_cycles: clock cycles of rest after each word
 * @refill_ns: it has no FIFO; the CPU polls, and takes this long between two words
 * @poll_hz_per_byte: the CPU polls its FIFO if the rate exceeds this for each byte
 * @start_latency_ns: its FIFO is filled in an interrupt, up to this much later
 * @dma_min_bytes: from this length on, DMA feeds it, and of the above only the latency holds
 * @dma_idle_cycles: clock cycles of rest after each word then
 * @mosi_rest: MOSI's level between transfers, and in @idle_cycles
 * @autosuspend_ms: after this much rest its clock line drops; 0 for never
 */
struct sim_spi_model {
	const char *driver_name;
	u32 word_sizes;
	u32 min_hz;
	u32 (*rate)(u32 request_hz);
	bool reports_rate;
	u32 idle_cycles;
	u32 refill_ns;
	u32 poll_hz_per_byte;
	u32 start_latency_ns;
	u32 dma_min_bytes;
	u32 dma_idle_cycles;
	u32 mosi_rest;
	u32 autosuspend_ms;
};

extern const struct sim_spi_model sim_spi_models[SIM_SPI_MODELS];

#endif
