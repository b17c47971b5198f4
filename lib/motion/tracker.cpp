// SPDX-License-Identifier: MIT
#include <ssimod/tracker.hpp>

#include "motion/state.hpp"
#include "motion/tracking_filter.hpp"

namespace ssimod {

using motion::state_in;
using motion::TrackingFilter;

// One count of rounding, and a little for the estimate's own ripple.
constexpr double rounding_residual = 1.25;

TrackingFilter::TrackingFilter(const TrackerSettings& settings)
    : response_(seconds(settings.response)), smoothing_(seconds(settings.smoothing)),
      surprise_(rounding_residual + settings.noise), noise_(settings.noise),
      standstill_(settings.standstill), horizon_(settings.horizon) {
    require(response_ > 0 && smoothing_ >= response_,
            "the tracker's response must be above zero, and its smoothing no shorter");
    require(standstill_.count() > 0, "the standstill time must be above zero");
    require(horizon_.count() >= 0, "the horizon must not be negative");
}

bool TrackingFilter::start(Time time, std::int64_t counts) noexcept {
    if (phase_ != Phase::empty && time == time_)
        return false;
    offset_ = 0;
    const double dt = seconds(elapsed(time_, time));
    pauses_ = period_ != 0 && is_pause(dt, period_) ? pauses_ + 1 : 0;
    if (phase_ == Phase::one_sample && dt > 0 && (pauses_ == 0 || pauses_ >= gaps_to_change_rate)) {
        phase_ = Phase::two_samples;
        pauses_ = 0;
        period_ = dt;
        memory_ = period_;
        motion_.velocity = static_cast<double>(difference(counts_, counts)) / period_;
    } else {
        phase_ = Phase::one_sample;
        motion_ = {};
        rest_time_ = time;
        rest_counts_ = counts;
    }
    return true;
}

std::optional<std::int64_t> TrackingFilter::predict(Time when) const noexcept {
    const Duration ahead = elapsed(time_, when);
    if (!tracking() || ahead > horizon_ || ahead < -horizon_)
        return std::nullopt;
    return add_rounded(counts_, offset_after(seconds(ahead)));
}

Tracker::Tracker(const TrackerSettings& settings) {
    motion::put_state(state_, TrackingFilter(settings));
}

void Tracker::update(Time time, std::int64_t counts) noexcept {
    state_in<TrackingFilter>(state_).update(time, counts);
}

std::optional<Motion> Tracker::motion() const noexcept {
    const auto& filter = state_in<TrackingFilter>(state_);
    return filter.tracking() ? std::optional(filter.motion()) : std::nullopt;
}

std::optional<std::int64_t> Tracker::predict(Time when) const noexcept {
    return state_in<TrackingFilter>(state_).predict(when);
}

void Tracker::reset() noexcept {
    state_in<TrackingFilter>(state_).reset();
}

} // namespace ssimod
