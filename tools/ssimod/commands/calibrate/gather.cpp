// SPDX-License-Identifier: MIT
#include "commands/calibrate/gather.hpp"

#include "cli/output.hpp"
#include "commands/calibrate/feed.hpp"
#include "commands/calibrate/reference.hpp"

#include "commission/calibrate/calibration.hpp"
#include "commission/calibrate/shaft.hpp"
#include "motion/arithmetic.hpp"
#include "motion/eccentricity.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <utility>

namespace ssimod::cli::calibration {
namespace {

using calibrate::Run;
using calibrate::Stretch;

// Between the stretches of one live run. Beyond it, the user is still setting the speed.
constexpr double most_speed_ratio_in_run = 1.2;

calibrate::Shaft shaft_of(const AxisDefinition& axis, const Settings& encoder) {
    const AxisFollower follower(axis, encoder, {.use = AxisState::Use::ignore});
    const std::int64_t turn = detail::Eccentricity::turn_of(encoder, follower.settings().modulus,
                                                            axis.keys.contains("modulus"));
    if (encoder.resolution_nm != 0)
        refuse(fmt::format("the sensor of {} is linear, and has no error that repeats with a turn; "
                           "give the axis a correction instead",
                           in_quotes(axis.name)));
    if (turn == 0)
        refuse(fmt::format(
            "nothing tells the counts in a turn of the sensor of {}; set its "
            "counts_per_turn with 'ssimod config', or give a single-turn axis a modulus",
            in_quotes(axis.name)));
    return {follower.settings(), turn};
}

class StretchReader final {
public:
    StretchReader(const AxisDefinition& axis, Feed feed,
                  std::optional<ReferenceAxis> reference = {})
        : feed_(std::move(feed)), shaft_(shaft_of(axis, feed_.encoder())),
          delay_(AxisFollower(axis, feed_.encoder(), {.use = AxisState::Use::ignore})
                     .settings()
                     .sensor_delay),
          reference_(std::move(reference)) {}

    /// Empty at the end.
    std::optional<Stretch> next() {
        while (const auto sample =
                   reference_ && reference_->ended() ? std::nullopt : feed_.read()) {
            const auto angle = shaft_.update(*sample);
            const auto guide = guide_at(*sample);
            if ((reference_ && reference_->take_break()) || (angle && !angle->continues))
                cutter_.interrupt();
            if (!angle || !guide)
                continue;
            if (auto stretch = cutter_.add({*guide, angle->degrees}))
                return stretch;
        }
        if (reference_ && !reference_->failure().empty())
            note(reference_->failure());
        return std::nullopt;
    }

private:
    std::optional<double> guide_at(const Sample& sample) {
        if (reference_)
            return reference_->at(feed_.common_time(sample) - delay_);
        start_ = start_.value_or(sample.time);
        return motion::interval(*start_, sample.time);
    }

    Feed feed_;
    calibrate::Shaft shaft_;
    Duration delay_;
    std::optional<ReferenceAxis> reference_;
    calibrate::StretchCutter cutter_;
    std::optional<Time> start_;
};

Run whole_run(StretchReader reader) {
    Run run;
    while (const auto stretch = reader.next())
        run.add(*stretch);
    return run;
}

std::size_t turns_of(const Run& run) {
    return run.stretches() * calibrate::turns_a_stretch;
}

double speed_ratio(double one, double other) {
    return std::max(one / other, other / one);
}

/// At any steady speed that is far enough from `earlier`. False if the samples ended first.
bool fill_at_one_speed(Run& run, StretchReader& reader, std::size_t turns,
                       std::optional<double> earlier) {
    while (turns_of(run) < turns) {
        const auto stretch = reader.next();
        if (!stretch)
            return false;
        const double speed = stretch->speed();
        if (earlier && speed_ratio(speed, *earlier) < calibrate::least_speed_ratio)
            continue;
        if (run.stretches() != 0 && speed_ratio(speed, run.speed()) > most_speed_ratio_in_run) {
            note("the speed has changed, so this run starts again");
            run = {};
        }
        run.add(*stretch);
        note(fmt::format("run {} of 2: {} of {} turns, at {:.3g} turns/s", earlier ? 2 : 1,
                         turns_of(run), turns, speed));
    }
    return true;
}

} // namespace

std::vector<Run> recorded_runs(const Axes& axes, std::span<const std::string> files,
                               const Arguments& arguments) {
    std::vector<Run> runs;
    if (axes.reference) {
        runs.push_back(whole_run(
            {axes.sensor, Feed(axes.sensor, files.front(), arguments),
             ReferenceAxis(*axes.reference, Feed(*axes.reference, files.back(), arguments))}));
        return runs;
    }
    for (const std::string& file : files)
        runs.push_back(whole_run({axes.sensor, Feed(axes.sensor, file, arguments)}));
    return runs;
}

std::vector<Run> live_runs(const Axes& axes, std::size_t turns) {
    const Interrupt interrupt;
    std::vector<Run> runs(1);
    if (axes.reference) {
        StretchReader reader(axes.sensor, Feed(axes.sensor, interrupt),
                             ReferenceAxis(*axes.reference, Feed(*axes.reference, interrupt)));
        note(fmt::format("turn the sensor {} times one way; Ctrl-C ends early", turns));
        while (const auto stretch = turns_of(runs[0]) < turns ? reader.next() : std::nullopt) {
            runs[0].add(*stretch);
            note(fmt::format("{} of {} turns", turns_of(runs[0]), turns));
        }
        return runs;
    }
    StretchReader reader(axes.sensor, Feed(axes.sensor, interrupt));
    note(fmt::format("let a motor turn the sensor {} times at a steady speed; Ctrl-C ends early",
                     turns));
    if (!fill_at_one_speed(runs[0], reader, turns, std::nullopt))
        return runs;
    const double first = runs[0].speed();
    note(fmt::format("now change to about {:.3g} turns/s, or to {:.3g}, and hold that speed",
                     2 * first, first / 2));
    fill_at_one_speed(runs.emplace_back(), reader, turns, first);
    return runs;
}

} // namespace ssimod::cli::calibration
