// SPDX-License-Identifier: MIT
#include "motion/correction.hpp"

#include "motion/arithmetic.hpp"

#include <algorithm>
#include <utility>

namespace ssimod::detail {

Correction::Correction(std::vector<Point> points, std::int64_t period)
    : points_(std::move(points)), period_(period) {
    if (period_ != 0 && !points_.empty())
        points_.push_back({points_.front().at + period_, points_.front().add});
}

Correction::Piece Correction::piece_at(std::int64_t measured) const noexcept {
    if (period_ != 0)
        measured = points_.front().at + wrapped(measured - points_.front().at, period_);
    const auto after = std::ranges::upper_bound(points_, measured, {}, &Point::at);
    if (after == points_.begin())
        return {points_.front().add};
    if (after == points_.end())
        return {points_.back().add};
    const Point& before = after[-1];
    const Scale slope{after->add - before.add, after->at - before.at};
    // Twice the value, rounded down, rounds it to the nearest.
    const std::int64_t twice = scaled(2 * (measured - before.at), slope).value_or(0);
    return {before.add + motion::floor_divide(twice + 1, 2),
            static_cast<double>(before.add) + static_cast<double>(measured - before.at) *
                                                  static_cast<double>(slope.multiplier) /
                                                  static_cast<double>(slope.divisor)};
}

// The clamp is far beyond the table's ends, and a periodic position never reaches it.
std::int64_t Correction::measured(std::int64_t position) const noexcept {
    return std::clamp(position, -4 * largest, 4 * largest) - anchor_shift_;
}

void Correction::anchor(std::optional<std::int64_t> position) noexcept {
    anchor_add_ = anchor_shift_ = 0;
    if (!position || empty())
        return;
    // The lowest measured position that the table takes to `wanted` or beyond.
    const std::int64_t wanted = measured(*position);
    std::int64_t low = wanted - largest;
    for (std::int64_t high = wanted + largest; low < high;) {
        const std::int64_t middle = low + (high - low) / 2;
        if (middle + piece_at(middle).add < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    anchor_shift_ = wanted - low;
    anchor_add_ = piece_at(low).add;
}

std::optional<std::int64_t> Correction::corrected(std::int64_t position) const noexcept {
    if (empty())
        return position;
    if (__builtin_add_overflow(position, piece_at(measured(position)).add - anchor_add_, &position))
        return std::nullopt;
    return position;
}

double Correction::addend(std::int64_t position) const noexcept {
    return empty() ? 0 : piece_at(measured(position)).unrounded;
}

} // namespace ssimod::detail
