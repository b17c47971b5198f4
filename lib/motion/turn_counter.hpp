// SPDX-License-Identifier: MIT
// The state behind Unwrapper, which Axis shares.
#pragma once

#include "motion/arithmetic.hpp"

namespace ssimod::motion {

struct TurnCounter {
    std::int64_t modulus = 0;
    bool started = false;
    std::int64_t reading = 0;
    std::int64_t total = 0;

    // False, and nothing changes, on overflow.
    bool update(std::int64_t counts) noexcept {
        std::int64_t next = counts;
        if (started && modulus != 0 &&
            __builtin_add_overflow(total, shortest_step(reading, counts, modulus), &next))
            return false;
        started = true;
        reading = counts;
        total = next;
        return true;
    }
};

} // namespace ssimod::motion
