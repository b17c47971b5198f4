// SPDX-License-Identifier: MIT
#include <ssimod/axis.hpp>
#include <ssimod/jump_check.hpp>
#include <ssimod/window_velocity.hpp>

#include "motion/arithmetic.hpp"
#include "motion/pace.hpp"
#include "motion/position_ring.hpp"
#include "motion/state.hpp"
#include "motion/tracking_filter.hpp"
#include "motion/turn_counter.hpp"
#include "motion/wide.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ssimod {
namespace {

AxisSettings checked(const AxisSettings& settings) {
    using motion::require;
    const auto [multiplier, divisor] = settings.scale;
    require(multiplier != 0 && multiplier != INT64_MIN && divisor > 0,
            "the scale needs a multiplier other than zero and a divisor above zero");
    motion::require_modulus(settings.modulus);
    require(settings.period >= 0 && settings.period <= motion::max_modulus,
            "the period must be from 0 to 2^62");
    require(settings.jump_limit >= 0 && settings.max_speed >= 0 && settings.max_gap.count() >= 0,
            "the jump limit, highest speed and longest gap must not be negative");
    return settings;
}

Scale directed_scale(const AxisSettings& settings) noexcept {
    const auto [multiplier, divisor] = motion::lowest_terms(settings.scale);
    return {settings.reversed ? -multiplier : multiplier, divisor};
}

// The time that half the modulus takes at the highest speed, in seconds.
double rollover_time(const AxisSettings& settings) noexcept {
    if (settings.modulus == 0 || settings.max_speed == 0)
        return HUGE_VAL;
    return static_cast<double>(settings.modulus) / 2 / static_cast<double>(settings.max_speed);
}

motion::Range steps_without_rollover(std::int64_t modulus) noexcept {
    const std::int64_t longest = modulus == 0 ? INT64_MAX : (modulus - 1) / 2;
    return {-longest, longest};
}

bool is_absolute(const AxisSettings& settings) noexcept {
    using motion::magnitude;
    if (settings.modulus == 0 || settings.limited_travel)
        return true;
    const auto [multiplier, divisor] = motion::lowest_terms(settings.scale);
    return settings.period != 0 && settings.modulus % divisor == 0 &&
           motion::multiply_divide(magnitude(settings.modulus / divisor), magnitude(multiplier),
                                   magnitude(settings.period))
                   .remainder == 0;
}

} // namespace

struct Axis::Impl {
    // Between two good samples.
    struct Gap {
        Duration length{};
        std::uint64_t missed = 0;
    };

    explicit Impl(const AxisSettings& wanted)
        : settings(checked(wanted)), scale(directed_scale(settings)),
          factor(static_cast<double>(scale.multiplier) / static_cast<double>(scale.divisor)),
          absolute(is_absolute(settings)), rollover_after(rollover_time(settings)),
          readings(motion::possible_readings(settings.modulus)),
          plain_steps(steps_without_rollover(settings.modulus)), filter(settings.tracker),
          history(settings.history, settings.max_age) {
        if (settings.jump_limit != 0)
            fresh_jump_check.emplace(settings.jump_limit, settings.modulus);
        if (settings.velocity_window.count() != 0)
            fresh_window.emplace(settings.velocity_window);
        reset();
    }

    void rebase(std::int64_t position) noexcept {
        base = position;
        rebased = true;
        steady = false;
    }

    void reset() noexcept {
        jump_check = fresh_jump_check;
        reference.reset();
        rebase(settings.offset);
        problem = Problem::starting;
        turns_lost = false;
        missed = 0;
        refused = 0;
        pace = {};
        forget_samples();
    }

    void forget_samples() noexcept {
        steady = false;
        first_gap = {};
        turns = {settings.modulus};
        filter.reset();
        window = fresh_window;
        history.clear();
    }

    // The path from the last good sample to the next is unknown.
    void lose_track() noexcept {
        turns_lost = !absolute;
        if (absolute)
            pace.forget_speed();
        forget_samples();
    }

    void place_origin() noexcept {
        origin = reference ? reference->counts : 0;
        if (settings.modulus != 0 && settings.limited_travel)
            origin = turns.total - motion::shortest_step(origin, turns.reading, settings.modulus);
    }

    [[nodiscard]] bool may_hide_rollover(const Gap& gap) const noexcept {
        const double dt = motion::seconds(gap.length);
        if (gap.length.count() < 0)
            return true;
        if (settings.max_speed != 0)
            return dt >= rollover_after;
        if (gap.missed == 0 && !pace.is_gap(dt))
            return false;
        if (!pace.known() && static_cast<double>(gap.missed) >= motion::periods_per_gap)
            return true;
        // Half a turn is the limit; the other quarter is for what the estimate cannot know.
        return gap.length > settings.max_gap ||
               4 * pace.reach(dt) >= static_cast<double>(settings.modulus);
    }

