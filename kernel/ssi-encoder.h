/* SPDX-License-Identifier: GPL-2.0-only */
/* Where the SSI encoder core meets its transports. */
#ifndef SSI_ENCODER_H
#define SSI_ENCODER_H

#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/pm.h>
#include <linux/processor.h>
#include <linux/timekeeping.h>
#include <linux/types.h>

/* The most that the core asks for, and room for what a transport adds to it. */
#define SSI_BURST_CLOCKS_MAX	192
/* But BiSS-C, which is sent no tail, may take many pulses of a fast clock over its start bit. */
#define SSI_BISS_CLOCKS_MAX	518
#define SSI_BURST_WORDS		18
#define SSI_BLOCK_FRAMES_MAX	64
/* One on the wire, and one that follows it without waiting for the core. */
#define SSI_BLOCKS_UNDER_WAY	2
/* A timestamp that may be further off carries a warning. A timer tick takes about as long. */
#define SSI_TIME_ERROR_NS	20000
/* Few encoders and cables stand more. It bounds the default, and the clock on MOSI. */
#define SSI_CLOCK_HZ_USUAL	2000000
/* From selecting a chip to its first clock edge; an AS5040 needs this long. */
#define SSI_SELECT_NS		500

enum ssi_stall_cause {
	SSI_STALL_INTERRUPTED,
	SSI_STALL_SLOW_CLOCK,
	SSI_STALL_WORD_GAP,
	SSI_STALL_CAUSES
};

/* A burst of clock pulses, and what is known of the data that it draws. */
struct ssi_request {
	unsigned int clocks;		/* pulses wanted; the transport may send more */
	u32 clock_hz;			/* highest clock rate */
	u32 stall_limit_ns;		/* longest clock cycle that the encoder sits through */
	u32 pause_ns;			/* the rest that the encoder needs between frames */
	/* pulses after which a ring-shift encoder repeats itself, or 0 */
	unsigned int copy_clocks;
	/* the pulse that draws the position's top bit, counted from 0 */
	unsigned int position_start;
	unsigned int position_end;	/* the one after its lowest */
	bool gray;			/* the position is in Gray code */
	bool inverted;			/* every data bit arrives inverted */
	bool starts_high;		/* the first pulse of a frame draws a 1 */
	bool ends_low;			/* the last one draws a 0 */
	bool acknowledges;		/* the third draws the first 0, as in BiSS-C */
	/* nothing waits for the next frame, so there is time to measure */
	bool unhurried;
};

/* What a burst drew; it starts as zeros. */
struct ssi_result {
	/* the data line at each pulse, from the top of the first word on */
	u32 bits[SSI_BURST_WORDS];
	ktime_t start;			/* the time of the first clock edge */
	/* after how many pulses the clock may pause each time, or 0 */
	unsigned int gap_clocks;
	/* set if the transport knows better than an interrupt */
	enum ssi_stall_cause stall_cause;
	bool has_gaps;			/* the clock seems to pause at each of those places */
	bool starved;			/* for longer than any controller does by design */
	/* it may have done so for too long, which only a BiSS-C reply can show */
	bool may_have_paused;
	bool late;			/* and it took longer than others, as if it had */
	/* the data did not keep to the place where it was sampled */
	bool unclear;
	bool time_in_doubt;		/* start may be off by more than SSI_TIME_ERROR_NS */
	/* bits were in the cable between pulses, where a short pause loses them */
	bool long_cable;
};

/* An instant lies within it. */
struct ssi_window {
	ktime_t from;
	ktime_t to;
};

/* A word to and from a chip, which is selected for it. What it draws starts as zeros. */
struct ssi_word {
	u64 sent;			/* right-aligned, and the top bit first */
	unsigned int bits;		/* exactly so many pulses; a multiple of 8 */
	u32 clock_hz;			/* highest clock rate */
	u64 received;			/* like @sent */
	struct ssi_window selected;	/* when the select line became active */
	struct ssi_window released;	/* and inactive */
};

struct ssi_encoder;
struct ssi_transport;

