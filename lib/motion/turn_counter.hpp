// SPDX-License-Identifier: MIT
// Adds up the steps between believed readings, and says when a rollover may have been missed.
#pragma once

#include "motion/plausibility.hpp"

#include <optional>

namespace ssimod::motion {

// Times are in seconds, and distances in counts.
class TurnCounter final {
public:
    enum class State : std::uint8_t {
        empty,
        starting, // any reading so far may be corrupt
        counting,
        bridging, // the one reading since a gap may be corrupt
    };

    // Why the way from the earlier readings to this one is unknown.
    enum class Break : std::uint8_t {
        none,
        long_gap, // longer than max_gap, though the motion seen would hide no rollover
        rollover, // the motion seen or max_speed may have hidden one, or time went back
        jump,     // the readings went where the machine cannot have, and stayed
    };

    struct Result {
        std::optional<std::int64_t> total; // empty beyond 64 bits
        Break broken = Break::none;
        bool recounted = false; // a reading that was believed has turned out to be corrupt
    };

    // The size of the motion before a reading.
    struct Rates {
        double speed = 0;
        double acceleration = 0;
    };

    // `max_speed` is infinite if none is stated.
    TurnCounter(std::int64_t modulus, double max_speed, double max_gap) noexcept
        : modulus_(modulus), max_speed_(max_speed), max_gap_(max_gap) {}

    // `gap` says that samples are missing or suspect since the last reading that was believed.
    Result count(Time time, std::int64_t counts, bool gap, const Plausibility& check,
                 const Plausibility::Verdict& verdict, Rates rates) noexcept;

    // What so long without a reading may have hidden.
    [[nodiscard]] Break judge_gap(double length, Rates rates) const noexcept;

private:
    [[nodiscard]] double turn() const noexcept { return static_cast<double>(modulus_); }
    [[nodiscard]] bool max_speed_allows_half_turn(double length) const noexcept;
    [[nodiscard]] std::optional<std::int64_t> total_near(Point from, std::int64_t counts,
                                                         double travel) const noexcept;
    Result resume(Time time, const Plausibility::Run& run,
                  const Plausibility::Verdict& verdict) const noexcept;
    Result start_up(Time time, std::int64_t total, const Plausibility::Run& run,
                    bool confirmed) const noexcept;

    std::int64_t modulus_;
    double max_speed_;
    double max_gap_;

    State state_ = State::empty;
    Point sure_{}; // the newest reading that others bear out
    Rates rates_;  // the highest since then
    Point last_{}; // that was believed
    std::int64_t before_last_ = 0;
};

} // namespace ssimod::motion
