/* SPDX-License-Identifier: MIT */
/** \file
 * The C interface, for C99 and for the languages that bind to it. Link with `ssimod-c`.
 *
 *     ssimod_axis *slide = ssimod_axis_open("slide");
 *     double mm = ssimod_axis_value(slide);
 *     ssimod_axis_close(slide);
 *
 * A call that fails gives NULL, NaN or a negative ssimod_result, and ssimod_last_error() then has
 * the cause and the remedy. A NULL argument is such a failure, except where it is allowed.
 *
 * Times are nanoseconds on CLOCK_MONOTONIC. A timeout of 0 never waits, and INT64_MAX waits for
 * ever. Use a handle from one thread at a time, and stop a thread that waits with a cancel call,
 * never with pthread_cancel().
 *
 * Structs grow at their ends, so each is passed with its `sizeof`. A member that the library does
 * not know yet is set to zero in a result, and must be zero in the options. Enums grow too.
 */
#ifndef SSIMOD_SSIMOD_H
#define SSIMOD_SSIMOD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A named axis, in its unit and with its preset. */
typedef struct ssimod_axis ssimod_axis;
/** Several named axes, read at common instants. */
typedef struct ssimod_group ssimod_group;
/** An encoder, a simulation or a recording, in counts. */
typedef struct ssimod_source ssimod_source;

enum ssimod_result {
    SSIMOD_OK = 0,
    SSIMOD_TIMEOUT = -1,    /**< no sample came in time */
    SSIMOD_CANCELLED = -2,  /**< a cancel call has ended the reading */
    SSIMOD_END = -3,        /**< a recording has no more rows */
    SSIMOD_INVALID = -4,    /**< a bad argument, setting or file */
    SSIMOD_NOT_FOUND = -5,  /**< no such axis, encoder or file, or the encoder is gone */
    SSIMOD_PERMISSION = -6, /**< this user may not have it */
    SSIMOD_BUSY = -7,       /**< another program has it */
    SSIMOD_DAMAGED = -8,    /**< a state file fails its check */
    SSIMOD_IO = -9          /**< the system refused or failed */
};

/** Why an axis has no position. */
enum ssimod_problem {
    SSIMOD_PROBLEM_NONE = 0,
    SSIMOD_PROBLEM_STARTING = 1,        /**< no confirmed sample yet */
    SSIMOD_PROBLEM_BAD_FRAME = 2,       /**< see the status; or unconfirmed after bad frames */
    SSIMOD_PROBLEM_JUMP = 3,            /**< the machine cannot have got there */
    SSIMOD_PROBLEM_OUT_OF_RANGE = 4,    /**< outside the travel or the modulus */
    SSIMOD_PROBLEM_TURNS_LOST = 5,      /**< lasts until a preset */
    SSIMOD_PROBLEM_TOO_FAST = 6,        /**< above max_speed, or too fast to follow */
    SSIMOD_PROBLEM_PRESET_UNUSABLE = 7, /**< the stored preset does not fit */
    SSIMOD_PROBLEM_NO_SOURCE = 8,       /**< the encoder is gone or silent */
    SSIMOD_PROBLEM_NO_PRESET = 9,       /**< it has require_preset, and no preset */
    SSIMOD_PROBLEM_DISAGREES = 10       /**< the axis in its [compare] does not bear it out */
};

/** Some bits of the driver's status word. */
enum ssimod_status {
    SSIMOD_STATUS_FAULTS = 0xFFFF,       /**< any of these marks a bad frame */
    SSIMOD_STATUS_WARNING = 0x10000,     /**< the sensor raised its warning flag */
    SSIMOD_STATUS_LATCH_LEVEL = 0x20000, /**< the latch input is active */
    SSIMOD_STATUS_LATCH = 0x40000,       /**< a latch edge asked for this frame */
    SSIMOD_STATUS_LATCH_RISING = 0x80000 /**< that edge was inactive to active */
};

enum ssimod_flag {
    SSIMOD_FLAG_VALID = 1,         /**< there is a position */
    SSIMOD_FLAG_REFERENCED = 2,    /**< the axis has a preset */
    SSIMOD_FLAG_REBASED = 4,       /**< a preset has come: the step to here is no movement */
    SSIMOD_FLAG_AFTER_GAP = 8,     /**< samples are missing since the last reading */
    SSIMOD_FLAG_TURNS_ASSUMED = 16 /**< after a long gap the nearest turn was taken */
};

