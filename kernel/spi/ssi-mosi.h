/* SPDX-License-Identifier: GPL-2.0-only */
/* State that the parts of the transport with the clock on MOSI share. A byte is a clock cycle. */
#ifndef SSI_MOSI_H
#define SSI_MOSI_H

#include <linux/completion.h>

#include "ssi-oversampled.h"
#include "ssi-spi.h"

/* MOSI high is clock low. Some controllers drop MOSI between bytes, so a pulse ends low. */
#define SSI_MOSI_PULSE		((u8)GENMASK(7, SSI_SLOTS - SSI_RISE_SLOT))
/* Long enough for DMA on every controller that was studied. */
#define SSI_MOSI_DMA_BYTES	192U
/* A timestamp may be 5 us late, and reading the time takes some of that. */
#define SSI_MOSI_LATE_NS	2000
/* A short that begins anew with each of so many frames is no longer intermittent. */
#define SSI_ZERO_FRAMES		24

/* One kind of transfer; a controller may have gaps in one and not another. */
struct ssi_mosi_kind {
	struct ssi_judge *judge;	/* of these transfers */
	/* which of the judge's lengths a transfer of one frame has */
	enum ssi_length length;
	unsigned int bytes;		/* how long that is */
	unsigned int pulses;		/* in a frame, with any tail */
	u32 unsure_ns;			/* how early the reckoning by bytes can make a timestamp */
	unsigned int delay;		/* the line delay, in slots */
	/* when a frame last agreed with it, or 0 if it is yet to be found */
	ktime_t delay_seen;
	struct ssi_backoff search;	/* rests while it cannot be found */
	bool delay_proven;		/* a frame that no short could give has agreed with it */
	int usual_start;		/* the slot of BiSS-C's start bit of late, or 0 */
};

/* One transfer, and the frames in it. */
struct ssi_mosi_transfer {
	struct ssi_spi_transfer timed;	/* the message */
	struct ssi_transport *transport;	/* for a block, the one to tell of its end */
	struct completion done;		/* completed after that */
	unsigned int frames;		/* how many it has */
	u16 offsets[SSI_BLOCK_FRAMES_MAX];	/* the first byte of each */
	u8 *tx;				/* the clock */
	u8 *rx;				/* the oversampled data line */
};

/* The blocks under way. */
struct ssi_mosi_queue {
	struct ssi_mosi_kind kind;
	u32 period_ns;			/* between ticks */
	unsigned int bytes;		/* the most in a block */
	unsigned int sent;		/* number of blocks, which take turns in the transfers */
	unsigned int finished;		/* of those, how many have had all their frames taken */
	unsigned int taken;		/* frames of the oldest that have been */
	int error;			/* if its frames are lost */
	u32 byte_ps;			/* from which their times are reckoned */
	ktime_t last_end;		/* of the last block that was finished, or 0 */
	u32 gap_ns;			/* the shortest time between two blocks */
};

/* An encoder whose clock is on MOSI. */
struct ssi_mosi {
	struct ssi_spi bus;
	unsigned int capacity;		/* the most bytes in a transfer */
	struct ssi_request request;	/* the one that the members below are for */
	/* the cycle that was asked for, or the real one if that is shorter */
	u32 fastest_ps;
	/* the pause, which also lets the encoder get over MOSI's idle level */
	unsigned int head_bytes;
	unsigned int delay_bytes;	/* the longest line delay */
	bool long_sleeps;		/* long transfers leave the CPU free */
	u32 long_overhead_ns;		/* and take this much beyond their bytes */
	/* frames in a row that had nothing but zeros after their start bit */
	unsigned int zeros;
	struct ssi_judge frame_judge;	/* of transfers with one frame */
	struct ssi_mosi_kind singles[SSI_LENGTHS];	/* those, without and with a tail */
	struct ssi_judge block_judge;	/* of blocks */
	struct ssi_mosi_queue queue;
	/* outside blocks, the first is for frames and the second for measuring */
	struct ssi_mosi_transfer transfers[SSI_BLOCKS_UNDER_WAY];
};

static inline struct ssi_mosi *to_ssi_mosi(struct ssi_transport *transport)
{
	return container_of(transport, struct ssi_mosi, bus.transport);
}

/* Rounded up. */
static inline unsigned int ssi_ns_to_bytes(u32 ns, u32 byte_ps)
{
	return DIV_ROUND_UP_ULL(1000ULL * ns, byte_ps);
}

/* Without DMA the clock rests whenever the CPU is late for the FIFO, in the calibration too. */
static inline bool ssi_mosi_has_dma(const struct ssi_mosi *mosi)
{
	return mosi->bus.spi->controller->can_dma;
}

/* With a delay above half a cycle, bits are in the cable between two pulses. */
static inline bool ssi_mosi_long_cable(const struct ssi_mosi_kind *kind)
{
	return kind->delay > SSI_SLOTS / 2;
}

/* ssi-mosi-transfer.c */
int ssi_mosi_transfers_init(struct ssi_mosi *mosi);
unsigned int ssi_mosi_idle_bytes(const struct ssi_mosi *mosi);
void ssi_mosi_clear(struct ssi_mosi *mosi, struct ssi_mosi_transfer *xfer, unsigned int bytes);
int ssi_mosi_sync(struct ssi_mosi *mosi, struct ssi_mosi_transfer *xfer);
void ssi_mosi_async(struct ssi_mosi *mosi, struct ssi_mosi_transfer *xfer);
int ssi_mosi_wait(struct ssi_mosi_transfer *xfer);
int ssi_mosi_calibrate(struct ssi_mosi *mosi, struct ssi_calibration *clock, unsigned int brief,
		       unsigned int lengthy);

/* ssi-mosi-frame.c */
void ssi_mosi_judge(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind, enum ssi_length length,
		    const struct ssi_mosi_transfer *xfer);
int ssi_mosi_send_frame(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind);
enum ssi_finding ssi_mosi_read_frame(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind,
				     const u8 *samples, unsigned int more,
				     struct ssi_result *result);
void ssi_mosi_show_delay(struct ssi_mosi *mosi, const struct ssi_mosi_kind *kind, int delay);

/* ssi-mosi-delay.c */
int ssi_mosi_find_delay(struct ssi_mosi *mosi, struct ssi_mosi_kind *kind);

/* ssi-mosi-block.c */
extern const struct ssi_block_ops ssi_mosi_block_ops;

#endif
