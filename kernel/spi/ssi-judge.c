// SPDX-License-Identifier: GPL-2.0-only
/*
 * No controller reports a pause in its clock, and some misreport its rate: a
 * Raspberry Pi's firmware slows it at will. All that can be known is how long a
 * transfer took. If that is as long as the quickest of its length, it had no pause.
 * If it is longer, a pause and a late interrupt look alike, and the data decides.
 */

#include <linux/math.h>

#include "ssi-judge.h"

/* Equal transfers on a quiet CPU differ by this much. */
#define SSI_NOISE_NS		500
/* Long rounds cost ticks, so a few are enough: of the first length if they agree, or the second. */
#define SSI_FEWEST_ROUNDS	3
#define SSI_COSTLY_ROUND_NS	250000
#define SSI_BLOCK_ROUND_NS	2000000
/* Exponential jitter exceeds this many of its medians once in 64 times. */
#define SSI_JITTER_MEDIANS	6
/* A position whose time may be further off is of no use to a motion controller. */
#define SSI_TIME_LOST_NS	1000000
/* What even the quickest transfer may take beyond the controller's least set-up. */
#define SSI_SET_UP_SPREAD_NS	3000
/* A restart leaves a clean tail once in 128 times, or less often. */
#define SSI_PROOFS		4
/*
 * A slower clock makes each transfer late by the same time, and jitter does not. So the
 * clock is calibrated after four such transfers in a row, or 31 that are late anyhow.
 */
#define SSI_MISFIT_REPEATED	10
#define SSI_MISFIT_LIMIT	31
#define SSI_CALIBRATION_REST_MS	4000
/* Frames get a tail while more than one transfer in this many is late. */
#define SSI_DOUBT_TRANSFERS	16
/* Among fewer, a transfer with an interrupt at each end may never have had both on time. */
#define SSI_SETTLED_TRANSFERS	32

static u32 ssi_cycle_of(s64 ns, u32 half_clocks)
{
	return clamp_t(s64, div_s64(2000 * ns, half_clocks), 0, U32_MAX);
}

static u32 ssi_noise_ns(const struct ssi_calibration *clock)
{
	return SSI_NOISE_NS + clock->jitter_ns / 2;
}

/* What both lengths take once, be it overhead or a pause, drops out of their difference. */
static u32 ssi_slope_ps(const struct ssi_calibration *clock)
{
	const struct ssi_span *brief = &clock->quickest[SSI_BRIEF];
	const struct ssi_span *lengthy = &clock->quickest[SSI_LENGTHY];
	s64 more_ns = (s64)lengthy->took_ns - brief->took_ns;
	u32 more = lengthy->clocks - brief->clocks;
	u32 slope_ps = ssi_cycle_of(more_ns, 2 * more);
	u32 likely_ps = clock->long_ps ?: clock->nominal_ps;

	if (abs(more_ns - (s64)ssi_clocks_to_ns(more, likely_ps)) <= ssi_noise_ns(clock))
		return likely_ps;

	/* No controller is eight times too fast; its transfers are of two kinds. */
	return slope_ps < clock->nominal_ps / 8 ? U32_MAX : slope_ps;
}

static void ssi_fit(struct ssi_calibration *clock)
{
	u32 slope_ps = ssi_slope_ps(clock), long_ps = clock->long_ps;
	u32 gaps_ps = long_ps / SSI_CYCLES_A_GAP;
	unsigned int length;

	for (length = 0; length < SSI_LENGTHS; length++) {
		const struct ssi_span *span = &clock->quickest[length];
		u32 cycle_ps = slope_ps;

		/* Gaps explain no more. The rest is reading a FIFO out, or setting up DMA. */
		if (long_ps && (span->slept || slope_ps < long_ps - gaps_ps) &&
		    (u64)slope_ps - long_ps > gaps_ps)
			cycle_ps = long_ps;
		if (!span->slept && clock->quickest[SSI_LENGTHY].slept)
			cycle_ps = U32_MAX;

		/* The last edge comes half a cycle before the end of the last cycle. */
		clock->cycle_ps[length] = clamp(ssi_cycle_of(span->took_ns, 2 * span->clocks - 1),
						1000U, max(cycle_ps, 1000U));
	}
}

