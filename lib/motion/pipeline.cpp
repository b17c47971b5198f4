// SPDX-License-Identifier: MIT
#include "motion/pipeline.hpp"

#include "motion/limits.hpp"

#include <utility>

namespace ssimod::motion {
namespace {

// More than this is corruption, whatever was learned.
constexpr double noisiest_share_of_turn = 1.0 / 64;
// In seconds; see Status::time_in_doubt.
constexpr double most_time_doubt = 1e-3;
// Before there is a speed to go by, only a sample or two may be missing.
constexpr double share_of_max_gap_at_start = 1.0 / 16;

} // namespace

Pipeline::Pipeline(const AxisSettings& settings, const SensorError* error) noexcept
    : limits_{settings.modulus,
              settings.max_speed == 0 ? HUGE_VAL : static_cast<double>(settings.max_speed),
              max_acceleration(settings)},
      max_gap_(seconds(settings.max_gap)), stated_noise_(settings.tracker.noise),
      sensor_{{}, UpdateTime(seconds(settings.update_time)), Noise(settings.tracker.noise)},
      estimator_(settings.tracker, error) {}

void Pipeline::restart() noexcept {
    check_ = Plausibility(limits_);
    turns_ = {limits_.modulus, limits_.max_speed, max_gap_};
    confirmed_ = false;
}

double Pipeline::tolerance() const noexcept {
    const double learned = widest_noise * std::sqrt(sensor_.noise.variance(estimator_.velocity()));
    const double turn = limits_.modulus == 0 ? HUGE_VAL : static_cast<double>(limits_.modulus);
    return 2 + std::min(learned, noisiest_share_of_turn * turn + stated_noise_);
}

Plausibility::Sensor Pipeline::allowances(Status status) noexcept {
    const double period = sensor_.sampling.period();
    const double spread = sensor_.renewal.age_spread(period);
    const bool in_doubt = status.has(Status::time_in_doubt);
    return {period,
            tolerance(),
            std::max(sensor_.renewal.repeats_for(), 1.25 * spread),
            spread,
            sensor_.noise.known(),
            std::exchange(time_in_doubt_, in_doubt) || in_doubt ? most_time_doubt : 0};
}

// Learns the sampling period, and with it whether there is a gap.
Pipeline::Break Pipeline::time_sample(const Sample& sample, double step) noexcept {
    const bool missed = skipped_ || sample.lost != 0;
    const double dt = interval(periodic_, sample.time);
    const double earlier = sensor_.sampling.period();
    verdict_.gap = sensor_.sampling.is_gap(dt, missed);
    if (dt == 0 || (sample.latch_time && !missed))
        return Break::none;
    periodic_ = sample.time;
    Break broken = Break::none;
    if (missed && earlier == 0 && limits_.max_speed == HUGE_VAL && limits_.modulus != 0 &&
        dt > share_of_max_gap_at_start * max_gap_)
        broken = Break::rollover;
    if (sensor_.sampling.learn(dt)) {
        broken = turns_.judge_gap(earlier, {std::abs(step) / dt});
        estimator_.restart();
    }
    return broken;
}

const Pipeline::Verdict& Pipeline::update(const Sample& sample, std::int64_t counts) noexcept {
    const bool started = check_.state() != Plausibility::State::empty;
    const bool goes_back = started && sample.time < newest_.time;
    const bool after_suspect = verdict_.suspect;
    verdict_ = {.first = !started || goes_back,
                .broken = goes_back ? Break::rollover : Break::none};
    const double dt = interval(newest_.time, sample.time);
    const auto step = static_cast<double>(shortest_step(counts_, counts, limits_.modulus));
    if (verdict_.first) {
        restart();
        periodic_ = sample.time;
    } else {
        verdict_.broken = time_sample(sample, step);
        if (verdict_.gap && step != 0)
            sensor_.renewal.interrupt();
        else
            sensor_.renewal.see(dt, step, sensor_.noise.at_rest());
    }

    const Plausibility::Sensor known = allowances(sample.status);
    const double velocity =
        estimator_.measurements() == 0 ? check_.velocity() : estimator_.velocity();
    const TurnCounter::Rates before{std::abs(velocity), std::abs(estimator_.acceleration())};
    const auto judged = check_.judge({counts, dt, verdict_.gap, skipped_}, known);
    const auto counted =
        turns_.count(sample.time, counts, verdict_.gap || after_suspect, check_, judged, before);
    skipped_ = false;
    counts_ = counts;
    confirmed_ |= judged.confirmed;
    newest_ = {sample.time, counted.total.value_or(newest_.total)};
    verdict_.suspect = !judged.believed;
    verdict_.too_fast = judged.too_fast;
    verdict_.overflow = !counted.total;
    verdict_.recounted = counted.recounted;
    verdict_.broken = std::max(verdict_.broken, counted.broken);

    if (judged.believed && counted.total) {
        estimator_.update({newest_, verdict_.continues(), judged.resumed,
                           sample.latch_time.has_value(), known.time_doubt},
                          check_.run(), sensor_);
    } else {
        within_reach_ = judged.excess == 0;
        if (judged.excess > 0)
            sensor_.noise.learn_from_miss(judged.excess < 2 * known.tolerance);
    }
    return verdict_;
}

} // namespace ssimod::motion
