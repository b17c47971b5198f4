/* SPDX-License-Identifier: GPL-2.0-only */
/* State that the parts of the SSI encoder core share. */
#ifndef SSI_CORE_H
#define SSI_CORE_H

#include <linux/atomic.h>
#include <linux/cdev.h>
#include <linux/completion.h>
#include <linux/iio/iio.h>
#include <linux/log2.h>
#include <linux/pm_qos.h>
#include <linux/sched.h>
#include <linux/spinlock.h>

#include "../compat.h"
#include "../ssi-encoder.h"
#include "ssi-budget.h"
#include "ssi-latch.h"
#include "ssi-outputs.h"
#include "ssi-ring.h"
#include "ssi-settings.h"

#define SSI_BATCH_SCANS		SSI_BLOCK_FRAMES_MAX

/* By rising width, since libiio does not expect padding at the end of a scan. */
enum ssi_channel {
	SSI_CHAN_STATUS,
	SSI_CHAN_SEQUENCE,
	SSI_CHAN_POSITION,
	SSI_CHAN_FRAME,
	SSI_CHAN_LATCH_POSITION,
	SSI_CHAN_LATCH_TIME,
	SSI_CHAN_TIMESTAMP,
	SSI_CHAN_COUNT
};

struct ssi_sample {
	ktime_t time;
	u64 frame;
	s64 position;
	u32 status;
};

struct ssi_capture {
	ktime_t edge_time;
	struct ssi_sample sample;
};

struct ssi_counters {
	atomic64_t frames;
	atomic64_t by_status_bit[const_ilog2(SSI_STATUS_UNCHECKED) + 1];
	atomic64_t stalls[SSI_STALL_CAUSES];
	atomic64_t missed_ticks;
	atomic64_t overflows;
	atomic64_t latches;
};

/* The wire between frames. */
struct ssi_line {
	struct ssi_request request;	/* for the last burst */
	ktime_t monoflop_end;		/* when the pause after it ends */
	bool cold;			/* the clock line may not be at rest */
	bool dead;			/* the last frame found the data line stuck */
	ktime_t alive_since;		/* when the encoder got power, or answered after that */
	unsigned int doubt;		/* rises with each frame that pauses may have garbled */
	/* the log has said that the controller does not suit the encoder */
	bool warned_of_gaps;
	bool warned_of_cable;		/* or that the format does not suit the cable */
	struct ssi_backoff backoff;	/* leaves the bus alone while it fails */
};

/* Frames that a transport takes many at a time. */
struct ssi_blocks {
	/* blocks that have ended, and whose frames have not been taken */
	atomic_t ended;
	unsigned int count;		/* blocks under way, those that have ended too */
	unsigned int frames[SSI_BLOCKS_UNDER_WAY];	/* yet to be taken of each, oldest first */
	bool running;			/* more blocks are to be sent */
	bool had_position;		/* a frame of the oldest block was good */
	bool had_trouble;		/* the transport could not vouch for one */
	unsigned int doubt;		/* rises with each block that had trouble and no position */
	ktime_t since;			/* when they were last started */
	struct ssi_backoff backoff;	/* frames go one by one while blocks fail */
};

/* The thread that owns the wire. */
struct ssi_sampler {
	struct task_struct *thread;
	bool kicked;			/* something changed since it last looked */
	atomic_t triggers;		/* ticks of an outside trigger that wait for a frame */
	bool read_wanted;		/* a direct read waits for a frame */
	ktime_t read_since;		/* since when */
	struct completion read_done;	/* completed when that frame is in @read */
	struct ssi_sample read;		/* the answer to a direct read */

	struct mutex lock;		/* held through each frame; protects the members below */
	bool streaming;			/* frames go to the stream */
	/* time between ticks, or 0 if not streaming from our own timer */
	u32 period_ns;
	ktime_t next_tick;		/* the first tick that has had no frame */
	bool ticked;			/* a tick of this stream has had its frame */
	u64 slept_ticks;		/* ticks that fell while the system was suspended */
	ktime_t asleep_before;		/* boot time minus monotonic time at the last suspend */
	struct ssi_line line;		/* the state of the wire */
	struct ssi_blocks blocks;	/* frames that are on it ahead of their ticks */
	struct ssi_budget budget;	/* the thread's share of its CPU */
};

