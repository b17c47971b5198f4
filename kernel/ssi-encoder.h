/* SPDX-License-Identifier: GPL-2.0-only */
/* Where the SSI encoder core meets its transports. */
#ifndef SSI_ENCODER_H
#define SSI_ENCODER_H

#include <linux/ktime.h>
#include <linux/pm.h>
#include <linux/processor.h>
#include <linux/timekeeping.h>
#include <linux/types.h>

/* Holds the longest double read, rounded up to whole words. */
#define SSI_BURST_WORDS		5

/**
 * struct ssi_burst - one train of clock pulses, and the data that it drew
 * @clocks: pulses wanted; the transport may send more
 * @clock_hz: highest clock rate
 * @stall_limit_ns: longest clock cycle that the encoder sits through
 * @bits: returns the data line at each pulse, from the top of the first word on
 * @start: returns the time of the first clock edge
 * @end: returns a time that is not before the last clock edge
 */
struct ssi_burst {
	unsigned int clocks;
	u32 clock_hz;
	u32 stall_limit_ns;
	u32 bits[SSI_BURST_WORDS];
	ktime_t start;
	ktime_t end;
};

/**
 * struct ssi_transport - a way to clock an encoder
 * @name: shown in sysfs
 * @read: sends a burst and may sleep. Sets its times even when it fails.
 *	  Returns 0, -ETIMEDOUT if the clock stalled, or another error.
 * @default_clock_hz: used unless the firmware names a clock rate
 * @max_clock_hz: highest rate that the firmware allows
 * @drops_idle_clock: the clock line may fall after a long rest
 */
struct ssi_transport {
	const char *name;
	int (*read)(struct ssi_transport *transport, struct ssi_burst *burst);
	u32 default_clock_hz;
	u32 max_clock_hz;
	bool drops_idle_clock;
};

/* For waits too short to sleep through. Returns the time at which it ended. */
static inline ktime_t ssi_spin_until(ktime_t deadline)
{
	ktime_t now;

	while (ktime_before(now = ktime_get(), deadline))
		cpu_relax();

	return now;
}

int ssi_encoder_probe(struct device *dev, struct ssi_transport *transport);

extern const struct dev_pm_ops ssi_encoder_pm_ops;

#endif
