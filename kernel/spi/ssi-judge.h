/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Whether the frames of an SPI transfer can be believed, with the clock on SCLK or on
 * MOSI. It is pure: durations, bits and the time are arguments.
 */
#ifndef SSI_JUDGE_H
#define SSI_JUDGE_H

#include "ssi-restart.h"

#define SSI_CALIBRATION_ROUNDS	8
/* A controller whose FIFO is kept fed idles for at most one cycle after this many. */
#define SSI_CYCLES_A_GAP	7

enum ssi_length { SSI_BRIEF, SSI_LENGTHY, SSI_LENGTHS };

/* One transfer, as the CPU saw it. */
struct ssi_span {
	/* the encoder's clock cycles in it, with or without a pulse */
	u32 clocks;
	u32 took_ns;			/* from before the first to after the last */
	bool slept;			/* the CPU did not attend it */
};

/* The real clock, from transfers of two lengths. */
struct ssi_calibration {
	u32 nominal_ps;			/* a cycle, as the controller claims to make it */
	/* a cycle in far longer transfers, or 0 if these are the longest */
	u32 long_ps;
	unsigned int rounds;		/* how many transfers of each length there have been */
	/* their durations, in rising order */
	u32 took_ns[SSI_LENGTHS][SSI_CALIBRATION_ROUNDS];
	struct ssi_span quickest[SSI_LENGTHS];	/* of each length; slept if all did */
	u32 cycle_ps[SSI_LENGTHS];	/* a cycle in each, with the gaps between words */
	u32 jitter_ns;			/* from the quickest transfer to the median one */
};

enum ssi_clock_state {
	SSI_CLOCK_UNKNOWN,	/* not calibrated, or it has become faster since */
	SSI_CLOCK_UNPROVEN,	/* the calibration may have a pause in it; only data counts */
	SSI_CLOCK_STEADY,	/* a transfer that is on time is whole */
};

enum ssi_timeliness {
	SSI_ON_TIME,
	SSI_LATE,		/* a pause, a slower clock, or only a late interrupt */
	SSI_OFF_TIME,		/* too early or too late for its frames to have a time */
};

enum ssi_finding {
	SSI_WHOLE,		/* or plainly faulty: the core may decode it */
	SSI_IN_DOUBT,
	SSI_RESTARTED,
};

/* What is known of one kind of transfer; it starts as zeros. */
struct ssi_judge {
	enum ssi_clock_state state;	/* of clock */
	struct ssi_calibration clock;	/* its calibration */
	/* tails in a row that have shown an unproven clock to be steady */
	unsigned int proofs;
	/* rises while transfers are late as a slower clock would make them */
	unsigned int misfit;
	u32 gained_ns;			/* how much quicker they are than when calibrated */
	unsigned int doubt;		/* rises with each late transfer, and else falls */
	unsigned int unsettled;		/* transfers until the quickest is about the best */
	struct ssi_backoff backoff;	/* of calibrations that find nothing new */
	struct ssi_span span;		/* the last transfer */
	/* how much longer that took than the quickest of its length */
	s32 excess_ns;
	enum ssi_timeliness timeliness;	/* what follows from that */
	bool time_in_doubt;		/* likewise */
	struct ssi_history history;	/* of the data */
};

static inline u64 ssi_clocks_to_ns(unsigned int clocks, u32 cycle_ps)
{
	return div_u64((u64)clocks * cycle_ps, 1000);
}

bool ssi_calibration_add(struct ssi_calibration *clock, const struct ssi_span spans[SSI_LENGTHS]);
u32 ssi_overhead_ns(const struct ssi_calibration *clock, enum ssi_length length);
u32 ssi_jitter_bound_ns(const struct ssi_calibration *clock);
bool ssi_clock_is_fast(const struct ssi_calibration *clock, u32 asked_hz);
u32 ssi_longest_pause_ns(const struct ssi_request *request, u32 cycle_ps);

bool ssi_judge_wants_calibration(const struct ssi_judge *judge, const struct ssi_request *request,
				 ktime_t now);
bool ssi_judge_wants_tail(const struct ssi_judge *judge);
void ssi_judge_calibrate(struct ssi_judge *judge, const struct ssi_request *request,
			 const struct ssi_calibration *clock, ktime_t now);
void ssi_judge_transfer(struct ssi_judge *judge, enum ssi_length length,
			const struct ssi_span *span, u32 tolerance_ns, u32 unsure_ns);
enum ssi_finding ssi_judge_frame(struct ssi_judge *judge, const struct ssi_request *request,
				 struct ssi_received data, struct ssi_result *result);

#endif
