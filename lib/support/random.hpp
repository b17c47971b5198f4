// SPDX-License-Identifier: MIT
// A number that tells one run of a program from another. It is no secret.
#pragma once

#include <cstdint>
#include <tuple>

#include <sys/random.h>

namespace ssimod {

/// Just after a boot, std::random_device would wait for the kernel to gather entropy.
[[nodiscard]] inline std::uint32_t unlikely_to_repeat() noexcept {
    std::uint32_t number = 0;
    std::ignore = ::getrandom(&number, sizeof(number), GRND_INSECURE);
    return number;
}

} // namespace ssimod
