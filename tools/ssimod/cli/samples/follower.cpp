// SPDX-License-Identifier: MIT
#include "cli/samples/follower.hpp"

#include "cli/options.hpp"

#include "format/field_range.hpp"
#include "motion/arithmetic.hpp"
#include "motion/limits.hpp"
#include "support/ratio.hpp"
#include "support/text.hpp"

#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <utility>

namespace ssimod::cli {
namespace {

using Problem = Axis::Problem;

double number_of(Scale ratio) noexcept {
    return static_cast<double>(ratio.multiplier) / static_cast<double>(ratio.divisor);
}

/// A log that gives no format has no bits.
bool may_be_signed(const FrameFormat& format) noexcept {
    return format.position_signed || format.frame_bits == 0;
}

/// An axis that only follows saves no turns, so the stored ones may be older than those it counted.
bool other_turns(const std::optional<Reference>& counted, const AxisFollower& restarted) {
    const auto stored = restarted.reference();
    return counted && stored && counted->counts == stored->counts && counted->travelled &&
           stored->travelled &&
           motion::magnitude(motion::difference(*counted->travelled, *stored->travelled)) >
               motion::magnitude(restarted.settings().modulus) / 2;
}

} // namespace

std::vector<Option> counting_options() {
    return axis_options() +
           std::vector<Option>{{"max-speed", "UNITS",
                                "a second, after --scale; tells which gaps can hide a rollover"},
                               {"max-acceleration", "UNITS",
                                "a second squared; what it cannot explain is suspect; 0 is off"}};
}

Counting counting_value(const Arguments& arguments) {
    Counting counting{modulus_value(arguments), scale_value(arguments)};
    if (const auto given = arguments.text("max-speed")) {
        const auto speed = parse_ratio(*given);
        const auto counts = speed ? quotient(*speed, counting.scale) : std::nullopt;
        if (!counts || speed->multiplier <= 0)
            refuse("--max-speed must be a number above zero, not " + in_quotes(*given));
        counting.max_speed = (std::abs(counts->multiplier) - 1) / counts->divisor + 1;
    }
    if (const auto given = arguments.number("max-acceleration", 0, 1e30))
        counting.max_acceleration = *given / std::abs(number_of(counting.scale));
    return counting;
}

Follower::Follower(const Counting& counting, const std::optional<Settings>& encoder)
    : counting_(counting) {
    reformat(encoder);
    if (modulus_too_large()) {
        refuse(fmt::format("--modulus is {}, but the position field has only {} values; give the "
                           "number of different readings",
                           counting.modulus.value_or(0), field_range_));
    }
}

Follower::Follower(const AxisDefinition& axis, const Settings& encoder, const AxisState& state)
    : axis_(axis), state_(state), named_(std::in_place, axis, encoder, state),
      unit_(named_->unit()), field_signed_(may_be_signed(encoder.format)) {
    if (named_->problem() == Problem::preset_unusable)
        refuse(named_->failure());
    open_tables(encoder);
}

void Follower::open_tables(const Settings& encoder) {
    cams_ = detail::CamSwitch::of(*axis_, encoder);
    if (cams_)
        switches_ = {std::make_shared<std::vector<std::string>>(detail::CamSwitch::names(*axis_)),
                     detail::CamSwitch::has_train(*axis_)};
    if (state_.use != AxisState::Use::follow)
        return;
    if (auto comparison = detail::Comparison::of(*axis_))
        second_.emplace(std::move(comparison), *named_,
                        AxisOptions{.source = {.give_way = true}, .state = state_});
}

void Follower::reformat(const std::optional<Settings>& encoder) {
    const Settings settings =
        encoder.value_or(Settings{.format = {.frame_bits = 64, .position_bits = 64}});
    field_signed_ = may_be_signed(settings.format);
    if (axis_) {
        if (named_ && named_->reference())
            counted_turns_ = named_->reference();
        // The old one first saves its turns.
        named_.reset();
        has_read_ = false;
        try {
            unit_ = named_.emplace(*axis_, settings, state_).unit();
            turns_outdated_ = turns_outdated_ || other_turns(counted_turns_, *named_);
            open_tables(settings);
        } catch (const Error& error) {
            named_.reset();
            contradiction_ = error.what();
        }
        return;
    }
    field_range_ = field_range(settings.format);
    const auto& stated = counting_.max_acceleration;
    counts_ = Axis({.modulus = counting_.modulus.value_or(field_range_),
                    .max_speed = counting_.max_speed,
                    .max_acceleration = stated ? stated : motion::usual_acceleration(settings)});
    turns_uncertain_ = counted_[0].has_value();
}

/// An Axis takes both signed and unsigned readings, so it would read -1 as the highest.
bool Follower::wrongly_negative(const Sample& sample) const noexcept {
    const bool wraps = named_ ? named_->settings().modulus != 0 : counting_.modulus.has_value();
    return wraps && !field_signed_ && sample.position.value_or(0) < 0;
}

Followed Follower::update(Sample sample) {
    if (wrongly_negative(sample))
        sample.position = INT64_MAX;
    if (!named_ && (axis_ || modulus_too_large()))
        return {};
    return named_ ? update_named(*named_, sample) : update_counts(sample);
}

Followed Follower::update_named(AxisFollower& named, const Sample& sample) {
    const auto reading = named.update(sample);
    if (second_)
        second_->compare(named, sample);
    const detail::Comparison* const comparison = second_ ? &second_->comparison() : nullptr;
    if (cams_) {
        cams_->update(named, sample, reading, comparison);
        switches_.states = cams_->states();
    }
    const Problem verdict = this->verdict();
    Followed followed{.turns_uncertain = verdict == Problem::turns_lost,
                      .problem = sample.position ? verdict : Problem::none,
                      .referenced = named.reference().has_value(),
                      .switches = switches_};
    if (reading && verdict == Problem::none) {
        followed.position = reading->position;
        followed.latch_position = reading->latch_position;
        // After the first reading, that is a new preset, or another program's turns.
        if (std::exchange(has_read_, true) && reading->rebased)
            turns_outdated_ = false;
        followed.turns_assumed = reading->turns_assumed || turns_outdated_;
        if (reading->motion)
            followed.velocity = reading->motion->velocity;
    }
    return followed;
}

Followed Follower::update_counts(const Sample& sample) {
    // A recording may have been edited, and its header kept.
    if (!counting_.modulus && sample.position && shown_counts(*sample.position) != sample.position)
        reformat(std::nullopt);
    std::optional<Reading> reading = counts_.update(sample);
    if (counts_.problem() == Problem::turns_lost)
        reading = go_on(sample);
    const Problem verdict = counts_.verdict();
    Followed followed{.turns_uncertain = counting_.modulus && turns_uncertain_};
    if (!reading || verdict != Problem::none) {
        // A reading that does not fit is no problem of the machine's, but an error in the options.
        if (counts_.problem() != Problem::bad_frame && verdict != Problem::out_of_range)
            followed.problem = verdict == Problem::turns_lost ? Problem::jump : verdict;
        return followed;
    }

    counted_ = {sample.time, counted_[0], counted_[1]};
    total_ = reading->position;
    followed.position = scaled(shown_counts(total_), counting_.scale);
    // Adding zero turns −0 into 0.
    if (reading->motion && followed.position)
        followed.velocity = reading->motion->velocity * number_of(counting_.scale) + 0.0;
    if (reading->latch_position)
        followed.latch_position = scaled(shown_counts(*reading->latch_position), counting_.scale);
    return followed;
}

/// An Axis stops at a gap that may hide a rollover, until it is preset. Nobody can preset a
/// recording, so this goes on the shorter way round, and says so.
std::optional<Reading> Follower::go_on(const Sample& sample) {
    if (!std::exchange(turns_uncertain_, true)) {
        // The very first interval is judged only once the second has shown the rate.
        const auto& [last, before, third] = counted_;
        const bool first_is_longer = before && !third && *last - *before > sample.time - *last;
        doubtful_gap_ = first_is_longer ? *last : sample.time;
    }
    const std::int64_t step =
        motion::shortest_step(total_, sample.position.value_or(0), counts_.settings().modulus);
    Reading reading;
    // If it refuses this sample, it takes a later one.
    if (__builtin_add_overflow(total_, step, &reading.position) ||
        !counts_.preset(reading.position))
        return std::nullopt;
    return reading;
}

std::string Follower::explain(const Sample& sample) const {
    if (axis_ && !named_)
        return contradiction_;
    if (wrongly_negative(sample))
        return axis_ ? "is negative, and the axis's encoder is not signed"
                     : "is beyond --modulus; if the readings are signed, give --signed and "
                       "--frame-bits";
    const Problem problem = verdict();
    if (problem == Problem::bad_frame) {
        const std::string why = "follows bad frames, and the next readings must confirm it";
        return axis_ ? fmt::format("axis {}: the reading {}", in_quotes(axis_->name), why) : why;
    }
    if (axis_ && named_) {
        if (problem == Problem::preset_unusable)
            return named_->failure();
        const bool unplaced = problem == Problem::out_of_range && !named_->reference();
        return fmt::format("axis {}: {}{}", in_quotes(axis_->name), describe(problem),
                           unplaced ? "; it has no preset yet" : "");
    }
    if (problem == Problem::too_fast)
        return counting_.max_speed != 0 ? "moved faster than --max-speed"
                                        : "moved over half the modulus in a sample";
    if (problem == Problem::jump || problem == Problem::turns_lost)
        return "is further from the last than a machine can move; if that is wrong, raise "
               "--max-acceleration, or give 0";
    const bool fits =
        motion::possible_readings(counts_.settings().modulus).contains(sample.position.value_or(0));
    return fits && !modulus_too_large()
               ? "gives more than 64 bits; choose a smaller --scale"
               : "is beyond --modulus; give the number of different readings";
}

Problem Follower::verdict() const noexcept {
    if (!named_)
        return counts_.verdict();
    return second_ ? second_->comparison().verdict(named_->verdict()) : named_->verdict();
}

bool Follower::modulus_too_large() const noexcept {
    return field_range_ != 0 && counting_.modulus > field_range_;
}

std::int64_t Follower::shown_counts(std::int64_t total) const noexcept {
    if (counting_.modulus || field_range_ == 0)
        return total;
    const std::int64_t counts = ssimod::wrapped(total, field_range_);
    return field_signed_ && counts >= field_range_ / 2 ? counts - field_range_ : counts;
}

} // namespace ssimod::cli
