// SPDX-License-Identifier: MIT
// What an axis adds to the pipeline's counts: the preset, the travel, the scale and the latch.
#include <ssimod/axis.hpp>
#include <ssimod/jump_check.hpp>
#include <ssimod/window_velocity.hpp>

#include "motion/correction.hpp"
#include "motion/count.hpp"
#include "motion/eccentricity.hpp"
#include "motion/period.hpp"
#include "motion/pipeline.hpp"
#include "motion/position_history.hpp"
#include "motion/problems.hpp"
#include "motion/state.hpp"
#include "motion/travel.hpp"

#include <cmath>
#include <utility>

namespace ssimod {
namespace {

using motion::difference;
using motion::magnitude;
using motion::Pipeline;
using Break = Pipeline::Break;

} // namespace

// Hidden, or it would take its class's visibility, and its virtual table would be exported.
struct [[gnu::visibility("hidden")]] Axis::Impl final : motion::SensorError {
    Impl(const AxisSettings& wanted, detail::Correction table, detail::Eccentricity error)
        : settings(motion::validated(wanted)), correction(std::move(table)),
          eccentricity(std::move(error)), pipeline(settings),
          history(settings.history, settings.max_age) {
        if (settings.jump_limit != 0)
            fresh_jump_check.emplace(settings.jump_limit, settings.modulus);
        if (settings.velocity_window.count() != 0)
            fresh_window.emplace(settings.velocity_window);
        reset();
    }

    void reset() noexcept {
        jump_check = fresh_jump_check;
        pipeline = Pipeline(settings, has_table ? this : nullptr);
        forget_path();
        edge = {};
        rebase(std::nullopt);
        problem = Problem::starting;
        placed = has_place = turns_lost = after_gap = path_unknown = line_bad = false;
        missed = 0;
    }

    void rebase(std::optional<Reference> to) noexcept {
        reference = to;
        base = to ? to->position : settings.offset;
        correction.anchor(to ? std::optional(base) : std::nullopt);
        added_at_reference = to ? eccentricity.at(to->counts) : 0;
        middle = motion::middle_of_travel(settings, base);
        rebased = true;
        departed = turns_assumed = false;
    }

    void forget_path() noexcept {
        window = fresh_window;
        history.clear();
        ++paths;
    }

    [[nodiscard]] std::int64_t total() const noexcept { return pipeline.newest().total; }
    [[nodiscard]] bool suspect() const noexcept { return pipeline.verdict().suspect; }
    [[nodiscard]] Time time_of_value(Time sampled) const noexcept {
        return Time(motion::elapsed(Time(settings.sensor_delay), sampled));
    }

    // The counts from the reference to the newest reading, in the turn that is nearest to `near`.
    [[nodiscard]] std::int64_t travel_near(std::int64_t near) const noexcept {
        const std::int64_t from_reference = difference(reference ? reference->counts : 0, counts);
        return difference(motion::shortest_step(from_reference, near, settings.modulus), near);
    }

    [[nodiscard]] bool moved_unwatched(std::int64_t step) const noexcept {
        return motion::moved_unwatched(step, settings.modulus);
    }

    // Ties the pipeline's turns to the reference, by the newest reading alone. A travel can do
    // that anew for each, until others bear them out.
    void place_origin() noexcept {
        placed = !suspect() && !(confined && pipeline.starting());
        origin = reference ? reference->counts : 0;
        if (confined) {
            origin = difference(travel_near(middle), total());
        } else if (keeps_turns && reference && reference->travelled) {
            const std::int64_t travel = travel_near(*reference->travelled);
            origin = difference(travel, total());
            turns_lost = moved_unwatched(difference(*reference->travelled, travel));
        }
    }

    // The travel tells the turn, unless the axis has been seen to leave it.
    void watch_travel() noexcept {
        // Nearly half a turn in one step says nothing of the way, even if no check minds it.
        const bool leap =
            magnitude(difference(believed, total())) > magnitude(settings.modulus) / 16 * 7;
        if (!departed && (leap || !pipeline.verdict().continues()))
            place_origin();
        departed = difference(origin, total()) != travel_near(middle);
    }

    void keep_turns() noexcept {
        if (!reference || !reference->travelled)
            return;
        const std::int64_t travel = difference(origin, total());
        if (turns_lost)
            reference->travelled.reset();
        else if (magnitude(difference(*reference->travelled, travel)) >
                 magnitude(settings.modulus) / 16)
            reference->travelled = travel;
    }

