/* SPDX-License-Identifier: GPL-2.0-only */
/* An axis under constant acceleration. */
#ifndef SSI_SIM_MOTION_H
#define SSI_SIM_MOTION_H

#include <linux/ktime.h>
#include <linux/types.h>

/* Bounds the velocity and acceleration that users set, so nothing overflows. */
#define SIM_RATE_MAX	1000000000LL

/* The state at a time, in counts and seconds. */
struct sim_motion {
	ktime_t time;
	s64 position;
	s64 velocity;
	s64 acceleration;
};

struct sim_motion sim_motion_at(const struct sim_motion *motion, ktime_t time);

#endif