    void check_gap(const Sample& sample, std::int64_t counts) noexcept {
        const Duration interval = motion::elapsed(time, sample.time);
        pace.learn_from(filter);
        if (!pace.known() && !absolute && interval > first_gap.length)
            first_gap = {interval, missed};
        if (may_hide_rollover({interval, missed}))
            lose_track();
        else
            pace.note_step(motion::seconds(interval),
                           motion::shortest_step(turns.reading, counts, settings.modulus));
        if (missed == 0 && !sample.latch_time)
            pace.note_interval(motion::seconds(interval));
        steady_below = std::min(rollover_after, pace.gap_after());
    }

    // The first interval can be judged only once the period and the speed are known.
    void check_first_gap() noexcept {
        pace.learn_from(filter);
        turns_lost = turns_lost || may_hide_rollover(std::exchange(first_gap, {}));
    }

    Problem check_jump(JumpCheck& check, std::int64_t counts) noexcept {
        const auto verdict = check.update(counts, missed - refused);
        if (verdict == JumpCheck::Verdict::resumed)
            lose_track();
        if (verdict == JumpCheck::Verdict::accepted || verdict == JumpCheck::Verdict::resumed) {
            refused = 0;
            return Problem::none;
        }
        refused = motion::saturating_add(missed, 1);
        return verdict == JumpCheck::Verdict::jump ? Problem::jump : Problem::starting;
    }

    // Moves the axis by the sample, or leaves it and says why.
    Problem take(const Sample& sample) noexcept {
        if (!sample.position || sample.status.faulty())
            return Problem::bad_frame;
        const std::int64_t counts = *sample.position;
        if (!readings.contains(counts))
            return Problem::out_of_range;
        if (jump_check) {
            if (const Problem found = check_jump(*jump_check, counts); found != Problem::none)
                return found;
        }
        if (settings.modulus != 0 && turns.started)
            check_gap(sample, counts);

        const bool first = !turns.started;
        if (!turns.update(counts))
            return Problem::out_of_range;
        if (first)
            place_origin();
        time = sample.time;
        history.update(time, turns.total);
        // Latch frames come at any rate, and would hide the sampling period from the filter.
        if (sample.latch_time)
            filter.expire(time);
        else
            filter.update(time, turns.total);
        if (window)
            window->update(time, turns.total);
        if (first_gap.length.count() != 0 && filter.settled())
            check_first_gap();
        return Problem::none;
    }

    [[nodiscard]] std::int64_t within_period(std::int64_t position) const noexcept {
        return settings.period == 0 ? position : motion::floor_mod(position, settings.period);
    }

    [[nodiscard]] std::optional<std::int64_t> position_of(std::int64_t total) const noexcept {
        std::int64_t travel = 0;
        if (__builtin_sub_overflow(total, origin, &travel))
            return std::nullopt;
        const auto distance = motion::scale_down(travel, scale);
        std::int64_t position = 0;
        if (!distance || __builtin_add_overflow(*distance, base, &position))
            return std::nullopt;
        return within_period(position);
    }

    [[nodiscard]] std::optional<std::int64_t>
    position_of(std::optional<std::int64_t> total) const noexcept {
        return total && !turns_lost ? position_of(*total) : std::nullopt;
    }

    [[nodiscard]] Motion scaled_motion() const noexcept {
        const Motion& raw = filter.motion();
        // Adding zero turns the −0 of a reversed axis at rest into 0.
        return {raw.velocity * factor + 0.0, raw.acceleration * factor + 0.0,
                static_cast<Direction>(static_cast<int>(raw.direction) * sign), raw.standstill};
    }

    [[nodiscard]] std::optional<Motion> chosen_motion() const noexcept {
        const auto windowed = window ? window->velocity() : std::nullopt;
        if (!filter.tracking() || (window && !windowed))
            return std::nullopt;
        Motion found = scaled_motion();
        if (windowed && !found.standstill)
            found.velocity = static_cast<double>(*windowed) * factor + 0.0;
        return found;
    }

    // Built in place, which saves copying it.
    [[nodiscard]] std::optional<Reading> tracked_reading(std::int64_t position) const noexcept {
        std::optional<Reading> reading(std::in_place);
        reading->time = time;
        reading->position = position;
        reading->motion.emplace(scaled_motion());
        return reading;
    }

    [[gnu::noinline]] std::optional<Reading> update(const Sample& sample) noexcept {
        const bool later = sample.time > time;
        steady = false;
        missed = motion::saturating_add(missed, sample.lost);
        problem = take(sample);
        missed = problem == Problem::none ? 0 : motion::saturating_add(missed, 1);
        if (problem != Problem::none)
            return std::nullopt;

        const auto position = position_of(turns.total);
        if (turns_lost || !position) {
            problem = turns_lost ? Problem::turns_lost : Problem::out_of_range;
            return std::nullopt;
        }
        Reading reading{time, *position, chosen_motion()};
        reading.rebased = std::exchange(rebased, false);
        if (sample.latch_time)
            reading.latch_position = position_of(history.at(*sample.latch_time));
        steady = filter.settled() && !pace.after_gap() && later && !sample.latch_time &&
                 !jump_check && !window;
        return reading;
    }

