// SPDX-License-Identifier: MIT
// IPv4 addresses, in host order.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace ssimod::enip {

using Address = std::uint32_t;

inline constexpr Address loopback_address = 0x7F000001;
inline constexpr Address broadcast_address = 0xFFFFFFFF;
inline constexpr std::uint16_t encapsulation_port = 44818;
inline constexpr std::uint16_t io_port = 2222;

struct Endpoint {
    Address address = 0;
    std::uint16_t port = 0;

    friend constexpr bool operator==(Endpoint, Endpoint) = default;
};

struct Subnet {
    Address address = 0;
    Address mask = broadcast_address;

    [[nodiscard]] constexpr bool contains(Address other) const noexcept {
        return ((address ^ other) & mask) == 0;
    }
};

[[nodiscard]] constexpr bool is_multicast(Address address) noexcept {
    return Subnet{0xE0000000, 0xF0000000}.contains(address);
}

/// Four decimal numbers with dots between.
[[nodiscard]] std::optional<Address> parse_address(std::string_view text);

/// An address, or a network's first address with /PREFIX.
[[nodiscard]] std::optional<Subnet> parse_subnet(std::string_view text);

[[nodiscard]] std::string dotted(Address address);

} // namespace ssimod::enip