/**
 * struct ssi_block_ops - for a transport that can time many frames without the CPU
 * @prepare: gets ready for blocks of up to @frames, on ticks at multiples of @period_ns.
 *	     May sleep. Returns 0, or an error if frames must go one by one for now.
 * @send: queues a block for the ticks from @tick on, after any that is under way.
 *	  Returns how many frames it has, or 0 if @prepare must be called again.
 * @take: like &ssi_transport.read, for the next frame that was sent; waits for its block
 *
 * The request is the same throughout. Nothing else is called while frames are yet to be taken.
 */
struct ssi_block_ops {
	int (*prepare)(struct ssi_transport *transport, const struct ssi_request *request,
		       u32 period_ns, unsigned int frames);
	unsigned int (*send)(struct ssi_transport *transport, const struct ssi_request *request,
			     ktime_t tick, unsigned int frames);
	int (*take)(struct ssi_transport *transport, const struct ssi_request *request,
		    struct ssi_result *result);
};

/* A way to clock an encoder. */
struct ssi_transport {
	const char *name;		/* shown in sysfs */
	struct device *controller;	/* the device that makes the clock, if the CPU does not */
	struct ssi_encoder *encoder;	/* set by the core */
	/*
	 * Sends a burst, more than once if need be, and may sleep. Returns 0, -ETIMEDOUT if the
	 * clock stalled, -EINVAL if it cannot make that clock, -EMSGSIZE if not that pause, or
	 * another error.
	 */
	int (*read)(struct ssi_transport *transport, const struct ssi_request *request,
		    struct ssi_result *result);
	/*
	 * NULL without a select line. May sleep. Returns 0, -EAGAIN if the word was sent but its
	 * reply may be lost, or an error as above.
	 */
	int (*exchange)(struct ssi_transport *transport, struct ssi_word *word);
	bool has_command_line;		/* without one, a chip is taken to hear zeros */
	const struct ssi_block_ops *blocks;	/* or NULL */
	bool keeps_pause;		/* each of its bursts begins with the pause */
	bool measures_delay;		/* it keeps @line_delay_ns up to date */
	u32 default_clock_hz;		/* used unless the firmware names a clock rate */
	u32 min_clock_hz;		/* lowest rate that the controller admits to */
	u32 max_clock_hz;		/* highest rate that the firmware allows */
	u32 cycle_ns;			/* the real clock's mean cycle; 0 if unknown */
	s32 line_delay_ns;		/* from a clock edge to its data; negative if unknown */
};

int ssi_encoder_probe(struct device *dev, struct ssi_transport *transport);

/* A transport calls these around each burst, and the third once for each block that it sent. */
void ssi_await_encoder(struct ssi_transport *transport);
void ssi_burst_ended(struct ssi_transport *transport, ktime_t end, s64 slept_ns);
void ssi_block_ended(struct ssi_transport *transport);

extern const struct dev_pm_ops ssi_encoder_pm_ops;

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

static inline bool ssi_bit(const u32 *bits, unsigned int clock)
{
	return bits[clock / 32] >> (31 - clock % 32) & 1;
}

/* Up to 64 bits from clock @first on, right-aligned. */
static inline u64 ssi_bits(const u32 *bits, unsigned int first, unsigned int count)
{
	u64 value = 0;

	while (count) {
		unsigned int skip = first % 32;
		unsigned int take = min(count, 32 - skip);

		value = value << take | bits[first / 32] << skip >> (32 - take);
		first += take;
		count -= take;
	}

	return value;
}

/* For waits too short to sleep through. Returns the time at which it ended. */
static inline ktime_t ssi_spin_until(ktime_t deadline)
{
	ktime_t now;

	while (ktime_before(now = ktime_get(), deadline))
		cpu_relax();

	return now;
}

/* For what costs ticks, and keeps failing or finding nothing new. */
struct ssi_backoff {
	ktime_t end;			/* it is not to be tried before this */
	unsigned int next_ms;		/* the rest after the next failure */
};

/* The first failure costs no rest, and then each four times that of the one before. */
static inline void ssi_back_off(struct ssi_backoff *backoff, ktime_t now, unsigned int most_ms)
{
	backoff->end = ktime_add_ms(now, backoff->next_ms);
	backoff->next_ms = clamp(4 * backoff->next_ms, 1U, most_ms);
}

#endif