    // With no break, only the reading that the path came from was corrupt.
    void lose_path(Break why) noexcept {
        forget_path();
        // Between two ends there is only one way.
        path_unknown |= why == Break::none || why == Break::jump || !confined;
        if (absolute || why == Break::none)
            return;
        ++breaks;
        if (!keeps_turns || why != Break::long_gap ||
            (!suspect() && moved_unwatched(difference(believed, total()))))
            turns_lost = placed = true;
        else
            turns_assumed = true;
    }

    Problem check_jump(const Sample& sample) noexcept {
        const std::uint64_t unseen = motion::saturating_add(std::exchange(missed, 0), sample.lost);
        const auto verdict = jump_check->update(*sample.position, unseen);
        if (verdict == JumpCheck::Verdict::unconfirmed || verdict == JumpCheck::Verdict::jump)
            return verdict == JumpCheck::Verdict::jump ? Problem::jump : Problem::starting;
        if (verdict == JumpCheck::Verdict::resumed) {
            pipeline.restart();
            departed = false;
            placed &= !absolute;
            lose_path(Break::jump);
        }
        return Problem::none;
    }

    // Moves the axis by the sample, or leaves it and says why.
    Problem take(const Sample& sample) noexcept {
        const bool bad = !sample.position || sample.status.faulty();
        if (bad || !readings.contains(*sample.position)) {
            missed = motion::saturating_add(missed, motion::saturating_add(sample.lost, 1));
            line_bad = bad;
            return bad ? Problem::bad_frame : Problem::out_of_range;
        }
        if (const Problem found = jump_check ? check_jump(sample) : Problem::none;
            found != Problem::none)
            return found;
        const Pipeline::Verdict& verdict = pipeline.update(sample, *sample.position);
        if (verdict.overflow)
            return Problem::out_of_range;

        counts = *sample.position;
        after_gap |= verdict.gap;
        if (verdict.broken != Break::none || verdict.recounted)
            lose_path(verdict.broken);
        if (!placed)
            place_origin();
        else if (confined && !verdict.suspect)
            watch_travel();
        if (keeps_turns && (turns_lost || !verdict.suspect))
            keep_turns();
        line_bad = verdict.suspect && line_bad && pipeline.only_doubted();
        if (!verdict.suspect) {
            believed = total();
            history.update(time_of_value(sample.time), believed);
            if (window)
                window->update(sample.time, believed);
        }
        return Problem::none;
    }

    // Before the correction, with `added` counts of eccentricity. Empty beyond 64 bits.
    [[nodiscard]] std::optional<std::int64_t> measured(std::int64_t travel,
                                                       double added = 0) const noexcept {
        std::int64_t position = 0;
        if (!motion::scale_down(travel, scale, position) ||
            (added != 0 && !motion::add_before_rounding(travel, scale, added * factor, position)) ||
            __builtin_add_overflow(position, base, &position))
            return std::nullopt;
        if (settings.period == 0)
            return position;
        position = motion::floor_mod(position, settings.period);
        return position < period_end ? position : position - settings.period;
    }

    [[nodiscard]] double counts_to_add(std::int64_t at) const noexcept override {
        const double added = eccentricity.at(at);
        const auto position = measured(difference(origin, at), added - added_at_reference);
        return added + correction.addend(position.value_or(0)) / factor;
    }

    // Empty beyond 64 bits, or the ends of the travel. A prediction goes on `from` a reading at the
    // corrected velocity, so only that reading's eccentricity is left to add.
    [[nodiscard]] std::optional<std::int64_t>
    position_of(std::optional<std::int64_t> unwrapped,
                std::optional<std::int64_t> from = {}) const noexcept {
        std::int64_t travel = 0;
        if (!unwrapped || turns_lost || __builtin_sub_overflow(*unwrapped, origin, &travel) ||
            (confined && magnitude(difference(middle, travel)) > magnitude(settings.modulus) / 2))
            return std::nullopt;
        if (has_table)
            return corrected(travel, from.value_or(*unwrapped));
        const auto position = measured(travel);
        return position && positions.contains(*position) ? position : std::nullopt;
    }

    // Out of line, so that it costs an axis without a table nothing.
    [[nodiscard, gnu::noinline]] std::optional<std::int64_t>
    corrected(std::int64_t travel, std::int64_t read_at) const noexcept {
        const auto position = measured(travel, eccentricity.at(read_at) - added_at_reference);
        const auto sum = position && positions.contains(*position) ? correction.corrected(*position)
                                                                   : std::nullopt;
        return sum ? std::optional(motion::in_period(*sum, settings)) : std::nullopt;
    }

