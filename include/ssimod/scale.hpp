// SPDX-License-Identifier: MIT
/// \file
/// Exact integer arithmetic on positions. These functions keep no state; any thread.
#pragma once

#include <ssimod/export.hpp>

#include <cstdint>
#include <optional>

namespace ssimod {

/// Units per count, as a fraction.
struct Scale {
    std::int64_t multiplier = 1;
    std::int64_t divisor = 1; ///< above zero

    friend constexpr bool operator==(Scale, Scale) = default;
};

/// counts × multiplier / divisor, rounded down. The product may be wider than 64 bits. Empty if
/// the result is too, or if the divisor is not above zero.
[[nodiscard]] SSIMOD_API std::optional<std::int64_t> scaled(std::int64_t counts,
                                                            Scale scale) noexcept;

/// The scale, in lowest terms, from counts of length `count` to units of length `unit`, both in
/// one measure: from 5 µm to 0.0005 inch is (5000, 12700) in nanometres, and gives 50/127.
/// Throws Error (invalid) unless both are above zero.
[[nodiscard]] SSIMOD_API Scale scale_from_resolutions(std::int64_t count, std::int64_t unit);

/// `position` brought into 0 to period − 1. A period below 1 leaves it as it is.
[[nodiscard]] SSIMOD_API std::int64_t wrapped(std::int64_t position, std::int64_t period) noexcept;

} // namespace ssimod
