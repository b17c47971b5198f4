// SPDX-License-Identifier: MIT
// What a rotary sensor reads too little, over one turn of its own shaft.
#pragma once

#include <ssimod/settings.hpp>

#include <cstdint>
#include <vector>

namespace ssimod::detail {

/// Linear between its points, and the last is joined to the first.
class Eccentricity final {
public:
    /// Both in counts.
    struct Point {
        double at = 0;
        double add = 0;
    };

    Eccentricity() = default;
    /// `at` and `at + add` rise from point to point, and span less than `turn`.
    Eccentricity(std::vector<Point> points, std::int64_t turn);

    /// The counts to add where the sensor reads `counts`, in any turn; 0 without points.
    [[nodiscard]] double at(std::int64_t counts) const noexcept;

    [[nodiscard]] bool empty() const noexcept { return points_.empty(); }

    /// The counts after which the error repeats; 0 if the readings do not tell the shaft's angle.
    /// A modulus that is not `stated` is only the field's range, which may hold thousands of turns.
    [[nodiscard]] static constexpr std::int64_t
    turn_of(const Settings& encoder, std::int64_t modulus, bool stated) noexcept {
        const std::int64_t turn =
            encoder.counts_per_turn == 0 && stated ? modulus : encoder.counts_per_turn;
        return encoder.resolution_nm == 0 && turn != 0 && modulus % turn == 0 ? turn : 0;
    }

private:
    std::vector<Point> points_;
    std::int64_t turn_ = 0;
};

} // namespace ssimod::detail
