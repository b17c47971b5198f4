// SPDX-License-Identifier: MIT
// The CAN identifiers of the predefined master/slave connection set.
#pragma once

#include <cstdint>

namespace ssimod::devicenet {

constexpr std::uint8_t highest_mac_id = 63;

enum class Group2 : std::uint8_t {
    explicit_response = 3,
    explicit_request = 4,
    poll_command = 5,
    unconnected_request = 6,
    duplicate_mac = 7,
};

[[nodiscard]] constexpr std::uint16_t group2_id(unsigned mac_id, Group2 message) noexcept {
    return static_cast<std::uint16_t>(0x400U | mac_id << 3U | static_cast<unsigned>(message));
}

/// Message 0xF of group 1.
[[nodiscard]] constexpr std::uint16_t poll_response_id(unsigned mac_id) noexcept {
    return static_cast<std::uint16_t>(0xFU << 6U | mac_id);
}

} // namespace ssimod::devicenet