/** Stands for a whole number or a time that there is not. A double is then NaN. */
#define SSIMOD_NONE INT64_MIN

/** For opening. Zero is each member's default, and NULL in place of the struct is all of them. */
typedef struct ssimod_options {
    /** How long a sample may wait to be batched with later ones; by default it does not. */
    int64_t latency_ns;
    /** For how long feedback bridges bad frames: by default three samples, and never if it is
     * SSIMOD_NONE. */
    int64_t ride_through_ns;
    /** For how long feedback bridges silence: by default two sample periods and 10 ms. */
    int64_t feedback_timeout_ns;
    /** In Hz; it stays set on the device. By default the device's own. */
    int64_t sampling_frequency;
    /** Holds axes/NAME.toml; by default $SSIMOD_CONFIG_DIR, or /etc/ssimod. */
    const char* config_directory;
    /** Holds the presets; by default $SSIMOD_STATE_DIR, or /var/lib/ssimod. */
    const char* state_directory;
} ssimod_options;

/** One frame, good or bad. */
typedef struct ssimod_sample {
    int64_t time_ns;       /**< when the encoder froze its position */
    int64_t counts;        /**< SSIMOD_NONE for a bad frame */
    uint64_t frame;        /**< the data bits as received */
    uint64_t sequence;     /**< rises by one for each sample taken or lost */
    uint64_t lost;         /**< samples that were lost or skipped just before this one */
    int64_t latch_time_ns; /**< of the latch edge that asked for this frame */
    uint32_t status;       /**< see ssimod_status */
    uint32_t flags;        /**< SSIMOD_FLAG_VALID and SSIMOD_FLAG_AFTER_GAP */
} ssimod_sample;

/** An axis at one sample, or at one instant of a group. */
typedef struct ssimod_reading {
    int64_t time_ns;
    double value;          /**< in the axis's unit; NaN exactly if there is a `problem` */
    double velocity;       /**< in units a second; NaN also at the first sample */
    int64_t position;      /**< the value in whole steps */
    int64_t counts;        /**< what the encoder sent; none in a group */
    double latch_value;    /**< the value at a latch edge that came with it; none in a group */
    int64_t latch_time_ns; /**< when that edge was */
    uint64_t lost;         /**< samples, or a group's instants, lost just before this one */
    uint32_t status;       /**< see ssimod_status */
    uint32_t flags;        /**< see ssimod_flag */
    int32_t problem;       /**< see ssimod_problem */
    uint32_t reserved;
} ssimod_reading;

/** An axis at the instant that a control loop asked for. */
typedef struct ssimod_feedback {
    double value;       /**< in the axis's unit; NaN if the machine must stop */
    double velocity;    /**< in units a second; NaN also at the first sample */
    int64_t position;   /**< the value in whole steps */
    int64_t counts;     /**< what the encoder sent in its newest good sample */
    int64_t age_ns;     /**< of that sample, at the instant; negative if it came later */
    double latch_value; /**< the value at the last latch edge */
    uint32_t latches;   /**< counts the latch edges */
    uint32_t status;    /**< of the newest good sample */
    uint32_t flags;     /**< see ssimod_flag; never SSIMOD_FLAG_AFTER_GAP */
    int32_t problem;    /**< of the newest sample; with a value, it is being ridden through */
} ssimod_feedback;

/** The library's release: 10200 is 1.2.0. */
int32_t ssimod_version(void);
/** The present time. */
int64_t ssimod_now_ns(void);
/** The text of this thread's last failure, which lasts until its next. Never NULL. */
const char* ssimod_last_error(void);
/** The ssimod_result of this thread's last failure. */
int32_t ssimod_last_result(void);
/** The cause and the remedy of an ssimod_problem. Never NULL. */
const char* ssimod_problem_text(int32_t problem);

/** Starts reading an axis that `ssimod axis` has made. */
ssimod_axis* ssimod_axis_open(const char* name);
/** The same with options. */
ssimod_axis* ssimod_axis_open_with(const char* name, const ssimod_options* options, size_t size);
/** NULL is allowed. It may wait for the disk. */
void ssimod_axis_close(ssimod_axis* axis);
/** The value of ssimod_axis_read_newest() within two seconds, or NaN. */
double ssimod_axis_value(ssimod_axis* axis);
/** The oldest sample that is unread. SSIMOD_OK if one came, which may still have no position;
 * otherwise `reading` has none. */
