// SPDX-License-Identifier: MIT
// The sampling period and the speed by which Axis judges a gap. The tracker's own will not do: a
// short gap stretches its period and a long one restarts it, which would hide the next gap.
#pragma once

#include "motion/tracking_filter.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace ssimod::motion {

constexpr double periods_per_gap = 4;

// Times are in seconds, and distances in counts.
class Pace final {
public:
    void learn_from(const TrackingFilter& filter) noexcept {
        if (!filter.tracking())
            return;
        period_ = std::min(period_, filter.sampling_period());
        speed_ = std::abs(filter.motion().velocity);
        acceleration_ = std::abs(filter.motion().acceleration);
    }

    // The axis may have sped up during a gap.
    void note_step(double dt, std::int64_t step) noexcept {
        if (is_gap(dt))
            speed_ = std::max(speed_, std::abs(static_cast<double>(step)) / dt);
    }

    // For an interval in which no sample is known to be missing.
    void note_interval(double dt) noexcept {
        shortest_gap_ = after_gap() ? std::min(shortest_gap_, dt) : dt;
        gaps_ = is_gap(dt) ? gaps_ + 1 : 0;
        if (gaps_ == gaps_to_change_rate) {
            period_ = shortest_gap_;
            gaps_ = 0;
        }
    }

    void forget_speed() noexcept { speed_ = acceleration_ = 0; }

    [[nodiscard]] bool known() const noexcept { return period_ != HUGE_VAL; }
    [[nodiscard]] double gap_after() const noexcept { return periods_per_gap * period_; }
    [[nodiscard]] bool is_gap(double dt) const noexcept { return dt > gap_after(); }
    [[nodiscard]] bool after_gap() const noexcept { return gaps_ != 0; }

    // How far the axis would go in `dt`.
    [[nodiscard]] double reach(double dt) const noexcept {
        return dt * (speed_ + acceleration_ * dt / 2);
    }

private:
    double period_ = HUGE_VAL;
    double speed_ = 0;
    double acceleration_ = 0;
    double shortest_gap_ = 0;
    unsigned gaps_ = 0; // in a row
};

} // namespace ssimod::motion