/* Takes in one transfer of each length. Returns whether the calibration is complete. */
bool ssi_calibration_add(struct ssi_calibration *clock, const struct ssi_span spans[SSI_LENGTHS])
{
	unsigned int length, i, last = clock->rounds++;
	u32 costly_ns, range_ns = 0;

	clock->jitter_ns = 0;
	for (length = 0; length < SSI_LENGTHS; length++) {
		u32 *took_ns = clock->took_ns[length];

		for (i = last; i && took_ns[i - 1] > spans[length].took_ns; i--)
			took_ns[i] = took_ns[i - 1];
		took_ns[i] = spans[length].took_ns;

		clock->quickest[length] = (struct ssi_span){
			.clocks = spans[length].clocks,
			.took_ns = took_ns[0],
			.slept = spans[length].slept && (!last || clock->quickest[length].slept),
		};
		clock->jitter_ns += (took_ns[last / 2] - took_ns[0]) / SSI_LENGTHS;
		range_ns = max(range_ns, took_ns[last] - took_ns[0]);
	}
	/* More is a clock that changed meanwhile. */
	clock->jitter_ns = min_t(u32, clock->jitter_ns, SSI_TIME_ERROR_NS);
	ssi_fit(clock);
	costly_ns = range_ns <= 2 * SSI_NOISE_NS ? SSI_COSTLY_ROUND_NS : SSI_BLOCK_ROUND_NS;

	return clock->rounds == SSI_CALIBRATION_ROUNDS ||
	       (clock->rounds >= SSI_FEWEST_ROUNDS &&
		clock->quickest[SSI_LENGTHY].took_ns > costly_ns);
}

/* What a transfer takes beyond its clocks, at best. */
u32 ssi_overhead_ns(const struct ssi_calibration *clock, enum ssi_length length)
{
	const struct ssi_span *span = &clock->quickest[length];

	return max_t(s64, span->took_ns - ssi_clocks_to_ns(span->clocks, clock->cycle_ps[length]),
		     0);
}

/* A transfer that is later than this stands out on this board. */
u32 ssi_jitter_bound_ns(const struct ssi_calibration *clock)
{
	return SSI_NOISE_NS + SSI_JITTER_MEDIANS * clock->jitter_ns;
}

/* Late brief transfers make the cycle seem short too, but nothing shortens a whole transfer. */
bool ssi_clock_is_fast(const struct ssi_calibration *clock, u32 asked_hz)
{
	const struct ssi_span *span = &clock->quickest[SSI_LENGTHY];

	return 4ULL * clock->cycle_ps[SSI_LENGTHY] * asked_hz <= 3000ULL * NSEC_PER_SEC &&
	       (u64)span->took_ns * asked_hz < (u64)(span->clocks - 1) * NSEC_PER_SEC;
}

/* What may be added to a rest of a cycle and a half, as between a Raspberry Pi's bytes. */
u32 ssi_longest_pause_ns(const struct ssi_request *request, u32 cycle_ps)
{
	s32 cycle_ns = cycle_ps / 1000;

	/* An encoder that works at a slow clock has a monoflop longer than its cycle. */
	return max_t(s32, request->stall_limit_ns - 3 * cycle_ns / 2, cycle_ns / 8);
}

static s32 ssi_excess_ns(const struct ssi_calibration *clock, enum ssi_length length,
			 const struct ssi_span *span)
{
	const struct ssi_span *quickest = &clock->quickest[length];
	s64 more_ps = ((s64)span->clocks - quickest->clocks) * clock->cycle_ps[length];
	/* A CPU that was held up finds the transfer done, and is spared its sleep. */
	u32 spared_ns = quickest->slept && !span->slept ? ssi_overhead_ns(clock, length) : 0;

	return (s64)span->took_ns + spared_ns - quickest->took_ns - div_s64(more_ps, 1000);
}

bool ssi_judge_wants_calibration(const struct ssi_judge *judge, const struct ssi_request *request,
				 ktime_t now)
{
	return judge->state == SSI_CLOCK_UNKNOWN || (request->unhurried && judge->misfit) ||
	       (judge->misfit >= SSI_MISFIT_LIMIT && now >= judge->backoff.end);
}

