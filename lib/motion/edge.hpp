// SPDX-License-Identifier: MIT
// One switching point with hysteresis: all of a Threshold, and each end of a Cam.
#pragma once

#include <ssimod/comparator.hpp>

#include "motion/arithmetic.hpp"

namespace ssimod::motion {

class Edge final {
public:
    // A threshold is reached at its level from either side. A boundary lies just below its level.
    enum class Kind { threshold, boundary };

    Edge(Kind kind, std::int64_t level, std::int64_t hysteresis, std::int64_t period);

    // True if nothing can have happened, in which case the sample has been taken in.
    bool pass_quietly(Time time, std::int64_t position) noexcept {
        if (position < quiet_from_ || position > quiet_to_)
            return false;
        time_ = time;
        position_ = position;
        return true;
    }

    std::optional<Crossing> update(Time time, std::int64_t position) noexcept;

    void restart() noexcept {
        side_ = Side::unknown;
        end_quiet();
    }

    [[nodiscard]] bool started() const noexcept { return side_ != Side::unknown; }

private:
    // `rose` and `fell` have fired and are still within the hysteresis; `on` started at the level.
    enum class Side { unknown, below, rose, on, fell, above };

    [[nodiscard]] std::int64_t distance_to(std::int64_t position) const noexcept {
        return shortest_step(level_, position, period_);
    }
    [[nodiscard]] Side side_at(std::int64_t distance) const noexcept;
    [[nodiscard]] Time time_at(double mark, std::int64_t from, std::int64_t to,
                               Time time) const noexcept;
    std::optional<Crossing> move(std::int64_t from, std::int64_t to, Time time) noexcept;
    void plan_quiet(std::int64_t distance) noexcept;
    void end_quiet() noexcept {
        quiet_from_ = 1;
        quiet_to_ = 0;
    }

    std::int64_t level_;
    std::int64_t hysteresis_;
    std::int64_t period_;
    // The positions that would leave the side as it is.
    std::int64_t quiet_from_ = 1;
    std::int64_t quiet_to_ = 0;
    Time time_{};
    std::int64_t position_ = 0;
    std::int32_t down_at_; // the distance from the level at which a fall fires
    Side side_ = Side::unknown;
};

} // namespace ssimod::motion
