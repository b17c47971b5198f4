// SPDX-License-Identifier: MIT
#include "commands/record/axis_tally.hpp"

#include "cli/output.hpp"

#include "motion/arithmetic.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::cli::record {

AxisTally::AxisTally(const AxisDefinition& axis, const AxisFollower& follower)
    : axis_(&axis), follower_(&follower), first_reference_(follower.reference()) {}

void AxisTally::add(const Followed& followed) {
    if (!followed.position) {
        ++without_value_[followed.problem];
        return;
    }
    lowest_ = std::min(lowest_, *followed.position);
    highest_ = std::max(highest_, *followed.position);
    unreferenced_ = unreferenced_ || !followed.referenced;
    turns_assumed_ = turns_assumed_ || followed.turns_assumed;
}

std::string AxisTally::range() const {
    const Unit& unit = follower_->unit();
    return has_values() ? fmt::format("from {} to {}", unit.text(lowest_), shown(highest_, unit))
                        : "no value";
}

std::string AxisTally::remarks(const std::string& prefix) const {
    std::string text;
    const auto add = [&](std::string_view line) { text.append("\n" + prefix).append(line); };
    for (const auto& [problem, count] : without_value_)
        add(fmt::format("{} good samples have no value: {}", count,
                        problem == Axis::Problem::bad_frame
                            ? "they follow bad frames, and were not yet confirmed"
                            : describe(problem)));
    if (axis_->source.starts_with("sim:"))
        add("the axis is simulated");
    if (unreferenced_)
        add("the axis had no preset, so its values count from the encoder's own zero");
    if (turns_assumed_)
        add("the turns were assumed after a gap, so later values may be off by whole turns");
    const auto travelled = [](const std::optional<Reference>& reference) {
        return reference ? reference->travelled.value_or(0) : 0;
    };
    const std::int64_t moved =
        motion::difference(travelled(first_reference_), travelled(follower_->reference()));
    if (motion::magnitude(moved) > motion::magnitude(follower_->settings().modulus) / 4)
        add("record saves no turns; unless another program was reading the axis, preset it again");
    return text;
}

} // namespace ssimod::cli::record
