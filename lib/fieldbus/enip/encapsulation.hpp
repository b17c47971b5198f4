// SPDX-License-Identifier: MIT
// The encapsulation header, and the items of the common packet format.
#pragma once

#include "fieldbus/enip/address.hpp"
#include "support/bytes.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>

namespace ssimod::enip {

inline constexpr std::uint16_t protocol_version = 1;

enum class Command : std::uint16_t {
    nop = 0x0000,
    list_services = 0x0004,
    list_identity = 0x0063,
    list_interfaces = 0x0064,
    register_session = 0x0065,
    unregister_session = 0x0066,
    send_rr_data = 0x006F,
    send_unit_data = 0x0070,
};

enum class EncapsulationStatus : std::uint32_t {
    success = 0x0000,
    invalid_command = 0x0001,
    insufficient_memory = 0x0002,
    incorrect_data = 0x0003,
    invalid_session = 0x0064,
    invalid_length = 0x0065,
    unsupported_protocol = 0x0069,
};

struct Header {
    static constexpr std::size_t size = 24;

    Command command = Command::nop;
    std::uint16_t length = 0;
    std::uint32_t session = 0;
    EncapsulationStatus status = EncapsulationStatus::success;
    std::uint64_t context = 0;
    std::uint32_t options = 0;

    /// Anything else is to be dropped without an answer.
    [[nodiscard]] bool is_request() const noexcept {
        return status == EncapsulationStatus::success && options == 0;
    }
};

[[nodiscard]] Header read_header(ByteReader& in) noexcept;
void write_header(ByteWriter& out, const Header& header) noexcept;

enum class ItemType : std::uint16_t {
    null_address = 0x0000,
    identity = 0x000C,
    connected_address = 0x00A1,
    connected_data = 0x00B1,
    unconnected_data = 0x00B2,
    service = 0x0100,
    consumed_socket = 0x8000,
    produced_socket = 0x8001,
    sequenced_address = 0x8002,
};

struct Item {
    ItemType type = ItemType::null_address;
    ByteView data{};
};

struct Packet {
    Item address{};
    Item data{};
    /// From a T→O sockaddr item. Its address is ignored: I/O goes to nobody but the originator.
    std::optional<std::uint16_t> produced_port{};
};

/// Empty if the items are malformed.
[[nodiscard]] std::optional<Packet> parse_packet(ByteView bytes) noexcept;

/// Writes an item's header, and gives it the length of what is written during its life.
class ItemWriter final {
public:
    ItemWriter(ByteWriter& out, ItemType type) noexcept
        : out_(out), length_(out.u16(static_cast<std::uint16_t>(type)).reserve(2)),
          start_(out.size()) {}
    ItemWriter(const ItemWriter&) = delete;
    ItemWriter& operator=(const ItemWriter&) = delete;
    ~ItemWriter() { length_.u16(static_cast<std::uint16_t>(out_.size() - start_)); }

    ByteWriter* operator->() noexcept { return &out_; }

private:
    ByteWriter& out_;
    ByteWriter length_;
    std::size_t start_;
};

/// A sockaddr_in, which unlike everything around it is big-endian.
void write_socket_address(ByteWriter& out, Endpoint endpoint) noexcept;

} // namespace ssimod::enip