int32_t ssimod_axis_read(ssimod_axis* axis, int64_t timeout_ns, ssimod_reading* reading,
                         size_t size);
/** The same for the newest. It waits if no sample is both unread and fresh. */
int32_t ssimod_axis_read_newest(ssimod_axis* axis, int64_t timeout_ns, ssimod_reading* reading,
                                size_t size);
/** For a control loop: takes in the samples that have come, and predicts the position to `time_ns`.
 * It fails only on a bad argument, and otherwise never waits or allocates. */
int32_t ssimod_axis_feedback(ssimod_axis* axis, int64_t time_ns, ssimod_feedback* feedback,
                             size_t size);
/** Calls the present place `value`, for every program, and returns when that is on the disk. */
int32_t ssimod_axis_preset(ssimod_axis* axis, double value);
/** Such as "mm". It lasts as long as the axis. */
const char* ssimod_axis_unit(const ssimod_axis* axis);
/** The value at which the axis wraps to 0, or 0 if it does not. */
double ssimod_axis_period(const ssimod_axis* axis);
/** A descriptor for poll(). When it is readable, read with a timeout of 0 until SSIMOD_TIMEOUT. */
int32_t ssimod_axis_fd(const ssimod_axis* axis);
/** Makes the running read and all later ones fail. Any thread or signal handler. */
int32_t ssimod_axis_cancel(ssimod_axis* axis);

/** Starts reading `count` axes. */
ssimod_group* ssimod_group_open(const char* const* names, size_t count,
                                const ssimod_options* options, size_t size);
/** NULL is allowed. It may wait for the disk. */
void ssimod_group_close(ssimod_group* group);
/** The oldest instant that is unread. `readings` has one struct of `size` for each of the group's
 * `count` axes. The instants are the fastest axis's samples, and the others are interpolated. */
int32_t ssimod_group_read(ssimod_group* group, int64_t timeout_ns, ssimod_reading* readings,
                          size_t count, size_t size);
/** The same for the newest instant that every axis has reached. It gives only the time, the value,
 * the position, the problem and SSIMOD_FLAG_VALID. */
int32_t ssimod_group_read_newest(ssimod_group* group, int64_t timeout_ns, ssimod_reading* readings,
                                 size_t count, size_t size);
/** As ssimod_axis_preset(), for the axis at `index`. */
int32_t ssimod_group_preset(ssimod_group* group, size_t index, double value);
/** As ssimod_axis_unit(), for the axis at `index`. */
const char* ssimod_group_unit(ssimod_group* group, size_t index);
/** As ssimod_axis_cancel(). */
int32_t ssimod_group_cancel(ssimod_group* group);

/** Starts reading "iio:LABEL", "iio:LABEL@ip:HOST", "file:PATH" or "sim:". Of the options it takes
 * the latency and the sampling frequency. */
ssimod_source* ssimod_source_open(const char* spec, const ssimod_options* options, size_t size);
/** NULL is allowed. */
void ssimod_source_close(ssimod_source* source);
/** The oldest sample that is unread. SSIMOD_OK if one came, which may still be a bad frame. */
int32_t ssimod_source_read(ssimod_source* source, int64_t timeout_ns, ssimod_sample* sample,
                           size_t size);
/** The same for the newest. */
int32_t ssimod_source_read_newest(ssimod_source* source, int64_t timeout_ns, ssimod_sample* sample,
                                  size_t size);
/** A setting such as "frame_bits", as the driver prints it. It lasts until the next such call. */
const char* ssimod_source_setting(ssimod_source* source, const char* name);
/** Changes all of these `count` settings, or none. */
int32_t ssimod_source_configure(ssimod_source* source, const char* const* names,
                                const char* const* values, size_t count);
/** As ssimod_axis_fd(). */
int32_t ssimod_source_fd(const ssimod_source* source);
/** As ssimod_axis_cancel(). */
int32_t ssimod_source_cancel(ssimod_source* source);

#ifdef __cplusplus
}
#endif

#endif
