/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * SPI controllers as Linux's own drivers see them. All are one shifter between two FIFOs, with
 * an interrupt and two DMA channels; a model says what a controller's registers do to those.
 * The guest has one CPU, so turning interrupts off is the only lock.
 */
#ifndef RIG_H
#define RIG_H

#include <linux/amba/bus.h>
#include <linux/bitfield.h>
#include <linux/dmaengine.h>
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/kfifo.h>
#include <linux/platform_device.h>
#include <linux/prandom.h>
#include <linux/spi/spi.h>

#include "hardware.h"
#include "sim-port.h"

#define RIG_REGISTER_BYTES	256
#define RIG_FIFO_WORDS		64
#define RIG_ENDLESS		U32_MAX
/* The shifter's times are monotonic, in 256ths of a nanosecond. */
#define RIG_TIME_SHIFT		8
#define RIG_NEVER		U64_MAX

#define REG(rig, offset)	((rig)->registers[(offset) / 4])

enum { RIG_TX, RIG_RX, RIG_IRQ, RIG_LINES };

struct rig;

/**
 * struct rig_model - one kind of controller
 * @name: as given to "add"
 * @driver: the name of Linux's driver
 * @compatible: the variant, or NULL on the AMBA bus
 * @clock_hz: its input clock
 * @timeout_cycles: after this much rest, rig_state.timed_out is set
 * @dma_settings: what its devices need as controller_data to get DMA
 * @read: returns a register's value
 * @write: acts on a value that is in the register already, and brings rig.setup up to date
 * @irq: the level of its interrupt line
 * @begin_word: optional; may change the word's length and gap in rig.state
 */
struct rig_model {
	const char *name;
	const char *driver;
	const char *compatible;
	u32 clock_hz;
	u32 timeout_cycles;
	void *dma_settings;
	u32 (*read)(struct rig *rig, u32 offset);
	void (*write)(struct rig *rig, u32 offset, u32 value);
	bool (*irq)(const struct rig *rig);
	void (*begin_word)(struct rig *rig);
};

/* What the registers ask of the shifter. */
struct rig_setup {
	u32 divider;
	u32 mode;		/* SPI_CPOL and SPI_CPHA */
	u32 bits;
	u32 gap_half_cycles;	/* after each word */
	u32 mosi_rest;
	u32 depth;		/* of each FIFO */
	bool running;
	bool repeats;		/* sending a word leaves it in the FIFO */
	bool irq_enabled;
	bool dma[2];
};

/* All that changes while the CPU does nothing, except for the data. */
struct rig_state {
	u64 event;		/* the word's end, or the timeout */
	u64 ready;		/* the end of the gap */
	u64 raised[RIG_LINES];	/* when each interrupt came up, or 0 */
	u32 level[2];		/* of the FIFOs */
	u32 dma_words[2];	/* yet to be moved */
	u32 words_left;		/* that may begin */
	u32 burst_bits;		/* yet to be sent, for ECSPI */
	u32 bits;
	u32 gap_half_cycles;
	bool shifting;
	bool timed_out;
};

/* Each is a file in debugfs; Documentation/internals/controllers.md says what they do. */
struct rig_knobs {
	u32 latency_ns, jitter_ns, read_ns, write_ns, dma_setup_ns, clock_percent;
	u32 hold_min_ns, hold_max_ns, hold_every_ns, aim_one_in;
};

struct rig_line {
	struct rig *rig;
	struct hrtimer timer;
	u64 armed_for;
	u32 delay_ns;
};

struct rig_channel {
	struct rig *rig;
	struct dma_chan chan;
	struct dma_async_tx_descriptor finite, endless, *submitted;
	struct tasklet_struct tasklet;
	u8 *memory;
	u32 bytes;
};

enum {
	RIG_LATCH,	/* the encoder took this position */
	RIG_START,	/* a transfer's first word, this many nanoseconds after the call */
	RIG_PAUSE,	/* a later word waited this many nanoseconds */
};