bool ssi_judge_wants_tail(const struct ssi_judge *judge)
{
	return judge->state != SSI_CLOCK_STEADY || judge->doubt > SSI_DOUBT_TRANSFERS;
}

/* Whether no pause fits into the calibration, or else no data could ever show one. */
static bool ssi_needs_no_proof(const struct ssi_calibration *clock,
			       const struct ssi_request *request)
{
	const struct ssi_span *span = &clock->quickest[SSI_LENGTHY];
	u32 cycle_ps = clock->cycle_ps[SSI_LENGTHY];

	if (2 * (cycle_ps / 1000) > request->stall_limit_ns)
		return false;

	return !request->ends_low ||
	       span->took_ns <= ssi_clocks_to_ns(span->clocks, min(cycle_ps, clock->nominal_ps)) +
				ssi_longest_pause_ns(request, cycle_ps);
}

/* Takes on a complete calibration. */
void ssi_judge_calibrate(struct ssi_judge *judge, const struct ssi_request *request,
			 const struct ssi_calibration *clock, ktime_t now)
{
	s32 brief_ns = ssi_excess_ns(&judge->clock, SSI_BRIEF, &clock->quickest[SSI_BRIEF]);
	s32 lengthy_ns = ssi_excess_ns(&judge->clock, SSI_LENGTHY, &clock->quickest[SSI_LENGTHY]);

	judge->misfit = 0;
	judge->gained_ns = 0;

	/* The same clock, with more of something that comes once in a transfer: maybe a pause. */
	if (judge->state == SSI_CLOCK_STEADY && brief_ns >= 0 &&
	    abs(lengthy_ns - brief_ns) <= 2 * ssi_noise_ns(clock)) {
		judge->clock.jitter_ns = clock->jitter_ns;
		ssi_back_off(&judge->backoff, now, SSI_CALIBRATION_REST_MS);
		return;
	}

	if (abs(brief_ns) > clock->quickest[SSI_BRIEF].took_ns / 8)
		judge->backoff = (struct ssi_backoff){ };
	ssi_back_off(&judge->backoff, now, SSI_CALIBRATION_REST_MS);
	judge->clock = *clock;
	judge->state = ssi_needs_no_proof(clock, request) ? SSI_CLOCK_STEADY : SSI_CLOCK_UNPROVEN;
	judge->proofs = 0;
	judge->doubt = 0;
	judge->unsettled = SSI_SETTLED_TRANSFERS;
}

/*
 * Holds a transfer against the quickest of about its length. Call once, before its frames.
 * Even if it is as quick, their timestamps may be early by @unsure_ns.
 */
void ssi_judge_transfer(struct ssi_judge *judge, enum ssi_length length,
			const struct ssi_span *span, u32 tolerance_ns, u32 unsure_ns)
{
	struct ssi_calibration *clock = &judge->clock;
	struct ssi_span *quickest = &clock->quickest[length];
	s32 excess_ns = ssi_excess_ns(clock, length, span);
	bool repeated = abs(excess_ns - judge->excess_ns) <= 2 * SSI_NOISE_NS + excess_ns / 16 &&
			excess_ns > (s64)ssi_jitter_bound_ns(clock);

	judge->span = *span;
	judge->excess_ns = excess_ns;
	/* Under jitter, even the quickest transfer so far was somewhat late. */
	unsure_ns += min_t(u32, clock->jitter_ns, SSI_TIME_ERROR_NS / 2) + SSI_SET_UP_SPREAD_NS;
	if (judge->unsettled) {
		judge->unsettled--;
		unsure_ns += clock->jitter_ns;
	}
	judge->time_in_doubt = abs(excess_ns) + unsure_ns > SSI_TIME_ERROR_NS;

	if (excess_ns < -(s64)(SSI_TIME_ERROR_NS / 2 + 2 * clock->jitter_ns))
		judge->state = SSI_CLOCK_UNKNOWN;
	if (judge->state == SSI_CLOCK_UNKNOWN || excess_ns > SSI_TIME_LOST_NS)
		judge->timeliness = SSI_OFF_TIME;
	else
		judge->timeliness = excess_ns > (s32)tolerance_ns ? SSI_LATE : SSI_ON_TIME;

	if (judge->timeliness != SSI_ON_TIME || excess_ns > SSI_TIME_ERROR_NS) {
		judge->misfit += judge->misfit && repeated ? SSI_MISFIT_REPEATED : 1;
		/* Where only a tail makes a transfer sleep, its late end is no reason for more. */
		if (quickest->slept && !clock->quickest[SSI_BRIEF].slept)
			judge->doubt = max_t(int, judge->doubt - 1, SSI_DOUBT_TRANSFERS);
		else
			judge->doubt = min(judge->doubt + SSI_DOUBT_TRANSFERS,
					   4U * SSI_DOUBT_TRANSFERS);
		return;
	}

	judge->misfit = 0;
	judge->doubt -= !!judge->doubt;

	/* Interrupts only ever add to a duration. That of a short block says little of a long. */
	if (excess_ns < 0 && span->clocks > quickest->clocks - quickest->clocks / 4) {
		quickest->took_ns -= min_t(u32, -excess_ns, quickest->took_ns);
		judge->gained_ns -= excess_ns;
		ssi_fit(clock);
	}
	/* Quicker by an eighth is a faster clock, however short the transfer. */
	if (judge->gained_ns > span->took_ns / 8 + 2 * clock->jitter_ns)
		judge->misfit = SSI_MISFIT_LIMIT;
}

