// SPDX-License-Identifier: MIT
#include "fieldbus/cip/path.hpp"

#include <array>

namespace ssimod::cip {
namespace {

std::optional<Segment> read_port_segment(unsigned head, ByteReader& path) noexcept {
    constexpr unsigned long_address = 0x10;
    constexpr unsigned long_port = 0x0F;
    const std::size_t length = (head & long_address) != 0 ? path.u8() : 1;
    Segment segment{.kind = Segment::Kind::port, .value = head & long_port};
    if (segment.value == long_port)
        segment.value = path.u16();
    segment.bytes = path.take(length);
    if ((head & long_address) != 0)
        path.take(length % 2);
    return segment;
}

std::optional<Segment> read_key_segment(ByteReader& path) noexcept {
    constexpr unsigned key_format = 4;
    if (path.u8() != key_format)
        return std::nullopt;
    Key key{.vendor = path.u16(), .device_type = path.u16(), .product_code = path.u16()};
    const unsigned major = path.u8();
    key.compatible = (major & 0x80U) != 0;
    key.major_revision = static_cast<std::uint8_t>(major & 0x7FU);
    key.minor_revision = path.u8();
    return Segment{.kind = Segment::Kind::key, .key = key};
}

std::optional<Segment> read_logical_segment(unsigned head, ByteReader& path) noexcept {
    using enum Segment::Kind;
    constexpr std::array kinds{class_id, instance, member, connection_point, attribute};
    const unsigned type = head >> 2U & 7U;
    const unsigned format = head & 3U;
    if (type >= kinds.size() || format == 3)
        return std::nullopt;
    if (format == 0)
        return Segment{.kind = kinds[type], .value = path.u8()};
    path.take(1);
    return Segment{.kind = kinds[type], .value = format == 1 ? path.u16() : path.u32()};
}

std::optional<Segment> read_any_segment(ByteReader& path) noexcept {
    constexpr unsigned first_logical = 0x20;
    constexpr unsigned key = 0x34;
    constexpr unsigned inhibit_time = 0x43;
    constexpr unsigned simple_data = 0x80;
    const unsigned head = path.u8();
    if (head < first_logical)
        return read_port_segment(head, path);
    if (head < key)
        return read_logical_segment(head, path);
    if (head == key)
        return read_key_segment(path);
    if (head == inhibit_time)
        return Segment{.kind = Segment::Kind::inhibit_time, .value = path.u8()};
    if (head == simple_data)
        return Segment{.kind = Segment::Kind::data, .bytes = path.take(std::size_t{path.u8()} * 2)};
    return std::nullopt;
}

} // namespace

std::optional<Segment> read_segment(ByteReader& path) noexcept {
    const auto segment = read_any_segment(path);
    return path.ok() ? segment : std::nullopt;
}

} // namespace ssimod::cip
