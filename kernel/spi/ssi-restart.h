/* SPDX-License-Identifier: GPL-2.0-only */
/* What the data of an SSI burst shows of a pause in its clock. */
#ifndef SSI_RESTART_H
#define SSI_RESTART_H

#include "../ssi-encoder.h"

/* Two for a speed, and one to see how well that predicts. */
#define SSI_HISTORY_FRAMES	3
/* A short that hits one frame in five spares so many in a row once in 1,000 times. */
#define SSI_WARY_FRAMES		32

/* The data of one burst. */
struct ssi_received {
	const u32 *bits;		/* as in struct ssi_result */
	/* how many; with twice the request's, the frame has a tail */
	unsigned int clocks;
	/* the clock can pause only after a multiple of this many pulses */
	unsigned int step;
	unsigned int blurred;		/* bits before a pause that it may have spoiled */
	bool by_dma;			/* which pauses at most once, as it starts */
	ktime_t time;			/* of its first clock edge */
	/* how much later a frame that began again can have done so */
	u32 span_ns;
};

/* The last frames that were whole; positions are shares of their range. */
struct ssi_history {
	u64 leading;			/* the first 64 bits of the newest */
	bool still;			/* the one before it had those too */
	u32 position;			/* of the newest */
	ktime_t time;			/* likewise */
	s32 moved;			/* since the one before it */
	u32 interval_ns;		/* in this time, or 0 if that was too long to predict by */
	u32 miss;			/* by how much the newest was off its prediction */
	unsigned int wary;		/* frames for which a short that was seen may come back */
};

enum ssi_evidence {
	SSI_SHOWS_NOTHING,
	SSI_SHOWS_CLEAN_TAIL,	/* which a restart leaves only if the frame ends in zeros */
	SSI_SHOWS_RESTART,
	SSI_SHOWS_OTHER_TAIL,	/* so the encoder has more to say than the format knows of */
	SSI_SHOWS_DEAD_LINE,	/* and the core will say so */
};

bool ssi_all_are(const u32 *bits, unsigned int first, unsigned int end, bool level);
enum ssi_evidence ssi_examine(const struct ssi_request *request, const struct ssi_received *data);
bool ssi_restart_ruled_out(const struct ssi_request *request, const struct ssi_received *data,
			   const struct ssi_history *history, bool clean_tail);
bool ssi_history_expects(const struct ssi_history *history, const struct ssi_request *request,
			 const struct ssi_received *data);
void ssi_history_add(struct ssi_history *history, const struct ssi_request *request,
		     const struct ssi_received *data);

static inline bool ssi_lacks_start(const struct ssi_request *request, const u32 *bits)
{
	return request->starts_high && !ssi_bit(bits, 0);
}

/* Call with every frame, whole or not. */
static inline void ssi_history_watch_line(struct ssi_history *history,
					  const struct ssi_request *request, const u32 *bits)
{
	if (ssi_lacks_start(request, bits))
		history->wary = SSI_WARY_FRAMES;
	else if (history->wary)
		history->wary--;
}

#endif