/* A record of the file "truth". */
struct rig_truth {
	s64 kind;
	s64 time;
	s64 value;
};

/* Positions in 256ths of a count, one every 25 us, between which the machine moves evenly. */
struct rig_track {
	s64 *points;
	s64 count;
	u64 start_ns;
};

struct rig {
	u32 registers[RIG_REGISTER_BYTES / 4];	/* first, so that an address leads here */
	const struct rig_model *model;
	struct rig_setup setup;
	struct rig_state state;
	struct rig_knobs knobs;
	struct rnd_state random;

	u32 fifo[2][RIG_FIFO_WORDS];
	u32 oldest[2];
	u32 received;
	bool foreseeing;	/* only rig.state may change */
	bool changed;		/* by this access */
	bool in_handler;
	ktime_t called;		/* of a transfer whose first word has not begun, or 0 */
	ktime_t paused;		/* the end of the last pause on record */

	int irq;
	struct rig_line lines[RIG_LINES];
	bool has_dma;
	struct device_dma_parameters dma_parameters;
	struct dma_device dma;
	struct rig_channel channels[2];

	struct hrtimer hold_timer;
	u32 polled, polls;	/* the value last read, and how often in a row */
	u32 writes, aimed_write, turn, holds;
	int (*transfer_one)(struct spi_controller *controller, struct spi_device *spi,
			    struct spi_transfer *transfer);

	union {
		struct platform_device platform;
		struct amba_device amba;
	};
	struct device *dev;	/* of one of those */
	struct resource resource;
	struct dentry *directory;
	struct sim_port port;
	struct rig_track track;
	DECLARE_KFIFO_PTR(truth, struct rig_truth);
	struct rig_truth *records;	/* its memory */
} __aligned(RIG_REGISTER_BYTES);

extern const struct rig_model rig_bcm2835, rig_dw, rig_imx, rig_lpspi, rig_mcspi, rig_pl022;

/* The drivers use a device's other pointers themselves. */
static inline struct rig *rig_of(struct device *dev)
{
	return container_of(dev->dma_parms, struct rig, dma_parameters);
}

static inline u32 rig_flag(bool set, u32 flag)
{
	return set ? flag : 0;
}

static inline bool rig_done(const struct rig *rig)
{
	return !rig->state.shifting && !rig->state.level[RIG_TX];
}

static inline void rig_record(struct rig *rig, s64 kind, ktime_t time, s64 value)
{
	kfifo_put(&rig->truth, ((struct rig_truth){ kind, time, value }));
}

static inline u32 rig_word_bytes(const struct rig *rig)
{
	return rig->setup.bits <= 16 ? BITS_TO_BYTES(rig->setup.bits) : 4;
}

/* Of tools/vm/uml-counted-time.h. */
extern unsigned int counted_block_ns;

/* clock-qemu.c or clock-uml.c */
int rig_clock_init(void);
u64 rig_stop_clock(unsigned long *flags);
void rig_start_clock(unsigned long flags);
void rig_spend(u32 ns);

/* shifter.c; call with the clock stopped */
void rig_push(struct rig *rig, int fifo, u32 word);
u32 rig_pop(struct rig *rig, int fifo);
void rig_settle(struct rig *rig, u64 now);
void rig_run(struct rig *rig, u64 until);
void rig_foresee(struct rig *rig, u64 raised[RIG_LINES]);

/* lines.c */
int rig_lines_init(struct rig *rig);
void rig_lines_exit(struct rig *rig);
u64 rig_enter(struct rig *rig, unsigned long *flags);
void rig_leave(struct rig *rig, u64 now, unsigned long flags);

/* dma.c */
void rig_dma_init(struct rig *rig);

/* track.c */
void rig_track_init(struct rig *rig);

/* access.c */
u32 rig_exponential(struct rig *rig, u32 mean);
void rig_holds_init(struct rig *rig);
void rig_may_hold(struct rig *rig);

#endif
