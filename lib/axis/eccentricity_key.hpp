// SPDX-License-Identifier: MIT
// The key `eccentricity`, from degrees of the sensor's shaft to its counts.
#pragma once

#include "axis/keys.hpp"
#include "motion/eccentricity.hpp"

namespace ssimod::axis {

/// Throws Error (invalid) if no sensor can have that error, or this one has no angle.
[[nodiscard]] detail::Eccentricity plan_eccentricity(const Keys& keys, const Settings& encoder,
                                                     std::int64_t modulus);

} // namespace ssimod::axis
