// SPDX-License-Identifier: MIT
// PROFIBUS FDL telegrams, to and from bytes.
#pragma once

#include "support/bytes.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace ssimod::profibus {

constexpr std::size_t max_telegram_size = 255;
constexpr std::size_t token_size = 3;
constexpr std::uint8_t broadcast_address = 127;
/// Start, eight data, parity and stop.
constexpr unsigned bits_per_character = 11;

/// A telegram from a master that wants something done. `data` points into the received bytes.
struct Request {
    std::uint8_t destination = 0;
    std::uint8_t source = 0;
    std::uint8_t control = 0; ///< FC
    std::optional<std::uint8_t> dsap{};
    std::optional<std::uint8_t> ssap{};
    ByteView data{};

    [[nodiscard]] unsigned function() const noexcept { return control & 0x0FU; }
    [[nodiscard]] bool fcb() const noexcept { return (control & 0x20U) != 0; }
    [[nodiscard]] bool fcv() const noexcept { return (control & 0x10U) != 0; }
};

struct Parsed {
    enum class Kind {
        incomplete, ///< right so far
        garbage,    ///< the first byte starts no telegram
        damaged,    ///< the delimiters are in place, but the checksum is wrong
        whole,
    };
    Kind kind = Kind::incomplete;
    std::size_t size = 0;
    /// Empty for replies, tokens, and requests with addressing that DP does not use.
    std::optional<Request> request{};
};

/// Looks at the telegram that starts at the first byte.
[[nodiscard]] Parsed parse(ByteView bytes) noexcept;

/// FC of a reply from a slave.
enum class ReplyCode : std::uint8_t {
    ok = 0x00,
    no_service = 0x03, ///< RS
    data = 0x08,
    data_and_diagnosis = 0x0A, ///< high priority: the master should ask for the diagnosis
};

/// The bytes of a reply. Empty means silence.
class Reply final {
public:
    Reply() = default;
    /// Only a reply with data carries service access points.
    Reply(const Request& request, ReplyCode code, ByteView data = {}) noexcept;
    [[nodiscard]] static Reply short_acknowledge() noexcept;

    [[nodiscard]] ByteView bytes() const noexcept { return ByteView(bytes_).first(size_); }
    [[nodiscard]] bool refuses() const noexcept { return code_ == ReplyCode::no_service; }

private:
    std::array<std::uint8_t, max_telegram_size> bytes_{};
    std::size_t size_ = 0;
    ReplyCode code_ = ReplyCode::ok;
};

} // namespace ssimod::profibus
