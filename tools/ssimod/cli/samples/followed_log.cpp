// SPDX-License-Identifier: MIT
#include "cli/samples/followed_log.hpp"

#include "cli/operands.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/samples/log_input.hpp"
#include "cli/samples/recorded_axis.hpp"

#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

namespace ssimod::cli {
namespace {

/// A file that exists is a file, whatever it is called.
bool is_plain_path(const std::string& operand) {
    std::error_code absent;
    return std::filesystem::exists(operand, absent) &&
           !std::filesystem::is_directory(operand, absent);
}

std::optional<AxisDefinition> axis_in_place_of_log(const Arguments& arguments) {
    return is_plain_path(arguments.operands().front()) ? std::nullopt : axis_operand(arguments);
}

std::string followed_path(const Arguments& arguments) {
    const std::string& operand = arguments.operands().front();
    const auto axis = axis_in_place_of_log(arguments);
    if (!axis)
        return log_path(operand);
    if (file_of(axis->source).empty())
        refuse(fmt::format("the axis {} is no recording; make one with 'ssimod record', or give "
                           "a file and --axis {}",
                           in_quotes(axis->name), axis->name));
    return file_of(axis->source);
}

/// What the recording says of its encoder, and otherwise what the axis's own source does.
Settings encoder_of(const RecordingReader& reader, const AxisDefinition& axis) {
    return reader.settings() ? *reader.settings() : encoder_settings(axis);
}

/// Turns are kept for the present, and a recording may begin in any. That does not matter with
/// so many turns that the axis outlasts any gap.
bool turns_are_a_guess(const AxisDefinition& axis, const Settings& encoder,
                       const std::string& path) {
    const AxisFollower now(axis, encoder, {.use = AxisState::Use::read});
    return !now.absolute() && now.reference() && file_of(axis.source) != path &&
           now.settings().max_gap == AxisSettings{}.max_gap;
}

} // namespace

std::vector<Option> FollowedLog::options() {
    return std::vector<Option>{{"axis", "AXIS", "show it as this axis would now, in its unit"}} +
           counting_options() + log_options();
}

OpenLog::OpenLog(const Arguments& arguments)
    : path(followed_path(arguments)), reader(open_log(arguments, path)) {}

bool OpenLog::is_table() const noexcept {
    return AxisRecording::table(reader) != nullptr;
}

FollowedLog::FollowedLog(const Arguments& arguments, OpenLog log)
    : axis_(arguments.has("axis") ? load_axis(*arguments.text("axis"))
                                  : axis_in_place_of_log(arguments)),
      path_(std::move(log.path)), reader_(std::move(log.reader)) {
    const auto given = [&](const Option& option) { return arguments.has(option.name); };
    if (axis_) {
        refuse_beside_axis(arguments, counting_options(), *axis_);
        const Settings encoder = encoder_of(reader_, *axis_);
        follower_ = std::make_unique<Follower>(*axis_, encoder, AxisState{AxisState::Use::read});
        turns_assumed_ = turns_are_a_guess(*axis_, encoder, path_);
        if (turns_assumed_)
            note("the axis counts turns, and only its present ones are known; the recording may be "
                 "off by whole turns");
    } else if (AxisRecording::axis(reader_).empty() ||
               std::ranges::any_of(counting_options(), given)) {
        follower_ = std::make_unique<Follower>(counting_value(arguments), reader_.settings());
    } else {
        const auto [axis, state] = from_recorded(AxisRecording::axis(reader_), path_);
        if (!reader_.settings())
            refuse(printable(path_) + " names an axis, but has lost the line with its encoder's "
                                      "settings; give --axis or --scale");
        follower_ = std::make_unique<Follower>(axis, *reader_.settings(), state);
    }
}

Followed FollowedLog::follow(const Sample& sample) {
    Followed followed = follower_->update(sample);
    followed.turns_uncertain = followed.turns_uncertain || turns_assumed_;
    const auto place = [&] {
        return fmt::format("{}: position {} at time_ns {}", printable(path_), *sample.position,
                           sample.time.time_since_epoch().count());
    };
    if (sample.position && !followed.position) {
        if (followed.problem == Axis::Problem::none)
            refuse(place() + ' ' + follower_->explain(sample));
        if (const auto [why, is_new] = told_.insert(follower_->explain(sample)); is_new)
            note(place() + (unit() ? ": " : " ") + *why);
    }
    if (const auto gap = follower_->doubtful_gap();
        followed.turns_uncertain && gap && !std::exchange(told_of_gap_, true)) {
        note(
            fmt::format("{}: the gap before time_ns {} may hide a rollover; later positions may "
                        "be off by whole turns. If the axis is too slow for that, give --max-speed",
                        printable(path_), gap->time_since_epoch().count()));
    }
    return followed;
}

} // namespace ssimod::cli