struct ssi_scan {
	s64 values[SSI_CHAN_COUNT];
};

/* Frames on their way to the ring and the IIO buffer. */
struct ssi_stream {
	/* Set for the first user, while the sampler does not stream. */
	bool own_timer;			/* no outside trigger gives the ticks */
	unsigned int block;		/* most frames that the transport may take at a time */
	unsigned int cadence;		/* that user's batch; a block ends with each */
	unsigned int to_cadence;	/* frames until the next multiple of cadence */

	spinlock_t lock;		/* protects the members below */
	struct ssi_ring *ring;		/* or NULL; changed under the encoder's lock too */
	bool buffer_on;			/* scans go to the IIO buffer */
	u32 sequence;			/* of its next scan */
	unsigned int watermark;		/* scans that the reader waits for */
	unsigned int to_watermark;	/* scans until the next multiple of watermark */
	unsigned int batch;		/* most scans that may be held back */
	unsigned int held;		/* number of those */
	struct ssi_scan scans[SSI_BATCH_SCANS];	/* those held back */
};

enum ssi_user_kind {
	SSI_USER_BUFFER,
	SSI_USER_READER,
	SSI_USER_ONLOOKER,
};

/* One for whom the sampler streams. */
struct ssi_user {
	struct list_head node;		/* in the encoder's list; empty once it was dismissed */
	enum ssi_user_kind kind;
	unsigned int batch;		/* frames that it waits for */
	bool own_timer;			/* it wants no outside trigger */
	struct pid *pid;		/* the process that joined */
	char name[TASK_COMM_LEN];	/* and its name */
};

/* One encoder. */
struct ssi_encoder {
	struct device *dev;		/* the SPI or platform device */
	struct iio_dev *indio_dev;	/* the IIO device */
	/* its operations, with the attributes that this encoder has */
	struct iio_info info;
	struct ssi_transport *transport;	/* clocks the encoder */
	struct regulator *supply;	/* its power, or NULL */
	struct gpio_desc *enable_gpio;	/* its enable input, or NULL */
	struct gpio_desc *direction_gpio;	/* its direction input, or NULL */
	bool linear;			/* it measures distance, not angle */

	/*
	 * Serializes direct reads, suspend, and changes to settings and users. Nests inside the
	 * IIO mode lock and outside the sampler's, and the sampler never takes it.
	 */
	struct mutex lock;
	bool suspended;			/* the sampler is parked */
	/* all but the latch's are changed under the sampler's lock too */
	struct ssi_settings settings;
	struct list_head users;		/* of the stream, oldest first */
	struct ssi_user buffer_user;	/* the IIO buffer as one of those */
	struct cdev node;		/* /dev/ssi-encoderN */
	bool node_removed;		/* no reader may join any more */

	spinlock_t capture_lock;	/* protects @capture from all but its writer, the sampler */
	struct ssi_capture capture;	/* the last latch */
	struct kernfs_node *capture_node;	/* the attribute that is notified of a latch */

	struct ssi_counters counters;	/* since probe */
	struct ssi_latch latch;		/* the latch input */
	struct ssi_outputs outputs;	/* the lines of output-gpios */
	struct ssi_sampler sampler;	/* takes the frames */
	struct ssi_stream stream;	/* delivers them */
	/* keeps the CPUs out of deep idle states while the sampler streams */
	struct pm_qos_request latency;
};

/* Any context. */
static inline void ssi_sampler_kick(struct ssi_encoder *enc)
{
	/* After the work that it announces; pairs with ssi_sampler_thread(). */
	smp_store_release(&enc->sampler.kicked, true);
	wake_up_process(enc->sampler.thread);
}