    [[nodiscard]] std::optional<Motion> scaled_motion() const noexcept {
        std::optional<Motion> raw = pipeline.estimator().motion();
        if (!raw || (window && !window->velocity()))
            return std::nullopt;
        if (window && !raw->standstill)
            raw->velocity = static_cast<double>(window->velocity().value_or(0));
        // Adding zero turns the −0 of a reversed axis at rest into 0.
        return Motion{
            raw->velocity * factor + 0.0, raw->acceleration * factor + 0.0,
            static_cast<Direction>(static_cast<int>(raw->direction) * (factor < 0 ? -1 : 1)),
            raw->standstill};
    }

    // For the sample that take() has taken.
    [[nodiscard]] std::optional<Reading> read(const Sample& sample) noexcept {
        // A suspect says nothing of the turn.
        const bool by_travel = confined && suspect() && !departed;
        const auto position =
            position_of(by_travel ? motion::moved_by(origin, travel_near(middle)) : total());
        if (turns_lost || pipeline.verdict().too_fast || !position) {
            problem = turns_lost                    ? Problem::turns_lost
                      : pipeline.verdict().too_fast ? Problem::too_fast
                                                    : Problem::out_of_range;
            return std::nullopt;
        }
        Reading reading{.time = time_of_value(sample.time),
                        .position = *position,
                        .motion = scaled_motion(),
                        .rebased = rebased,
                        .status = {sample.status.bits & ~motion::WaitingEdge::status_bits},
                        .referenced = reference.has_value(),
                        .suspect = suspect(),
                        .after_gap = std::exchange(after_gap, false),
                        .turns_assumed = turns_assumed};
        if (reading.suspect)
            return reading;

        reading.path_unknown =
            std::exchange(path_unknown, false) ||
            (!rebased && motion::exceeds_half(difference(shown, total()), factor, settings.period));
        rebased = false;
        shown = total();
        if (const auto latch = edge.take(reading.time)) {
            reading.status.bits |= latch->status.bits;
            reading.latch_time = latch->time;
            reading.latch_position = position_of(history.at(latch->time));
        }
        return reading;
    }

    const AxisSettings settings;
    const Scale scale = motion::directed_scale(settings);
    const double factor =
        static_cast<double>(scale.multiplier) / static_cast<double>(scale.divisor);
    const std::int64_t period_end = settings.period_start + settings.period;
    const bool absolute = motion::is_absolute(settings);
    const bool confined = motion::is_confined(settings);
    const bool keeps_turns = settings.keep_turns && !absolute;
    const motion::Range readings = motion::possible_readings(settings.modulus);
    const motion::Range positions{settings.travel.value_or(Limits{}).lower,
                                  settings.travel.value_or(Limits{}).upper};
    std::optional<JumpCheck> fresh_jump_check;
    std::optional<WindowVelocity> fresh_window;

    detail::Correction correction;
    const detail::Eccentricity eccentricity;
    const bool has_table = !correction.empty() || !eccentricity.empty();
    std::optional<JumpCheck> jump_check;
    std::uint64_t missed = 0; // samples lost or bad since the last that it saw
    std::optional<WindowVelocity> window;
    Pipeline pipeline;
    motion::PositionHistory history;
    motion::WaitingEdge edge;
    Problem problem = Problem::starting;
    bool has_place = false; // the pipeline took the newest sample
    bool line_bad = false;  // each sample since a bad frame has been doubted for that alone

    std::int64_t counts = 0;   // of the newest sample that it took
    std::int64_t believed = 0; // the total at the last reading that was not suspect
    std::int64_t shown = 0;    // the total that a comparator goes on from

    std::optional<Reference> reference;
    std::int64_t origin = 0; // the total at which the position is `base`
    std::int64_t base = 0;
    double added_at_reference = 0; // by the eccentricity; the preset has that in it already
    std::int64_t middle = 0;       // of the travel, in counts from the origin
    bool placed = false;           // the origin is tied to the pipeline's turns
    bool departed = false;         // from the turn that the travel lies in
    bool turns_lost = false;
    bool turns_assumed = false;
    std::uint32_t breaks = 0; // see Count
    std::uint32_t paths = 0;

