// SPDX-License-Identifier: MIT
#include "fieldbus/profibus/telegram.hpp"

#include <numeric>

namespace ssimod::profibus {
namespace {

enum Delimiter : std::uint8_t {
    sd1 = 0x10,
    sd2 = 0x68,
    sd3 = 0xA2,
    sd4 = 0xDC,
    sc = 0xE5,
    ed = 0x16
};

constexpr std::size_t address_and_control_size = 3;
constexpr std::size_t sd2_header_size = 4;
constexpr std::size_t sd2_longest_body = 249;
constexpr std::size_t sd3_data_size = 8;
constexpr std::size_t trailer_size = 2;
constexpr unsigned has_sap = 0x80;
constexpr unsigned highest_sap = 63;

std::uint8_t checksum(ByteView body) {
    return static_cast<std::uint8_t>(std::accumulate(body.begin(), body.end(), 0U));
}

std::optional<Request> read_request(ByteView body) {
    ByteReader reader(body);
    const unsigned destination = reader.u8();
    const unsigned source = reader.u8();
    Request request{.destination = static_cast<std::uint8_t>(destination & ~has_sap),
                    .source = static_cast<std::uint8_t>(source & ~has_sap),
                    .control = reader.u8()};
    if ((destination & has_sap) != 0)
        request.dsap = reader.u8();
    if ((source & has_sap) != 0)
        request.ssap = reader.u8();
    request.data = reader.rest();

    const bool from_master = (request.control & 0xC0U) == 0x40U;
    // A higher number is a segment address.
    const bool plain_saps =
        request.dsap.value_or(0) <= highest_sap && request.ssap.value_or(0) <= highest_sap;
    if (!reader.ok() || !from_master || !plain_saps || request.source == broadcast_address)
        return std::nullopt;
    return request;
}

Parsed parse_body(ByteView bytes, std::size_t header_size, std::size_t body_size) {
    const std::size_t size = header_size + body_size + trailer_size;
    if (bytes.size() < size)
        return {};
    if (bytes[size - 1] != ed)
        return {Parsed::Kind::garbage, 1};
    const ByteView body = bytes.subspan(header_size, body_size);
    if (bytes[size - 2] != checksum(body))
        return {Parsed::Kind::damaged, size};
    return {Parsed::Kind::whole, size, read_request(body)};
}

Parsed parse_variable(ByteView bytes) {
    if (bytes.size() < sd2_header_size)
        return {};
    const std::size_t length = bytes[1];
    if (bytes[2] != length || bytes[3] != sd2 || length < address_and_control_size ||
        length > sd2_longest_body)
        return {Parsed::Kind::garbage, 1};
    return parse_body(bytes, sd2_header_size, length);
}

Parsed parse_token(ByteView bytes) {
    if (bytes.size() < token_size)
        return {};
    return {Parsed::Kind::whole, token_size};
}

} // namespace

Parsed parse(ByteView bytes) noexcept {
    if (bytes.empty())
        return {};
    switch (bytes[0]) {
    case sd1:
        return parse_body(bytes, 1, address_and_control_size);
    case sd2:
        return parse_variable(bytes);
    case sd3:
        return parse_body(bytes, 1, address_and_control_size + sd3_data_size);
    case sd4:
        return parse_token(bytes);
    case sc:
        return {Parsed::Kind::whole, 1};
    default:
        return {Parsed::Kind::garbage, 1};
    }
}

Reply::Reply(const Request& request, ReplyCode code, ByteView data) noexcept : code_(code) {
    const bool to_sap = !data.empty() && request.ssap;
    const bool from_sap = !data.empty() && request.dsap;
    ByteWriter out(bytes_);
    if (data.empty()) {
        out.u8(sd1);
    } else {
        const auto length = static_cast<std::uint8_t>(address_and_control_size + data.size() +
                                                      (to_sap ? 1 : 0) + (from_sap ? 1 : 0));
        out.u8(sd2).u8(length).u8(length).u8(sd2);
    }
    const std::size_t header_size = out.size();
    out.u8(static_cast<std::uint8_t>(request.source | (to_sap ? has_sap : 0U)));
    out.u8(static_cast<std::uint8_t>(request.destination | (from_sap ? has_sap : 0U)));
    out.u8(static_cast<std::uint8_t>(code));
    if (to_sap)
        out.u8(request.ssap.value_or(0));
    if (from_sap)
        out.u8(request.dsap.value_or(0));
    out.bytes(data);
    out.u8(checksum(out.written().subspan(header_size))).u8(ed);
    size_ = out.ok() ? out.size() : 0;
}

Reply Reply::short_acknowledge() noexcept {
    Reply reply;
    reply.bytes_[0] = sc;
    reply.size_ = 1;
    return reply;
}

} // namespace ssimod::profibus
