// SPDX-License-Identifier: MIT
#include "motion/edge.hpp"

#include "motion/state.hpp"

#include <algorithm>

namespace ssimod::motion {

Edge::Edge(Kind kind, std::int64_t level, std::int64_t hysteresis, std::int64_t period)
    : level_(wrapped(level, period)), hysteresis_(hysteresis), period_(period),
      down_at_(kind == Kind::boundary ? -1 : 0) {
    require(period >= 0 && period <= max_modulus, "the period must be from 0 to 2^62");
    require(hysteresis >= 0 && hysteresis < (period == 0 ? max_modulus : (period + 1) / 2),
            "the hysteresis must not be negative, and must be less than half the period");
}

Edge::Side Edge::side_at(std::int64_t distance) const noexcept {
    if (distance < 0)
        return Side::below;
    return distance > down_at_ ? Side::above : Side::on;
}

Time Edge::time_at(double mark, std::int64_t from, std::int64_t to, Time time) const noexcept {
    if (time <= time_ || to == from)
        return time;
    const double share =
        (mark - static_cast<double>(from)) / static_cast<double>(difference(from, to));
    const auto instant =
        add_rounded(time_.time_since_epoch().count(), share * nanoseconds(elapsed(time_, time)));
    return instant ? std::clamp(Time(Duration(*instant)), time_, time) : time;
}

std::optional<Crossing> Edge::move(std::int64_t from, std::int64_t to, Time time) noexcept {
    const bool clear_above = to > hysteresis_ + down_at_;
    const bool clear_below = to < -hysteresis_;
    const bool rises = side_ == Side::below ? to >= 0 : side_ == Side::fell && clear_above;
    const bool falls = side_ == Side::above ? to <= down_at_ : side_ == Side::rose && clear_below;
    const auto band =
        static_cast<double>(side_ == Side::rose || side_ == Side::fell ? hysteresis_ : 0);
    std::optional<Crossing> crossing;
    if (rises) {
        crossing = Crossing{Direction::up, time_at(band, from, to, time)};
        side_ = Side::rose;
    } else if (falls) {
        crossing = Crossing{Direction::down, time_at(-band, from, to, time)};
        side_ = Side::fell;
    }
    if (clear_above || clear_below)
        side_ = side_at(to);
    return crossing;
}

void Edge::plan_quiet(std::int64_t distance) noexcept {
    end_quiet();
    if (side_ != Side::below && side_ != Side::above)
        return;
    const bool above = side_ == Side::above;
    if (period_ == 0) {
        quiet_from_ = above ? level_ + (down_at_ + 1) : INT64_MIN;
        quiet_to_ = above ? INT64_MAX : level_ - 1;
    } else if (position_ >= 0 && position_ < period_) {
        // The half turn on this side, from the copy of the level that is nearest.
        const std::int64_t level = position_ - distance;
        const std::int64_t half = (period_ - 1) / 2;
        quiet_from_ = above ? level + 1 : level - half;
        quiet_to_ = above ? level + half : level - 1;
    }
}

std::optional<Crossing> Edge::update(Time time, std::int64_t position) noexcept {
    const std::int64_t distance = distance_to(position);
    std::optional<Crossing> crossing;
    if (started()) {
        const std::int64_t from = distance_to(position_);
        const std::int64_t to =
            period_ == 0 ? distance : from + shortest_step(position_, position, period_);
        crossing = move(from, to, time);
        // Passing the far side of the circle changes sides without a crossing.
        if (to != distance)
            side_ = side_at(distance);
    } else {
        side_ = side_at(distance);
    }
    time_ = time;
    position_ = position;
    plan_quiet(distance);
    return crossing;
}

} // namespace ssimod::motion
