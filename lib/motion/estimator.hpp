// SPDX-License-Identifier: MIT
// Velocity, standstill and look-ahead from the readings that were believed. It decides nothing
// about them, and only chooses which are new measurements for its filter.
#pragma once

#include "motion/noise.hpp"
#include "motion/outlook.hpp"
#include "motion/plausibility.hpp"
#include "motion/sample_period.hpp"
#include "motion/standstill.hpp"
#include "motion/update_time.hpp"
#include "motion/velocity_filter.hpp"

namespace ssimod::motion {

// What is stated or learned of a sensor.
struct SensorModel {
    SamplePeriod sampling;
    UpdateTime renewal;
    Noise noise;
};

// What a sensor reads too little, so that it can be taken out before differentiating.
class SensorError {
public:
    virtual ~SensorError() = default;
    [[nodiscard]] virtual double counts_to_add(std::int64_t total) const noexcept = 0;
};

class Estimator final {
public:
    struct Reading {
        Point point;
        bool continues = true; // the way to it is known
        bool resumed = false;  // by the run
        bool latch = false;
        double time_doubt = 0; // in seconds, as the driver says
    };

    Estimator(const TrackerSettings& settings, const SensorError* error) noexcept;

    // `run` is of the readings that agree with this one. It teaches `sensor` too.
    void update(const Reading& reading, const Plausibility::Run& run, SensorModel& sensor) noexcept;
    // The newest reading is to be taken as the first.
    void restart() noexcept { restart_at(newest_); }

    // As those of Tracker.
    [[nodiscard]] std::optional<Motion> motion() const noexcept;
    [[nodiscard]] std::optional<std::int64_t> predict(Time when) const noexcept;
    [[nodiscard]] detail::Outlook outlook(const SensorModel& sensor) const noexcept;

    // Whatever the standstill says.
    [[nodiscard]] double velocity() const noexcept { return velocity_; }
    [[nodiscard]] double acceleration() const noexcept { return acceleration_; }
    // The velocity, or 0 if noise could explain it.
    [[nodiscard]] double sure_velocity() const noexcept;
    [[nodiscard]] std::uint64_t measurements() const noexcept { return filter_.steps(); }

private:
    [[nodiscard]] detail::Outlook sure_motion(const Motion& now) const noexcept;
    void restart_at(Point point) noexcept;
    [[nodiscard]] bool has_lapsed(double dt, double step, const SensorModel& sensor) const noexcept;
    [[nodiscard]] bool is_repeat(double dt, double step, const SensorModel& sensor) const noexcept;
    void measure(double dt, double step, SensorModel& sensor) noexcept;

    TrackerSettings settings_;
    const SensorError* error_;
    VelocityFilter filter_;
    Standstill standstill_;
    Point newest_{};
    Point measured_{};       // the newest that the filter was given
    double last_step_ = 0;   // that led to it
    double disturbance_ = 0; // by which the newest differs from it, if that is a repeat
    double time_doubt_ = 0;  // of its time, in seconds
    double wandered_ = 0;    // since the counts last moved by more than their jitter
    double stayed_ = 0;      // the seconds since then
    double velocity_ = 0;
    double acceleration_ = 0;
    double noise_ = 0; // the sensor's, at rest
};

} // namespace ssimod::motion
