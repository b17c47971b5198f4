// SPDX-License-Identifier: MIT
// The segments of a padded EPATH.
#pragma once

#include "support/bytes.hpp"

#include <cstdint>
#include <optional>

namespace ssimod::cip {

/// An electronic key. A field that is zero matches anything.
struct Key {
    std::uint16_t vendor = 0;
    std::uint16_t device_type = 0;
    std::uint16_t product_code = 0;
    bool compatible = false;
    std::uint8_t major_revision = 0;
    std::uint8_t minor_revision = 0;
};

struct Segment {
    enum class Kind {
        port,
        class_id,
        instance,
        member,
        connection_point,
        attribute,
        key,
        inhibit_time, ///< the production inhibit time, in milliseconds
        data,
    };

    Kind kind = Kind::port;
    std::uint32_t value = 0; ///< for a port segment, the port
    ByteView bytes{};        ///< a port's link address, or the data
    Key key{};
};

/// Takes the next segment, in its 8-, 16- or 32-bit form. Empty if it is cut short or unknown.
[[nodiscard]] std::optional<Segment> read_segment(ByteReader& path) noexcept;

} // namespace ssimod::cip