/* From the wire up: each file calls only those before it. */

/* ssi-chip.c */
int ssi_chip_read(struct ssi_transport *transport, const struct ssi_settings *settings,
		  struct ssi_result *result);
const char *ssi_chip_wiring_problem(const struct ssi_transport *transport,
				    const struct ssi_command *command);

/* ssi-line.c; call all but the first two with the sampler's lock held */
int ssi_check_format(struct ssi_encoder *enc);
void ssi_sleep_until(struct ssi_encoder *enc, ktime_t due);
void ssi_line_power_up(struct ssi_encoder *enc);
ktime_t ssi_line_ready_at(const struct ssi_encoder *enc);
const struct ssi_request *ssi_line_plan(struct ssi_encoder *enc, bool unhurried);
int ssi_line_try(struct ssi_encoder *enc);
void ssi_line_decode(struct ssi_encoder *enc, int ret, const struct ssi_result *result,
		     struct ssi_sample *sample);
void ssi_line_take_frame(struct ssi_encoder *enc, ktime_t now, bool unhurried,
			 struct ssi_sample *sample);

/* ssi-ring.c is next; see ssi-ring.h */

/* ssi-stream.c */
void ssi_stream_switch_buffer(struct ssi_encoder *enc, bool on);
void ssi_stream_add(struct ssi_encoder *enc, const struct ssi_sample *sample, u32 missed);
int ssi_stream_flush(struct iio_dev *indio_dev, unsigned int count);
unsigned int ssi_stream_longest_hold(const struct ssi_encoder *enc);
unsigned int ssi_stream_next_block(const struct ssi_encoder *enc, unsigned int under_way);
s64 ssi_stream_time(struct ssi_encoder *enc, ktime_t monotonic);

/* ssi-blocks.c; call with the sampler's lock held */
bool ssi_blocks_prepare(struct ssi_encoder *enc, ktime_t now);
void ssi_blocks_send(struct ssi_encoder *enc);
bool ssi_blocks_take_frame(struct ssi_encoder *enc, struct ssi_sample *sample);
void ssi_blocks_drop(struct ssi_encoder *enc);

/* ssi-sampler.c */
int ssi_sampler_init(struct ssi_encoder *enc);
void ssi_sampler_start(struct ssi_encoder *enc, bool own_timer);
void ssi_sampler_stop(struct ssi_encoder *enc);
void ssi_sampler_suspend(struct ssi_encoder *enc);
void ssi_sampler_resume(struct ssi_encoder *enc);
int ssi_sampler_read(struct ssi_encoder *enc, struct ssi_sample *sample);
struct ssi_capture ssi_sampler_last_capture(struct ssi_encoder *enc);

/* ssi-users.c; call with the encoder's lock held */
int ssi_users_admit(struct ssi_encoder *enc, const struct ssi_user *user);
void ssi_users_add(struct ssi_encoder *enc, struct ssi_user *user);
void ssi_users_remove(struct ssi_encoder *enc, struct ssi_user *user);
void ssi_users_dismiss(struct ssi_encoder *enc, int error);
int ssi_users_make_way(struct ssi_encoder *enc);
ssize_t ssi_users_print(const struct ssi_encoder *enc, char *buf);

/* ssi-control.c */
int ssi_check_timing(struct ssi_encoder *enc);
int ssi_change_setting(struct ssi_encoder *enc, enum ssi_setting_id id, u64 value);

/* ssi-buffer.c, ssi-channels.c, ssi-sysfs.c and ssi-node.c, for the probe in ssi-core.c */
int ssi_buffer_init(struct ssi_encoder *enc);
void ssi_channels_init(struct ssi_encoder *enc);
int ssi_sysfs_init(struct ssi_encoder *enc);
#ifdef CONFIG_SSI_ENCODER_RING
int ssi_node_init(struct ssi_encoder *enc);
#else
static inline int ssi_node_init(struct ssi_encoder *enc) { return 0; }
#endif

#endif