/* Judges a frame of the last transfer, and notes in @result what doubt remains. */
enum ssi_finding ssi_judge_frame(struct ssi_judge *judge, const struct ssi_request *request,
				 struct ssi_received data, struct ssi_result *result)
{
	bool on_time = judge->timeliness == SSI_ON_TIME;
	bool timed = on_time && judge->state == SSI_CLOCK_STEADY;
	u32 cycle_ps = judge->clock.cycle_ps[SSI_LENGTHY];
	enum ssi_evidence evidence = SSI_SHOWS_NOTHING;

	result->time_in_doubt = judge->time_in_doubt;
	if (judge->timeliness == SSI_OFF_TIME)
		return SSI_IN_DOUBT;

	/* BiSS-C has a CRC, and clocks to spare. But what held up a CPU held up its words. */
	if (request->acknowledges) {
		result->may_have_paused = !timed;
		result->late = !on_time;
		if (on_time || (judge->span.slept && !result->unclear))
			return SSI_WHOLE;
		return SSI_IN_DOUBT;
	}

	data.time = result->start;
	data.span_ns = request->clocks * (cycle_ps / 1000) + max(judge->excess_ns, 0);
	if (!timed || data.clocks > request->clocks)
		evidence = ssi_examine(request, &data);
	if (evidence == SSI_SHOWS_DEAD_LINE)
		return SSI_WHOLE;

	/* With no start bit, a second restart can fill the tail with leading zeros. */
	if (evidence == SSI_SHOWS_CLEAN_TAIL && !request->starts_high && !data.by_dma &&
	    judge->excess_ns > 2 * (s32)ssi_longest_pause_ns(request, cycle_ps) &&
	    ssi_all_are(data.bits, 0, request->clocks / 2, false))
		evidence = SSI_SHOWS_NOTHING;

	/* A short can hide the start bit of a restart. */
	if (evidence == SSI_SHOWS_OTHER_TAIL && judge->history.wary)
		evidence = SSI_SHOWS_NOTHING;

	if (evidence == SSI_SHOWS_RESTART) {
		judge->proofs = 0;
		/* Then the quickest transfer had time for a pause too. */
		if (on_time && request->ends_low)
			judge->state = SSI_CLOCK_UNPROVEN;
		if (request->ends_low)
			return SSI_RESTARTED;
	} else if (evidence != SSI_SHOWS_NOTHING && !timed && ++judge->proofs >= SSI_PROOFS) {
		judge->state = SSI_CLOCK_STEADY;
		timed = on_time;
	}

	if (!timed && !ssi_restart_ruled_out(request, &data, &judge->history,
					     evidence == SSI_SHOWS_CLEAN_TAIL))
		return SSI_IN_DOUBT;

	if (!result->unclear)
		ssi_history_add(&judge->history, request, &data);

	return SSI_WHOLE;
}
