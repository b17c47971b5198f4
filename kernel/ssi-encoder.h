/* SPDX-License-Identifier: GPL-2.0-only */
/* Where the SSI encoder core meets its transports. */
#ifndef SSI_ENCODER_H
#define SSI_ENCODER_H

#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/pm.h>
#include <linux/processor.h>
#include <linux/timekeeping.h>
#include <linux/types.h>

/* The most that the core asks for, and room for what a transport adds to it. */
#define SSI_BURST_CLOCKS_MAX	192
#define SSI_BURST_WORDS		16
#define SSI_BLOCK_FRAMES_MAX	64
/* One on the wire, and one that follows it without waiting for the core. */
#define SSI_BLOCKS_UNDER_WAY	2

enum ssi_stall_cause {
	SSI_STALL_INTERRUPTED,
	SSI_STALL_SLOW_CLOCK,
	SSI_STALL_WORD_GAP,
	SSI_STALL_CAUSES
};

/**
 * struct ssi_burst - one train of clock pulses, and the data that it drew
 * @await_encoder: call before each train; keeps the pause after @end, and may sleep
 * @block_ended: call once for each block that was sent, from any context
 * @clocks: pulses wanted; the transport may send more
 * @clock_hz: highest clock rate
 * @stall_limit_ns: longest clock cycle that the encoder sits through
 * @pause_ns: the rest that the encoder needs between frames
 * @copy_clocks: pulses after which a ring-shift encoder repeats itself, or 0
 * @starts_high: the first pulse of a frame draws a 1
 * @ends_low: the core rejects a burst that is all ones
 * @acknowledges: the third pulse draws the first 0
 * @unhurried: nothing waits for the next frame, so there is time to measure
 * @bits: returns the data line at each pulse, from the top of the first word on
 * @unclear: returns that the data did not keep to the place where it was sampled
 * @start: returns the time of the first clock edge
 * @end: returns a time that is not before the last clock edge
 * @gap_clocks: returns after how many pulses the clock may pause each time, or 0
 * @has_gaps: returns that it seems to do so
 * @slept_ns: the transport adds the time for which it left the CPU to others
 * @stall_cause: the transport sets it if it knows better than an interrupt
 */
struct ssi_burst {
	void (*await_encoder)(struct ssi_burst *burst);
	void (*block_ended)(struct ssi_burst *burst);
	unsigned int clocks;
	u32 clock_hz;
	u32 stall_limit_ns;
	u32 pause_ns;
	unsigned int copy_clocks;
	bool starts_high;
	bool ends_low;
	bool acknowledges;
	bool unhurried;
	u32 bits[SSI_BURST_WORDS];
	bool unclear;
	ktime_t start;
	ktime_t end;
	unsigned int gap_clocks;
	bool has_gaps;
	s64 slept_ns;
	enum ssi_stall_cause stall_cause;
};

struct ssi_transport;

/**
 * struct ssi_block_ops - for a transport that can time many frames without the CPU
 * @prepare: gets ready for blocks of up to @frames, on ticks at multiples of @period_ns.
 *	     May sleep. Returns 0, or an error if frames must go one by one for now.
 * @send: queues a block for the ticks from @tick on, after any that is under way.
 *	  Returns how many frames it has, which is at least one.
 * @take: like &ssi_transport.read, for the next frame that was sent; waits for its block
 *
 * The burst is the same throughout. Nothing else is called while frames are yet to be taken.
 */
struct ssi_block_ops {
	int (*prepare)(struct ssi_transport *transport, struct ssi_burst *burst, u32 period_ns,
		       unsigned int frames);
	unsigned int (*send)(struct ssi_transport *transport, struct ssi_burst *burst,
			     ktime_t tick, unsigned int frames);
	int (*take)(struct ssi_transport *transport, struct ssi_burst *burst);
};

/**
 * struct ssi_transport - a way to clock an encoder
 * @name: shown in sysfs
 * @controller: the device that makes the clock, if the CPU does not
 * @read: sends a burst, more than once if need be, and may sleep. Sets its times
 *	  even when it fails. Returns 0, -ETIMEDOUT if the clock stalled, -EINVAL
 *	  if it cannot make that clock, -EMSGSIZE if not that pause, or another error.
 * @blocks: or NULL
 * @keeps_pause: each of its bursts begins with the pause
 * @measures_delay: @read keeps @line_delay_ns up to date
 * @default_clock_hz: used unless the firmware names a clock rate
 * @min_clock_hz: lowest rate that the controller admits to
 * @max_clock_hz: highest rate that the firmware allows
 * @cycle_ns: the real clock's mean cycle, which @read keeps up to date; 0 if unknown
 * @line_delay_ns: from a clock edge to the data that it draws; negative if unknown
 */
struct ssi_transport {
	const char *name;
	struct device *controller;
	int (*read)(struct ssi_transport *transport, struct ssi_burst *burst);
	const struct ssi_block_ops *blocks;
	bool keeps_pause;
	bool measures_delay;
	u32 default_clock_hz;
	u32 min_clock_hz;
	u32 max_clock_hz;
	u32 cycle_ns;
	s32 line_delay_ns;
};

/* Ticks are multiples of the period, so encoders at one rate are in phase. */
static inline ktime_t ssi_tick_after(ktime_t time, u32 period_ns)
{
	return (div_u64(time, period_ns) + 1) * period_ns;
}

/* A frame of a block is timed in advance, so it may be this early and still count for a tick. */
static inline u32 ssi_tick_lead_ns(u32 period_ns)
{
	return period_ns / 8;
}

static inline bool ssi_burst_bit(const struct ssi_burst *burst, unsigned int clock)
{
	return burst->bits[clock / 32] >> (31 - clock % 32) & 1;
}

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
