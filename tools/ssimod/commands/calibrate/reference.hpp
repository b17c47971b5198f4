// SPDX-License-Identifier: MIT
// Where a second axis on the same shaft was, at the instants of the first.
#pragma once

#include "commands/calibrate/feed.hpp"

#include <ssimod/axis_follower.hpp>

#include <utility>

namespace ssimod::cli::calibration {

/// Everything here throws Error.
class ReferenceAxis final {
public:
    ReferenceAxis(const AxisDefinition& axis, Feed feed);

    /// In its steps, going on past its period. Empty unless the samples on both sides of `time`
    /// are good. Times must not go back.
    [[nodiscard]] std::optional<double> at(Time time);

    /// Whether its turns have been in doubt since the last call.
    [[nodiscard]] bool take_break() noexcept { return std::exchange(broken_, false); }

    [[nodiscard]] bool ended() const noexcept { return ended_; }
    /// Why at() has never had a position; otherwise empty.
    [[nodiscard]] std::string failure() const;

private:
    struct Place {
        Time time = Time::min();
        std::optional<double> steps;
    };
    void advance();

    AxisDefinition axis_;
    Feed feed_;
    AxisFollower follower_;
    Place before_, after_;
    std::int64_t position_ = 0; // the last that it had
    double steps_ = 0;          // the same, unwrapped
    bool broken_ = false;
    bool ended_ = false;
    bool answered_ = false;
};

} // namespace ssimod::cli::calibration
