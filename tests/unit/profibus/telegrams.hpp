// SPDX-License-Identifier: MIT
// A master's telegrams, built without the slave's code.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace ssimod::profibus {

using Bytes = std::vector<std::uint8_t>;

inline Bytes operator+(Bytes left, const Bytes& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

inline Bytes sd2(const Bytes& body) {
    const auto length = static_cast<std::uint8_t>(body.size());
    const auto sum = static_cast<std::uint8_t>(std::accumulate(body.begin(), body.end(), 0));
    return Bytes{0x68, length, length, 0x68} + body + Bytes{sum, 0x16};
}

} // namespace ssimod::profibus
