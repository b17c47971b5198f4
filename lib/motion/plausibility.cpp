// SPDX-License-Identifier: MIT
#include "motion/plausibility.hpp"

#include <algorithm>
#include <utility>

namespace ssimod::motion {
namespace {

// In sampling periods. Even a sensor that never repeats itself may give a value a period old.
constexpr double time_allowance = 1.5;
// In sampling periods. After longer on a bad line, too many random words would be plausible.
constexpr double patience = 3.5;
// Of a turn. A reading that is further from its expected place may be a flipped top bit.
constexpr double widest_miss = 7.0 / 16;
// Of a turn. Flipped high bits can repeat a wider bend.
constexpr double widest_bend = 1.0 / 16;
// A speed that is too high only widens the check, so one odd reading may not lower it much.
constexpr double slower_fall = 1.0 / 4;
// Readings confirm each other when random words would do as well this seldom.
constexpr double odds_to_confirm = 1e-6;

} // namespace

// Readings agree if they lie on a line or a parabola, as nearly as acceleration, noise and the
// sensor's renewals allow. With no highest acceleration, it is enough that they keep to the highest
// speed.
void Plausibility::extend_run(const Reading& reading, const Sensor& sensor) noexcept {
    const std::int64_t from = std::exchange(newest_, reading.counts);
    const std::int64_t whole = shortest_step(from, reading.counts, limits_.modulus);
    const auto step = static_cast<double>(whole);
    const double dt = reading.dt;
    const bool repeat = whole == 0 && sensor.repeats_for > 0;
    const double expected = repeat || !checks_acceleration() ? 0 : run_.last_velocity * dt;
    const double renewal =
        std::min(std::abs(step), std::abs(expected)) * (sensor.age_spread + sensor.time_doubt) / dt;
    const double slack = sensor.tolerance + limits_.max_acceleration * dt * dt;
    const double allowed = checks_acceleration()
                               ? slack + 1.25 * renewal
                               : sensor.tolerance + limits_.max_speed * (dt + sensor.repeats_for);
    const double bend = step - expected;
    // A first step has no line to bend from.
    const bool curves =
        checks_acceleration() && run_.length > 1 && std::abs(bend) < widest_bend * turn_;
    const double bend_before = std::exchange(bend_, curves ? bend : 0);
    const bool agrees = std::min(std::abs(bend), std::abs(bend - bend_before)) <= allowed;
    // A top bit that is flipped and back looks like a line at half a turn a sample.
    const bool ambiguous =
        std::abs(step) > widest_miss * turn_ && 4 * (std::abs(velocity()) * dt + slack) < turn_;
    const bool unseen = reading.gap && dt > patience * sensor.period;
    if (run_.length == 0 || (checks_acceleration() ? unseen || ambiguous : !agrees)) {
        run_ = {.length = 1, .first = reading.counts};
        return;
    }
    // A repeat says nothing of the first step, which only another like it can bear out.
    const bool undecided = repeat && run_.length == 2 && run_.travel != 0;
    if (undecided && !std::exchange(run_.waiting, true)) {
        run_.duration += dt;
        return;
    }
    if (undecided)
        run_ = {.length = 2, .first = from, .duration = dt, .odds = 1 / turn_};
    else if (run_.length > 1 && !agrees)
        run_ = {.length = 1, .first = from};
    const double choices = repeat ? 1 : 2 * (allowed + (run_.length == 1 ? std::abs(step) : 0));
    run_.odds *= std::min(choices / turn_, 1.0);
    run_.odds = std::max(run_.odds, odds_to_confirm);
    run_.length = std::min(run_.length + 1, always_enough);
    run_.travel = moved_by(run_.travel, whole);
    run_.duration += dt;
    run_.last_velocity = repeat ? run_.last_velocity : step / dt;
}

Plausibility::Verdict Plausibility::reach(std::int64_t counts, double since, bool gap,
                                          const Sensor& sensor) const noexcept {
    const double dt = since + age_;
    const double longest = dt + time_allowance * sensor.period + sensor.time_doubt;
    const double margin = limits_.max_acceleration * dt * (dt + interval_) / 2 + sensor.tolerance;
    const bool by_speed = state_ == State::starting || !checks_acceleration();
    const double top = limits_.max_speed == HUGE_VAL
                           ? HUGE_VAL
                           : limits_.max_speed * (since + sensor.repeats_for + sensor.time_doubt) +
                                 sensor.tolerance;
    const double highest = by_speed ? top : up_ * longest + margin;
    const double lowest = by_speed ? -top : -down_ * longest - margin;

    Verdict verdict{.certain = !by_speed && highest - lowest < turn_};
    const bool foreseen = !by_speed && counts != counts_ && (verdict.certain || !gap);
    const double expected = foreseen ? velocity() * dt : 0;
    verdict.step = step_nearest(counts_, counts, limits_.modulus, expected);
    const auto step = static_cast<double>(verdict.step);
    verdict.excess = std::max({step - highest, lowest - step, 0.0});
    verdict.believed =
        verdict.excess == 0 &&
        (!foreseen || std::abs(step - expected) <= std::max(widest_miss * turn_, sensor.tolerance));
    verdict.too_fast = std::abs(step) > top;
    return verdict;
}

// Readings are whole counts and noisy, so one step cannot show a slight excess of speed.
bool Plausibility::outruns_pursuer(double step, double dt, const Sensor& sensor) noexcept {
    const double allowed = limits_.max_speed * dt;
    // One short step does not end an excess, as it may come from a corrupt reading.
    const double longer = std::max(std::abs(step), std::exchange(last_step_, std::abs(step)));
    if (limits_.max_speed == HUGE_VAL || (lead_ == 0 && std::abs(step) < allowed / 2))
        return false;
    const double slack =
        sensor.tolerance / 4 + limits_.max_speed * (sensor.repeats_for + sensor.time_doubt);
    // It is bounded so that it ends soon after the excess, and yet a corrupt step cancels the next.
    const double most = 2 * slack + std::max(std::abs(step) - allowed, 0.0);
    lead_ += step;
    lead_ = std::clamp(lead_ - std::clamp(lead_, -allowed, allowed), -most, most);
    const double excess =
        std::min(std::abs(velocity()) * sensor.period, longer) - limits_.max_speed * sensor.period;
    return std::max(std::abs(lead_), excess) > slack;
}

void Plausibility::believe(std::int64_t counts, double step, double slew,
                           const Sensor& sensor) noexcept {
    const double since = std::exchange(since_, 0);
    const double dt = step == 0 ? since : since + std::min(held_, sensor.repeats_for);
    held_ = step == 0 ? held_ + since : 0;
    age_ = std::min(held_, sensor.repeats_for);
    counts_ = counts;
    spoilt_ = false;
    // A repeated value is no new measurement. The half period is for the jitter of the samples.
    if (dt == 0 || (step == 0 && held_ <= sensor.repeats_for + sensor.period / 2))
        return;
    const double rise = slew * (dt + std::exchange(interval_, dt)) / 2;
    const auto towards = [rise](double from, double to) {
        return std::max(std::min(to, from + rise), std::max(from - rise * slower_fall, 0.0));
    };
    up_ = towards(up_, step / dt);
    down_ = towards(down_, -(step / dt));
}

Plausibility::Verdict Plausibility::judge(const Reading& reading, const Sensor& sensor) noexcept {
    if (reading.dt > 0 || run_.length == 0)
        extend_run(reading, sensor);
    if (state_ == State::empty) {
        if (run_.length < limits_.agreeing_to_start)
            return {};
        counts_ = reading.counts;
        state_ = State::starting;
        return {.believed = true};
    }

    since_ += reading.dt;
    spoilt_ |= reading.after_bad_frame;
    // The one reading since a long gap is no more credible than a suspect that contradicts it.
    if (state_ == State::following && spoilt_ && checks_acceleration() &&
        (since_ > patience * sensor.period || alone_))
        state_ = State::doubting;
    const bool confirmed =
        run_.length >= limits_.agreeing_to_resume &&
        (run_.odds <= odds_to_confirm || run_.length == always_enough || !checks_acceleration());
    Verdict verdict = reach(reading.counts, since_, reading.gap || spoilt_, sensor);
    verdict.believed &= state_ != State::doubting;
    if (verdict.believed) {
        const auto step = static_cast<double>(verdict.step);
        verdict.too_fast = outruns_pursuer(step, since_, sensor);
        // Readings that agree tell the speed at once, unless this may be a sensor's odd repeat.
        const bool as_measured = (state_ == State::starting || run_.length == always_enough) &&
                                 (verdict.step != 0 || held_ > time_allowance * sensor.period);
        // One short step may also be the end of an early time stamp.
        const double speed = std::abs(velocity());
        const double slew = state_ == State::following && std::abs(step) < speed * since_ / 2
                                ? speed / since_
                                : HUGE_VAL;
        believe(reading.counts, step, limits_.max_acceleration + (as_measured ? slew : 0), sensor);
        verdict.aliased =
            state_ == State::following && 2 * std::abs(velocity()) * sensor.period > turn_;
        verdict.too_fast |= verdict.aliased;
    } else if (confirmed && run_.duration < since_) {
        verdict = reach(run_.first, since_ - run_.duration, true, sensor);
        verdict.believed = verdict.resumed = true;
        since_ -= run_.duration;
        believe(run_.first, static_cast<double>(verdict.step), limits_.max_acceleration, sensor);
        since_ = run_.duration;
        believe(reading.counts, static_cast<double>(run_.travel), HUGE_VAL, sensor);
        lead_ = 0;
        state_ = state_ == State::doubting ? State::following : state_;
    } else {
        spoilt_ = true;
        if (run_.duration >= since_)
            run_ = {.length = 1, .first = reading.counts};
        return verdict;
    }
    alone_ = run_.length == 1;
    verdict.confirmed = confirmed;
    if (state_ == State::starting && confirmed && sensor.known)
        state_ = State::following;
    return verdict;
}

} // namespace ssimod::motion
