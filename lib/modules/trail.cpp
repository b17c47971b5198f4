// SPDX-License-Identifier: MIT
#include "modules/trail.hpp"

#include "motion/arithmetic.hpp"

#include <ssimod/scale.hpp>

#include <chrono>
#include <cmath>

namespace ssimod::modules {
namespace {

constexpr Duration longest_bridged_gap = std::chrono::milliseconds(50);

} // namespace

Trail::Trail(std::size_t history) : history_(history, longest_bridged_gap) {}

void Trail::start(std::int64_t modulus) noexcept {
    modulus_ = modulus;
    unwrapper_ = Unwrapper(modulus);
    tracker_.reset();
    since_.reset();
}

Trail::Step Trail::update(const Sample& sample, std::optional<std::int64_t> counts) noexcept {
    if (!counts || *counts < 0 || *counts >= modulus_) {
        interrupt();
        return Step::refused;
    }
    const Duration gap = motion::elapsed(time_, sample.time);
    const bool missed = interrupted_ || sample.lost != 0;
    const bool first = !since_ || gap.count() < 0 || (missed && gap > longest_bridged_gap);
    if (first) {
        unwrapper_.reset();
        tracker_.reset();
        since_ = sample.time;
    }
    interrupted_ = false;
    time_ = sample.time;
    counts_ = *counts;
    total_ = unwrapper_.update(counts_).value_or(counts_);
    history_.update(time_, total_);
    // Latch frames come at any rate, and would hide the sampling period from the tracker.
    if (sample.latch_time)
        counts_at_edge_ = at_edge(*sample.latch_time);
    else
        tracker_.update(time_, total_);
    return first ? Step::first : Step::continued;
}

std::optional<std::int64_t> Trail::recorded(Time when) const noexcept {
    return since_ && when >= *since_ ? history_.at(when) : std::nullopt;
}

// A sensor may roll over short of the word's range. A value interpolated across that jump is
// one where it never was, so only as much as the velocity explains is believed.
std::int64_t Trail::at_edge(Time edge) const noexcept {
    const auto total = recorded(edge);
    const auto estimate = tracker_.motion();
    if (!total || !estimate)
        return counts_;
    const double travel = estimate->velocity * motion::seconds(motion::elapsed(edge, time_));
    const auto correction = static_cast<double>(motion::difference(*total, total_));
    return std::abs(correction) <= 2 * std::abs(travel) + 1 ? wrapped(*total, modulus_) : counts_;
}

std::optional<std::int64_t> Trail::counts_at(Time when, Duration reach) const noexcept {
    if (const auto total = recorded(when))
        return wrapped(*total, modulus_);
    const auto estimate = tracker_.motion();
    if (!estimate)
        return std::nullopt;
    if (estimate->velocity == 0)
        return counts_;
    if (const auto total = tracker_.predict(when))
        return motion::difference(total_ - counts_, *total);
    const Duration ahead = motion::elapsed(time_, when);
    if (ahead > reach || ahead < -reach)
        return std::nullopt;
    return motion::add_rounded(counts_, estimate->velocity * motion::seconds(ahead));
}

} // namespace ssimod::modules
