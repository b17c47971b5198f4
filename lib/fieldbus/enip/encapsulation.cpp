// SPDX-License-Identifier: MIT
#include "fieldbus/enip/encapsulation.hpp"

namespace ssimod::enip {
namespace {

constexpr std::size_t socket_address_size = 16;
constexpr std::uint16_t internet_family = 2;

Item read_item(ByteReader& in) noexcept {
    return {.type = ItemType{in.u16()}, .data = in.take(in.u16())};
}

} // namespace

Header read_header(ByteReader& in) noexcept {
    return {.command = Command{in.u16()},
            .length = in.u16(),
            .session = in.u32(),
            .status = EncapsulationStatus{in.u32()},
            .context = in.le<std::uint64_t>(),
            .options = in.u32()};
}

void write_header(ByteWriter& out, const Header& header) noexcept {
    out.u16(static_cast<std::uint16_t>(header.command)).u16(header.length).u32(header.session);
    out.u32(static_cast<std::uint32_t>(header.status)).le(header.context).u32(header.options);
}

std::optional<Packet> parse_packet(ByteView bytes) noexcept {
    ByteReader in(bytes);
    const unsigned count = in.u16();
    Packet packet{.address = read_item(in), .data = read_item(in)};
    for (unsigned index = 2; index < count && in.ok(); ++index) {
        const Item item = read_item(in);
        if (item.type != ItemType::produced_socket)
            continue;
        if (item.data.size() != socket_address_size)
            return std::nullopt;
        if (const auto port = ByteReader(item.data.subspan(2)).be<std::uint16_t>(); port != 0)
            packet.produced_port = port;
    }
    if (count < 2 || !in.ok())
        return std::nullopt;
    return packet;
}

void write_socket_address(ByteWriter& out, Endpoint endpoint) noexcept {
    out.be(internet_family).be(endpoint.port).be(endpoint.address).be(std::uint64_t{0});
}

} // namespace ssimod::enip
