// SPDX-License-Identifier: MIT
#include "fieldbus/enip/ethernet_link_object.hpp"

#include <array>

namespace ssimod::enip {
namespace {

enum LinkAttribute : std::uint8_t { interface_speed = 1, interface_flags, physical_address };

// The link is up, or the request would not have come.
std::uint32_t link_flags(const HostInterface& link) noexcept {
    constexpr std::uint32_t active = 0x01;
    constexpr std::uint32_t full_duplex = 0x02;
    constexpr std::uint32_t negotiated = 3U << 2U;
    constexpr std::uint32_t not_negotiated = 4U << 2U;
    return active | (link.full_duplex ? full_duplex : 0) |
           (link.speed_mbit != 0 ? negotiated : not_negotiated);
}

} // namespace

cip::Result EthernetLinkObject::get(std::uint32_t /*instance*/, std::uint32_t attribute,
                                    ByteWriter& value) {
    const HostInterface link = interface_();
    if (attribute == interface_speed)
        value.u32(link.speed_mbit);
    else if (attribute == interface_flags)
        value.u32(link_flags(link));
    else if (attribute == physical_address)
        value.bytes(link.mac);
    else
        return cip::General::attribute_not_supported;
    return {};
}

std::span<const std::uint8_t> EthernetLinkObject::all_attributes() const {
    static constexpr std::array<std::uint8_t, 3> attributes{interface_speed, interface_flags,
                                                            physical_address};
    return attributes;
}

} // namespace ssimod::enip
