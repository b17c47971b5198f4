// SPDX-License-Identifier: MIT
#include "commands/calibrate/reference.hpp"

#include "motion/arithmetic.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <utility>

namespace ssimod::cli::calibration {
namespace {

/// Only its movement counts, so the preset is needed only to place a correction.
AxisFollower reference_follower(AxisDefinition axis, const Settings& encoder) {
    if (axis.keys.contains("correction"))
        return {axis, encoder, {.use = AxisState::Use::read}};
    axis.keys.erase("require_preset");
    axis.keys.erase("travel");
    return {axis, encoder, {.use = AxisState::Use::ignore}};
}

} // namespace

ReferenceAxis::ReferenceAxis(const AxisDefinition& axis, Feed feed)
    : axis_(axis), feed_(std::move(feed)), follower_(reference_follower(axis, feed_.encoder())) {}

void ReferenceAxis::advance() {
    const auto sample = feed_.read();
    ended_ = !sample;
    if (ended_)
        return;
    const auto reading = follower_.update(*sample);
    before_ =
        std::exchange(after_, {feed_.common_time(*sample) - follower_.settings().sensor_delay});
    // Only a correction needs to know the turn.
    if (follower_.problem() == Axis::Problem::turns_lost && !axis_.keys.contains("correction"))
        follower_ = reference_follower(axis_, feed_.encoder());
    if (!reading || reading->suspect)
        return;
    broken_ = broken_ || reading->rebased || reading->path_unknown;
    if (reading->after_gap)
        before_.steps.reset();
    steps_ +=
        static_cast<double>(motion::shortest_step(std::exchange(position_, reading->position),
                                                  reading->position, follower_.settings().period));
    after_.steps = steps_;
}

std::optional<double> ReferenceAxis::at(Time time) {
    while (after_.time < time && !ended_)
        advance();
    if (ended_ || !before_.steps || !after_.steps || time <= before_.time)
        return std::nullopt;
    answered_ = true;
    return std::lerp(*before_.steps, *after_.steps,
                     motion::interval(before_.time, time) /
                         motion::interval(before_.time, after_.time));
}

std::string ReferenceAxis::failure() const {
    if (answered_)
        return {};
    const Axis::Problem problem = follower_.verdict();
    return fmt::format(
        "the reference {} had no position at any instant of the run; {}", in_quotes(axis_.name),
        problem == Axis::Problem::none ? "record both at once, on one machine" : describe(problem));
}

} // namespace ssimod::cli::calibration