    // For the next Reading.
    bool rebased = false;
    bool after_gap = false;
    bool path_unknown = false;
};

Axis::Axis(const AxisSettings& settings) : Axis(settings, {}) {}
Axis::Axis(const AxisSettings& settings, detail::Correction correction)
    : Axis(settings, std::move(correction), {}) {}
Axis::Axis(const AxisSettings& settings, detail::Correction correction,
           detail::Eccentricity eccentricity)
    : impl_(std::make_unique<Impl>(settings, std::move(correction), std::move(eccentricity))) {}
Axis::Axis(Axis&&) noexcept = default;
Axis& Axis::operator=(Axis&&) noexcept = default;
Axis::~Axis() = default;

// Inlining all of it saves a tenth of the cost.
[[gnu::flatten]] std::optional<Reading> Axis::update(const Sample& sample) noexcept {
    Impl& axis = *impl_;
    axis.edge.note(sample);
    axis.problem = axis.take(sample);
    axis.has_place = axis.problem == Problem::none;
    if (!axis.has_place)
        axis.pipeline.skip();
    const auto reading = axis.has_place ? axis.read(sample) : std::nullopt;
    axis.after_gap |= !reading;
    return reading;
}

Axis::Problem Axis::problem() const noexcept {
    return impl_->problem;
}

Axis::Problem Axis::verdict() const noexcept {
    if (impl_->problem != Problem::none || !impl_->suspect())
        return impl_->problem;
    return impl_->line_bad ? Problem::bad_frame : Problem::jump;
}

std::optional<std::int64_t> Axis::position_at(Time when, Time now) const noexcept {
    const Impl& axis = *impl_;
    const Time newest = axis.pipeline.newest().time;
    if (when <= axis.time_of_value(newest))
        return axis.position_of(axis.history.at(when));
    if (motion::elapsed(newest, now) > axis.settings.max_age || axis.pipeline.verdict().too_fast)
        return std::nullopt;
    // The sample that will hold the value of that instant.
    const Time sampled(motion::elapsed(Time(-axis.settings.sensor_delay), when));
    return axis.position_of(axis.pipeline.predict(sampled), axis.total());
}

bool Axis::preset(std::int64_t position) noexcept {
    Impl& axis = *impl_;
    if (!axis.has_place || axis.pipeline.verdict().too_fast || axis.suspect() ||
        !axis.positions.contains(position))
        return false;
    axis.rebase(Reference{axis.counts, position});
    axis.origin = axis.total();
    axis.placed |= !axis.confined;
    axis.turns_lost = false;
    axis.problem = Problem::none;
    return true;
}

bool Axis::preset(std::int64_t position, Time now) noexcept {
    return motion::elapsed(impl_->pipeline.newest().time, now) <= impl_->settings.max_age &&
           preset(position);
}

std::optional<Reference> Axis::reference() const noexcept {
    return impl_->reference;
}

void Axis::restore(Reference reference) {
    Impl& axis = *impl_;
    motion::require(axis.absolute || axis.keeps_turns,
                    "this axis counts turns, which a restart loses: preset it afresh, keep its "
                    "turns, or give it limited travel or a period that divides the scaled modulus");
    motion::require(axis.readings.contains(reference.counts),
                    "the preset's counts do not fit the modulus: preset the axis afresh");
    axis.rebase(reference);
    axis.turns_lost = axis.keeps_turns && !reference.travelled;
    if (axis.placed || axis.has_place)
        axis.place_origin();
}

bool Axis::absolute() const noexcept {
    return impl_->absolute;
}

void Axis::reset() noexcept {
    impl_->reset();
}

const AxisSettings& Axis::settings() const noexcept {
    return impl_->settings;
}

detail::Count Axis::count() const noexcept {
    const Impl& axis = *impl_;
    return {.sound = axis.has_place && !axis.suspect(),
            .total = axis.total(),
            .travel = difference(axis.origin, axis.total()),
            .speed = std::abs(axis.pipeline.estimator().velocity()),
            .breaks = axis.breaks,
            .paths = axis.paths};
}

detail::Outlook Axis::outlook() const noexcept {
    const Impl& axis = *impl_;
    const detail::Outlook counts = axis.pipeline.outlook();
    // A moving axis is in the middle of its count on average, and not only of its step.
    const double offset = counts.velocity == 0 ? 0 : (counts.offset + 0.5) * axis.factor - 0.5;
    return {offset, counts.velocity * axis.factor, counts.acceleration * axis.factor,
            counts.noise * std::abs(axis.factor)};
}

std::string_view describe(Axis::Problem problem) noexcept {
    return motion::words_for(problem).description;
}

} // namespace ssimod
