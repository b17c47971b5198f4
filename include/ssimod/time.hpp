// SPDX-License-Identifier: MIT
/// \file
/// The time base of every sample.
#pragma once

#include <chrono>

namespace ssimod {

using Duration = std::chrono::nanoseconds;

/// An instant on CLOCK_MONOTONIC of the machine that took the sample. For a local encoder it
/// compares with std::chrono::steady_clock.
using Time = std::chrono::time_point<std::chrono::steady_clock, Duration>;

} // namespace ssimod
