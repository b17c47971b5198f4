// SPDX-License-Identifier: GPL-2.0-only
/*
 * A machine's motion, given ahead of time. The models work out a frame after its time, so a
 * change of the simulator's own motion would reach into the past.
 */

#include <linux/debugfs.h>
#include <linux/vmalloc.h>

#include "rig.h"

#define RIG_TRACK_BYTES		SZ_8M
#define RIG_TRACK_STEP_NS	25000
#define RIG_TRACK_SHIFT		8

static s64 rig_moved(struct sim_port *port, ktime_t time)
{
	struct rig_track *track = &container_of(port, struct rig, port)->track;
	s64 since = max_t(s64, time - track->start_ns, 0), *point;

	if (!track->count)
		return 0;

	since = min(since, (track->count - 1) * RIG_TRACK_STEP_NS - 1);
	point = &track->points[since / RIG_TRACK_STEP_NS];
	since %= RIG_TRACK_STEP_NS;

	return (point[0] + (point[1] - point[0]) * since / RIG_TRACK_STEP_NS) >> RIG_TRACK_SHIFT;
}

static ssize_t rig_write_track(struct file *file, const char __user *buffer, size_t size,
			       loff_t *offset)
{
	struct rig_track *track = file->private_data;
	ssize_t written;

	track->points = track->points ?: vmalloc(RIG_TRACK_BYTES);
	if (!track->points)
		return -ENOMEM;

	written = simple_write_to_buffer(track->points, RIG_TRACK_BYTES, offset, buffer, size);
	if (*offset >= 2 * sizeof(*track->points))
		track->count = *offset / sizeof(*track->points);

	return written;
}

static const struct file_operations rig_track_file = {
	.open = simple_open,
	.write = rig_write_track,
};

void rig_track_init(struct rig *rig)
{
	rig->port.moved = rig_moved;
	debugfs_create_file("track", 0200, rig->directory, &rig->track, &rig_track_file);
	debugfs_create_u64("track_start_ns", 0600, rig->directory, &rig->track.start_ns);
}
