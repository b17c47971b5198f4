// SPDX-License-Identifier: MIT
// Times are in seconds, and distances in counts.
#include "motion/estimator.hpp"

#include <utility>

namespace ssimod::motion {
namespace {

using Filter = VelocityFilter;

// The fourth difference sees little of the slower part of real noise.
constexpr double for_colour = 1.8;
// An estimate smaller than this many of its standard deviations may be noise alone.
constexpr double significant = 3;
// A stair may hold one renewal and the one before it two, so this is well below a half.
constexpr double least_share_of_stair = 0.25;
// In seconds. The driver promises its time stamps so well.
constexpr double usual_time_doubt = 20e-6;

double if_significant(double estimate, double deviation) noexcept {
    return std::abs(estimate) > significant * deviation ? estimate : 0;
}

} // namespace

Estimator::Estimator(const TrackerSettings& settings, const SensorError* error) noexcept
    : settings_(settings), error_(error),
      filter_(seconds(settings.response), seconds(settings.smoothing)),
      // Half a nanosecond makes up for rounding in a sum of intervals.
      standstill_(seconds(settings.standstill) - seconds_per_ns / 2, settings.noise) {}

void Estimator::restart_at(Point point) noexcept {
    filter_.restart();
    measured_ = point;
    velocity_ = acceleration_ = last_step_ = wandered_ = stayed_ = 0;
}

// Over a long gap the estimate is kept only if it is young, and has come true.
bool Estimator::has_lapsed(double dt, double step, const SensorModel& sensor) const noexcept {
    const double expected = dt * (velocity_ + dt * acceleration() / 2);
    return sensor.sampling.is_gap(dt, false) &&
           (dt > seconds(settings_.smoothing) ||
            std::abs(step - expected) > sensor.noise.largest_step());
}

// Until a slow sensor must have renewed its value, a change far smaller than its last stair is the
// old value with a low bit flipped. A step that noise explains is no stair. At speed, any sensor
// may repeat a value exactly, once.
bool Estimator::is_repeat(double dt, double step, const SensorModel& sensor) const noexcept {
    if (std::abs(step) > least_share_of_stair * std::abs(last_step_) ||
        (step != 0 && std::abs(last_step_) <= sensor.noise.largest_step()))
        return false;
    const double period = sensor.sampling.period();
    const bool moving = step == 0 && std::abs(velocity_) * period > sensor.noise.jitter();
    const double repeats_for = std::max(sensor.renewal.repeats_for(), moving ? period : 0);
    return repeats_for != 0 && dt <= repeats_for + period / 2;
}

void Estimator::measure(double dt, double step, SensorModel& sensor) noexcept {
    // However soon after a restart the first stair comes, it took a whole renewal.
    if (filter_.steps() <= 1 && last_step_ == 0 && std::abs(step) > sensor.noise.jitter())
        dt = std::max(dt, sensor.renewal.repeats_for());
    last_step_ = step;
    if (error_ != nullptr)
        step += error_->counts_to_add(newest_.total) - error_->counts_to_add(measured_.total);
    measured_ = newest_;
    sensor.noise.learn(dt, step);
    // A value's rounding and its age run in sawtooths, which do not average out as white noise
    // does. So each counts with its whole half-width.
    const double aged = sensor.renewal.recent_age_spread(sensor.sampling.period()) *
                        (filter_.steps() == 0 ? step / dt : velocity_);
    filter_.update(dt, step, for_colour * sensor.noise.variance(velocity_) + (1 + aged * aged) / 4);
    // After a dead stop the filter rings, far beyond what the counts show.
    const double most = 2 * (std::abs(step) + sensor.noise.largest_step()) / dt;
    velocity_ = std::clamp(filter_.estimate(Filter::velocity), -most, most);
    acceleration_ = filter_.likeliest_acceleration();
}

void Estimator::update(const Reading& reading, const Plausibility::Run& run,
                       SensorModel& sensor) noexcept {
    const auto [point, continues, resumed, latch, time_doubt] = reading;
    const Point last = std::exchange(newest_, point);
    const double dt = interval(last.time, point.time);
    const double step = distance(last, point);
    wandered_ += step;
    stayed_ += dt;
    if (std::abs(wandered_) > sensor.noise.jitter())
        wandered_ = stayed_ = 0;
    if (resumed || !continues || has_lapsed(dt, step, sensor))
        restart_at(point);
    // The first of three readings that disagree may be corrupt, and would count for long.
    else if (filter_.steps() == 1 && run.length < 3 && sensor.renewal.repeats_for() == 0 &&
             dt > sensor.sampling.period() / 2)
        restart_at(last);
    // The filter took the first stair for a leap in speed.
    if (sensor.renewal.first_stair() > sensor.noise.largest_step())
        restart_at(measured_);
    sensor.renewal.see_step(dt, step,
                            std::abs(dt - sensor.sampling.period()) < sensor.sampling.period() / 2,
                            sensor.noise.at_rest());

    // The readings that the check resumed from give a velocity at once.
    const double since = resumed ? run.duration : interval(measured_.time, point.time);
    const double moved = resumed ? static_cast<double>(run.travel) : distance(measured_, point);
    const bool repeat = is_repeat(since, moved, sensor);
    // What disturbs a repeated value is no reversal either.
    const double disturbed_before = std::exchange(disturbance_, repeat ? moved : 0);
    if (continues) {
        standstill_.update(dt, step + disturbed_before - disturbance_, sensor.noise.at_rest());
    } else {
        standstill_.restart();
        if (resumed)
            standstill_.update(since, moved, sensor.noise.at_rest());
    }
    // A latch frame just after another adds little.
    if (!repeat && since > sensor.sampling.period() / (latch ? 2 : 16)) {
        measure(since, moved, sensor);
        time_doubt_ = time_doubt;
    }
    noise_ = sensor.noise.at_rest();
}

std::optional<Motion> Estimator::motion() const noexcept {
    if (filter_.steps() == 0)
        return std::nullopt;
    return standstill_.applied_to(velocity_, acceleration());
}

// What stands in for an estimate that overshot is too rough to count.
double Estimator::sure_velocity() const noexcept {
    return motion().value_or(Motion{}).velocity == velocity_
               ? if_significant(velocity_, filter_.doubt(Filter::velocity))
               : 0;
}

detail::Outlook Estimator::sure_motion(const Motion& now) const noexcept {
    const double acceleration =
        if_significant(now.acceleration, filter_.doubt(Filter::acceleration));
    return {.velocity = acceleration == 0 ? sure_velocity() : velocity_,
            .acceleration = acceleration};
}

detail::Outlook Estimator::outlook(const SensorModel& sensor) const noexcept {
    const double jitter = sensor.noise.jitter();
    const double period = sensor.sampling.period();
    const std::optional<Motion> now = motion();
    detail::Outlook sure = now && !now->standstill ? sure_motion(*now) : detail::Outlook{};
    // A step beyond the jitter shows that the axis moves, however unsure its speed is.
    if (now && sure.velocity == 0 && std::abs(last_step_) > jitter)
        sure.velocity = now->velocity;
    // Counts that stay for more than one repeat show that it does not, however the filter rings.
    const double speed = std::abs(sure.velocity);
    if (speed == 0 || speed * (stayed_ - period) > 2 * (std::abs(last_step_) + jitter))
        return {.noise = jitter};
    sure.noise = jitter;
    // While the motion changes, the filter strays further from a measurement than the axis can be.
    const double reach = jitter / 2 + speed * (usual_time_doubt + time_doubt_ +
                                               sensor.renewal.recent_age_spread(period) / 2);
    // A slow sensor's newest reading may repeat an older value.
    const double since = interval(measured_.time, newest_.time);
    sure.offset = std::clamp(filter_.estimate(Filter::position), -reach, reach) +
                  since * sure.velocity - distance(measured_, newest_);
    return sure;
}

std::optional<std::int64_t> Estimator::predict(Time when) const noexcept {
    const std::optional<Motion> now = motion();
    if (!now || elapsed(newest_.time, when) > settings_.horizon ||
        elapsed(when, newest_.time) > settings_.horizon)
        return std::nullopt;
    if (now->standstill)
        return add_rounded(newest_.total, -standstill_.lag());

    const detail::Outlook sure = sure_motion(*now);
    const double velocity = sure.velocity;
    const double sure_acceleration = sure.acceleration;
    double ahead = interval(measured_.time, when);
    // What follows a stop is not known.
    if (velocity * (velocity + ahead * sure_acceleration) < 0)
        ahead = -velocity / sure_acceleration;
    const double travel = ahead * (velocity + ahead * sure_acceleration / 2);
    const double spread =
        std::abs(ahead) * (filter_.doubt(Filter::velocity) +
                           std::abs(filter_.estimate(Filter::velocity) - now->velocity)) +
        (sure_acceleration == 0 ? 0 : ahead * ahead * filter_.doubt(Filter::acceleration) / 2);
    if (spread > 6 + 4 * noise_ + std::abs(travel) / 16)
        return std::nullopt;
    // The estimate may have overshot the counts, or lag them, but is no reason to go back.
    const double change =
        filter_.estimate(Filter::position) + travel - distance(measured_, newest_);
    return add_rounded(newest_.total, change * travel > 0 ? change : 0);
}

} // namespace ssimod::motion