    // A short cut through update() for nearly every sample: a good one, on time after another,
    // with no rollover and nothing wider than 64 bits. False, and nothing changes, for any other.
    [[gnu::always_inline]] bool update_steadily(const Sample& sample,
                                                std::int64_t& position) noexcept {
        if (!steady || !sample.position || sample.status.faulty() || sample.latch_time ||
            sample.lost != 0 || sample.time <= time)
            return false;
        const std::int64_t counts = *sample.position;
        const double dt = motion::seconds(motion::elapsed(time, sample.time));
        std::int64_t step = 0;
        std::int64_t total = 0;
        if (dt > motion::periods_per_gap * filter.sampling_period() || dt >= steady_below ||
            !readings.contains(counts) || __builtin_sub_overflow(counts, turns.reading, &step) ||
            !plain_steps.contains(step) || __builtin_add_overflow(turns.total, step, &total) ||
            __builtin_sub_overflow(total, origin, &position) ||
            __builtin_mul_overflow(position, scale.multiplier, &position) ||
            __builtin_add_overflow(motion::floor_divide(position, scale.divisor), base, &position))
            return false;
        position = within_period(position);
        turns.reading = counts;
        turns.total = total;
        time = sample.time;
        history.append(time, total);
        filter.follow(time, total, dt, step);
        return true;
    }

    AxisSettings settings;
    Scale scale;
    double factor;
    int sign = scale.multiplier < 0 ? -1 : 1;
    bool absolute;
    double rollover_after;
    double steady_below = HUGE_VAL; // a longer interval needs check_gap()
    motion::Range readings;
    motion::Range plain_steps;
    std::optional<JumpCheck> fresh_jump_check;
    std::optional<WindowVelocity> fresh_window;

    std::optional<JumpCheck> jump_check;
    std::optional<WindowVelocity> window;
    motion::TurnCounter turns;
    motion::TrackingFilter filter;
    motion::Pace pace;
    Gap first_gap;
    motion::PositionRing history;
    Time time{};               // of the last good sample
    std::uint64_t missed = 0;  // samples lost or unusable since then
    std::uint64_t refused = 0; // those of them that the jump check knows of
    Problem problem = Problem::starting;
    bool turns_lost = false;
    bool steady = false; // the last sample was good and tracked, and no option needs more

    std::optional<Reference> reference;
    std::int64_t origin = 0; // the unwrapped count at which the position is `base`
    std::int64_t base = 0;
    bool rebased = false; // since the last reading
};

Axis::Axis(const AxisSettings& settings) : impl_(std::make_unique<Impl>(settings)) {}
Axis::Axis(Axis&&) noexcept = default;
Axis& Axis::operator=(Axis&&) noexcept = default;
Axis::~Axis() = default;

std::optional<Reading> Axis::update(const Sample& sample) noexcept {
    Impl& axis = *impl_;
    std::int64_t position = 0;
    if (!axis.update_steadily(sample, position)) [[unlikely]]
        return axis.update(sample);
    return axis.tracked_reading(position);
}

Axis::Problem Axis::problem() const noexcept {
    return impl_->problem;
}

std::optional<std::int64_t> Axis::position_at(Time when, Time now) const noexcept {
    const Impl& axis = *impl_;
    if (when <= axis.time)
        return axis.position_of(axis.history.at(when));
    if (motion::elapsed(axis.time, now) > axis.settings.max_age)
        return std::nullopt;
    return axis.position_of(axis.filter.predict(when));
}

bool Axis::preset(std::int64_t position) noexcept {
    Impl& axis = *impl_;
    if (axis.problem != Problem::none && axis.problem != Problem::turns_lost)
        return false;
    axis.reference = Reference{axis.turns.reading, position};
    axis.origin = axis.turns.total;
    axis.rebase(position);
    axis.turns_lost = false;
    axis.problem = Problem::none;
    return true;
}

std::optional<Reference> Axis::reference() const noexcept {
    return impl_->reference;
}

void Axis::restore(Reference reference) {
    Impl& axis = *impl_;
    motion::require(axis.absolute,
                    "this axis counts turns, which a restart loses: preset it afresh, or give "
                    "it limited travel, or a period that divides the scaled modulus");
    motion::require(axis.readings.contains(reference.counts),
                    "the preset's counts do not fit the modulus: preset the axis afresh");
    axis.reference = reference;
    axis.rebase(reference.position);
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

std::string_view describe(Axis::Problem problem) noexcept {
    switch (problem) {
    case Axis::Problem::none:
        break;
    case Axis::Problem::starting:
        return "no confirmed sample yet";
    case Axis::Problem::bad_frame:
        return "bad frame";
    case Axis::Problem::jump:
        return "the reading jumped further than the limit";
    case Axis::Problem::out_of_range:
        return "the reading does not fit the modulus, or the position exceeds 64 bits";
    case Axis::Problem::turns_lost:
        return "turns may have been missed during a gap; preset the axis again";
    }
    return "no problem";
}

} // namespace ssimod
