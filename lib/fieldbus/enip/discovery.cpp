// SPDX-License-Identifier: MIT
#include "fieldbus/enip/discovery.hpp"

#include <array>

namespace ssimod::enip {
namespace {

void list_identity(cip::IdentityObject& identity, Address local, ByteWriter& out) {
    const ItemWriter item(out.u16(1), ItemType::identity);
    write_socket_address(out.u16(protocol_version), {local, encapsulation_port});
    identity.write_summary(out);
}

void list_services(ByteWriter& out) {
    constexpr std::uint16_t cip_over_tcp_and_io_over_udp = 0x0120;
    constexpr std::array<std::uint8_t, 16> name{"Communications"};
    const ItemWriter item(out.u16(1), ItemType::service);
    out.u16(protocol_version).u16(cip_over_tcp_and_io_over_udp).bytes(name);
}

} // namespace

bool answer_discovery(Command command, cip::IdentityObject& identity, Address local,
                      ByteWriter& out) {
    if (command == Command::list_identity)
        list_identity(identity, local, out);
    else if (command == Command::list_services)
        list_services(out);
    else if (command == Command::list_interfaces)
        out.u16(0);
    else
        return false;
    return true;
}

} // namespace ssimod::enip
