// SPDX-License-Identifier: MIT
#include "fieldbus/enip/tcp_ip_object.hpp"

#include <array>

#include <fmt/core.h>

namespace ssimod::enip {
namespace {

namespace tcp_ip {
enum Attribute : std::uint8_t {
    status = 1,
    configuration_capability,
    configuration_control,
    physical_link,
    interface_configuration,
    host_name,
    ttl = 8,
    mcast_config,
    inactivity_timeout = 13,
};
} // namespace tcp_ip

constexpr std::uint16_t groups_per_host = 32;

} // namespace

Multicast TcpIpObject::multicast(Subnet own) const noexcept {
    constexpr Address first_group = 0xEFC00100;
    Multicast result = settings();
    if (result.address == 0) {
        const Address host = own.address & ~own.mask;
        result.address = first_group + groups_per_host * ((host - 1) & 0x3FFU);
        result.count = groups_per_host;
    }
    return result;
}

Multicast TcpIpObject::settings() const noexcept {
    return device_.multicast().value_or(multicast_);
}

void TcpIpObject::change(const Multicast& wanted) {
    const Multicast before = settings();
    multicast_ = wanted;
    device_.set_multicast(wanted);
    if (wanted == before || device_.multicast())
        return;
    if (wanted.ttl != before.ttl)
        warn_of_loss("multicast TTL", "multicast_ttl");
    else
        warn_of_loss("multicast group", "multicast_address");
}

void TcpIpObject::warn_of_loss(std::string_view what, std::string_view key) {
    log_.warning(fmt::format("the {} that the network has set is lost at the next start; to keep "
                             "it, set {} in [bus]",
                             what, key));
}

cip::Result TcpIpObject::get(std::uint32_t /*instance*/, std::uint32_t attribute,
                             ByteWriter& value) {
    constexpr std::uint32_t configured = 1;
    constexpr std::array<std::uint8_t, 4> link_path{0x20, cip::class_id::ethernet_link, 0x24, 1};
    switch (attribute) {
    case tcp_ip::status:
        value.u32(configured);
        break;
    case tcp_ip::configuration_capability:
    case tcp_ip::configuration_control:
        value.u32(0);
        break;
    case tcp_ip::physical_link:
        value.u16(link_path.size() / 2).bytes(link_path);
        break;
    case tcp_ip::interface_configuration: {
        const Subnet own = interface_().subnet;
        // The gateway, the two name servers and the domain are not told.
        cip::write_string(value.u32(own.address).u32(own.mask).u32(0).u32(0).u32(0), "");
        break;
    }
    case tcp_ip::host_name:
        cip::write_string(value, interface_().host_name);
        break;
    case tcp_ip::ttl:
        value.u8(settings().ttl);
        break;
    case tcp_ip::mcast_config: {
        const Multicast groups = multicast(interface_().subnet);
        value.u8(settings().address != 0 ? 1 : 0).u8(0).u16(groups.count).u32(groups.address);
        break;
    }
    case tcp_ip::inactivity_timeout:
        value.u16(static_cast<std::uint16_t>(inactivity_timeout_.count()));
        break;
    default:
        return cip::General::attribute_not_supported;
    }
    return {};
}

cip::Result TcpIpObject::set(const cip::Request& request) {
    switch (request.attribute.value_or(0)) {
    case tcp_ip::ttl:
        return set_ttl(request.data);
    case tcp_ip::mcast_config:
        return set_groups(request.data);
    case tcp_ip::inactivity_timeout:
        return set_inactivity_timeout(request.data);
    default:
        return Object::set(request);
    }
}

cip::Result TcpIpObject::set_ttl(ByteView data) {
    if (const cip::Result size = cip::check_size(data, 1); !size.ok())
        return size;
    if (data[0] == 0)
        return cip::General::invalid_attribute_value;
    Multicast wanted = settings();
    wanted.ttl = data[0];
    change(wanted);
    return {};
}

cip::Result TcpIpObject::set_groups(ByteView data) {
    if (const cip::Result size = cip::check_size(data, 8); !size.ok())
        return size;
    ByteReader in(data);
    const std::uint16_t allocation = in.u16();
    const std::uint16_t count = in.u16();
    const Address first = in.u32();
    if (allocation == 0 && count == 0 && first == 0)
        change({.ttl = settings().ttl});
    else if (allocation == 1 && count >= 1 && count <= groups_per_host && is_multicast(first) &&
             is_multicast(first + count - 1))
        change({.ttl = settings().ttl, .address = first, .count = count});
    else
        return cip::General::invalid_attribute_value;
    return {};
}

cip::Result TcpIpObject::set_inactivity_timeout(ByteView data) {
    if (const cip::Result size = cip::check_size(data, 2); !size.ok())
        return size;
    const std::chrono::seconds wanted(ByteReader(data).u16());
    if (wanted > limits::longest_inactivity_timeout)
        return cip::General::invalid_attribute_value;
    if (std::exchange(inactivity_timeout_, wanted) != wanted)
        warn_of_loss("inactivity timeout", "inactivity_timeout_s");
    return {};
}

std::span<const std::uint8_t> TcpIpObject::all_attributes() const {
    static constexpr std::array<std::uint8_t, 6> attributes{1, 2, 3, 4, 5, 6};
    return attributes;
}

} // namespace ssimod::enip
