// SPDX-License-Identifier: MIT
// The state behind Tracker, which Axis shares.
//
// It is a critically damped alpha-beta-gamma filter. No fixed time constant both follows a hard
// acceleration and smooths one count in ten samples, so the constant grows while rounding to
// counts explains the residuals, and falls back when it does not.
#pragma once

#include <ssimod/tracker.hpp>

#include "motion/arithmetic.hpp"

#include <algorithm>
#include <cmath>

namespace ssimod::motion {

// This many long intervals in a row are a lower sampling rate, and no longer gaps.
constexpr unsigned gaps_to_change_rate = 3;

class TrackingFilter final {
public:
    explicit TrackingFilter(const TrackerSettings& settings);

    void update(Time time, std::int64_t counts) noexcept {
        const Duration interval = elapsed(time_, time);
        if (tracking() && interval.count() > 0 && !is_pause(seconds(interval), period_) &&
            (settled() || !is_pause(period_, seconds(interval)))) {
            phase_ = Phase::settled;
            follow(time, counts, seconds(interval), difference(counts_, counts));
        } else if (start(time, counts)) {
            arrive(time, counts);
        }
    }

    // update(), for a caller who knows that it is settled and that `dt` is no pause.
    [[gnu::always_inline]] void follow(Time time, std::int64_t counts, double dt,
                                       std::int64_t step) noexcept {
        correct(dt, static_cast<double>(step));
        arrive(time, counts);
    }

    // Drops the estimate if it is too old to speak for `time`.
    void expire(Time time) noexcept {
        const Duration interval = elapsed(time_, time);
        if (interval.count() < 0 || (tracking() && is_pause(seconds(interval), period_)))
            reset();
    }

    void reset() noexcept {
        phase_ = Phase::empty;
        period_ = 0;
    }

    [[nodiscard]] bool tracking() const noexcept { return phase_ >= Phase::two_samples; }
    // The first interval may have been a pause, which only the second shows.
    [[nodiscard]] bool settled() const noexcept { return phase_ == Phase::settled; }
    [[nodiscard]] const Motion& motion() const noexcept { return motion_; }
    // The longest recent time between samples, in seconds.
    [[nodiscard]] double sampling_period() const noexcept { return period_; }
    [[nodiscard]] std::optional<std::int64_t> predict(Time when) const noexcept;

private:
    enum class Phase { empty, one_sample, two_samples, settled };

    // A step much longer than the time constant would make the filter unstable.
    [[nodiscard]] bool is_pause(double dt, double period) const noexcept {
        return dt > 8 * period && dt > 4 * response_;
    }

    [[nodiscard]] double offset_after(double dt) const noexcept {
        return offset_ + dt * (motion_.velocity + 0.5 * dt * motion_.acceleration);
    }

    // The gains fall to zero with dt and never divide by it, so two samples microseconds apart
    // do no harm.
    [[gnu::always_inline]] void correct(double dt, double step) noexcept {
        const double residual = step - offset_after(dt);
        period_ = std::max(dt, period_ * (15.0 / 16));
        // Growing faster than this would freeze an early error into the estimate.
        const double ceiling = std::abs(residual) > surprise_ ? response_ : smoothing_;
        memory_ = std::max(std::min(memory_ + dt * (1.0 / 6), ceiling), 0.5 * period_);

        const double rate = 1 / (memory_ + dt);
        const double kept = memory_ * rate;
        const double push = residual * dt * rate * rate;
        offset_ = -residual * kept * kept * kept;
        motion_.velocity += dt * motion_.acceleration + 1.5 * (1 + kept) * push;
        motion_.acceleration += rate * push;
    }

    [[gnu::always_inline]] void arrive(Time time, std::int64_t counts) noexcept {
        time_ = time;
        counts_ = counts;
        const std::int64_t moved = difference(rest_counts_, counts_);
        if (magnitude(moved) > noise_) {
            rest_counts_ = counts_;
            rest_time_ = time_;
            motion_.direction = moved > 0 ? Direction::up : Direction::down;
            motion_.standstill = false;
        } else if (elapsed(rest_time_, time_) >= standstill_) {
            motion_ = {.direction = motion_.direction, .standstill = true};
            offset_ = 0;
        }
    }

    // Handles the first two samples, also after a pause. False if this one is to be ignored.
    bool start(Time time, std::int64_t counts) noexcept;

    double response_;
    double smoothing_;
    double surprise_;
    std::uint64_t noise_;
    Duration standstill_;
    Duration horizon_;

    Phase phase_ = Phase::empty;
    unsigned pauses_ = 0; // in a row
    Time time_{};
    std::int64_t counts_ = 0;
    double offset_ = 0; // the estimate less counts_, so that large counts cost no precision
    Motion motion_{};
    double memory_ = 0; // the time constant, in seconds
    double period_ = 0; // outlasts a pause; 0 if unknown
    Time rest_time_{};
    std::int64_t rest_counts_ = 0;
};

} // namespace ssimod::motion
