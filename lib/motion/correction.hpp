// SPDX-License-Identifier: MIT
// A piecewise linear table of what to add to a position.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace ssimod::detail {

/// Beyond its ends it adds what it does at the nearer one. With a period, the last point is
/// joined to the first. Without points it changes nothing.
class Correction final {
public:
    struct Point {
        std::int64_t at = 0;
        std::int64_t add = 0;
    };
    /// Keeps the sums and differences of a table within 64 bits.
    static constexpr std::int64_t largest = std::int64_t{1} << 59U;

    Correction() = default;
    /// `at` and `at + add` rise from point to point, and span less than the period, if there is
    /// one. No number exceeds `largest`.
    Correction(std::vector<Point> points, std::int64_t period);

    /// Says that `position` is true where the uncorrected position is the same number, as after a
    /// preset. So a preset holds exactly, and stays valid when the table is changed.
    void anchor(std::optional<std::int64_t> position) noexcept;

    /// It may lie just outside the period. Empty if it exceeds 64 bits.
    [[nodiscard]] std::optional<std::int64_t> corrected(std::int64_t position) const noexcept;
    /// What the table adds at `position`, not rounded, and but for a constant.
    [[nodiscard]] double addend(std::int64_t position) const noexcept;

    [[nodiscard]] bool empty() const noexcept { return points_.empty(); }

private:
    struct Piece {
        std::int64_t add = 0;
        double unrounded = static_cast<double>(add);
    };
    [[nodiscard]] Piece piece_at(std::int64_t measured) const noexcept;
    [[nodiscard]] std::int64_t measured(std::int64_t position) const noexcept;

    std::vector<Point> points_;
    std::int64_t period_ = 0;
    std::int64_t anchor_add_ = 0;   ///< what the table adds at the anchor
    std::int64_t anchor_shift_ = 0; ///< the same, but for rounding; it is taken off to look up
};

} // namespace ssimod::detail
