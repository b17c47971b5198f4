// SPDX-License-Identifier: MIT
// The last track that the readings kept to, while they settle on a new one.
//
// Corrupt readings can pass for a move, and nothing judges those that come before a new track is
// made. Step by step they could lead round a whole turn. So once they have bent as no machine
// does, the turns hold only while they stay within half a turn of where the last track leads.
#pragma once

#include "motion/arithmetic.hpp"

#include <cmath>
#include <optional>

namespace ssimod::motion {

class LastTrack final {
public:
    void forget() noexcept { *this = {}; }

    // The readings are on a track, at this point and with this velocity in counts/s.
    void keep(Point point, double velocity) noexcept {
        point_ = point;
        velocity_ = velocity;
        rough_ = false;
    }

    // The turns have been given up, and are counted anew from here.
    void resume(Point point, bool still_rough) noexcept {
        if (point_)
            point_ = point;
        rough_ &= still_rough;
    }

    void note_rough() noexcept { rough_ = true; }
    void note_unsettled(Time time) noexcept { unsettled_ = time; }

    [[nodiscard]] bool rough() const noexcept { return rough_; }

    // Whether `time` is less than `settling` seconds after the last unsettled reading.
    [[nodiscard]] bool in_force(Time time, double settling) const noexcept {
        return point_ && unsettled_ && seconds(elapsed(*unsettled_, time)) < settling;
    }

    // Whether rough readings have led `counts` or further from it.
    [[nodiscard]] bool strays(Point point, double counts) const noexcept {
        return point_ && rough_ &&
               std::abs(static_cast<double>(difference(point_->total, point.total)) -
                        velocity_ * seconds(elapsed(point_->time, point.time))) >= counts;
    }

private:
    std::optional<Point> point_;
    std::optional<Time> unsettled_;
    double velocity_ = 0;
    bool rough_ = false;
};

} // namespace ssimod::motion
