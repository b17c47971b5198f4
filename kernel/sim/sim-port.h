/* SPDX-License-Identifier: GPL-2.0-only */
/* The encoder's pins, for an SPI controller that another module simulates. */
#ifndef SSI_SIM_PORT_H
#define SSI_SIM_PORT_H

#include <linux/ktime.h>

#include "sim-spi-models.h"

struct spi_controller;

/**
 * struct sim_word - one word on the wire
 * @start: monotonic, in 256ths of a nanosecond
 * @cycle: of SCLK, in 256ths of a nanosecond
 * @sent: on MOSI
 * @bits: its length
 * @mode: SPI_CPOL and SPI_CPHA
 */
struct sim_word {
	u64 start;
	u32 cycle;
	u32 sent;
	u32 bits;
	u32 mode;
};

/**
 * struct sim_port - a controller that is lent to the simulator, for one encoder
 * @number: the encoder with this spi_bus is wired to it
 * @controller: where the encoder's device is made
 * @max_hz: that device's spi-max-frequency, or 0 for the usual one
 * @controller_data: of that device
 * @latched: told of each position that the encoder takes for a frame
 * @moved: the counts to add to the simulator's own motion at that time
 * @shift: clocks a word, and returns what came back
 * @rest: between words, SCLK follows @mode, and MOSI is a SIM_MOSI_ level
 * @withdraw: ends the loan; fails while the encoder is live
 * @sim: the live encoder
 *
 * The simulator sets the last four. The times of @shift and @rest must not go back.
 */
struct sim_port {
	u64 number;
	struct spi_controller *controller;
	u32 max_hz;
	void *controller_data;
	void (*latched)(struct sim_port *port, ktime_t time, s64 position);
	s64 (*moved)(struct sim_port *port, ktime_t time);

	u32 (*shift)(struct sim_port *port, const struct sim_word *word);
	void (*rest)(struct sim_port *port, ktime_t time, u32 mode, u32 mosi);
	int (*withdraw)(struct sim_port *port);
	struct sim_device *sim;
};

int ssi_sim_lend(struct sim_port *port);

#endif
