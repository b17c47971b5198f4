// SPDX-License-Identifier: MIT
// The PositionServo's variables by ID, and the memory for those that only hold a value.
#pragma once

#include "support/bytes.hpp"

#include <array>
#include <cstddef>
#include <cstdint>

namespace ssimod::lenze {

enum Id : std::uint16_t {
    enable = 52,
    reset = 53,
    status = 54,
    inputs = 65,
    exstatus = 83,
    move_to = 92,
    move_by = 93,
    v0 = 100,
    v31 = 131,
    reference = 139,
    s_curve_move_by = 177,
    s_curve_move_to = 178,
    phase_current = 188,
    registered_position = 213,
    actual_position = 215,
    position_error = 216,
    actual_velocity = 260,
    link_a_in = 261,
    link_a_out = 265,
    link_d_out = 268,
    heartbeat = 272,
    multicast_ttl = 273,
    multicast_address = 275,
};

constexpr std::uint16_t link_count = 4;

[[nodiscard]] constexpr bool is_link(std::uint16_t id) noexcept {
    return id >= link_a_in && id <= link_d_out;
}

/// Whether its integer form is a set of bits rather than a signed number.
[[nodiscard]] constexpr bool is_unsigned(std::uint16_t id) noexcept {
    return id == status || id == inputs || id == exstatus || is_link(id) || id == heartbeat ||
           id == multicast_address;
}

/// Those that the manual names and that need a power stage.
[[nodiscard]] constexpr bool needs_drive(std::uint16_t id) noexcept {
    return id == enable || id == reference || id == move_to || id == move_by ||
           id == s_curve_move_by || id == s_curve_move_to || id == phase_current ||
           id == position_error;
}

/// A DataLink's control word.
struct DataLink {
    static constexpr std::uint32_t enable_bit = 1U << 31U;
    static constexpr std::uint32_t real_bit = 1U << 30U;
    static constexpr std::uint32_t reserved_bits = 0x3FFF'0000;

    std::uint32_t word = 0;

    [[nodiscard]] bool enabled() const noexcept { return (word & enable_bit) != 0; }
    [[nodiscard]] bool real() const noexcept { return (word & real_bit) != 0; }
    [[nodiscard]] std::uint16_t id() const noexcept { return static_cast<std::uint16_t>(word); }
};

/// One copy, RAM or EPM, of the user variables, DataLinks, heartbeat and multicast settings.
class Memory final {
public:
    static constexpr std::size_t count = 43;
    static constexpr std::size_t stored_size = count * sizeof(double);

    /// With the defaults of Table 5.
    Memory() noexcept;

    [[nodiscard]] static bool holds(std::uint16_t id) noexcept;
    /// The rest are for a variable that it holds.
    [[nodiscard]] static bool allows(std::uint16_t id, double value) noexcept;
    [[nodiscard]] double get(std::uint16_t id) const noexcept;
    void set(std::uint16_t id, double value) noexcept;
    [[nodiscard]] DataLink link(std::uint16_t id) const noexcept;

    void write(ByteWriter& out) const noexcept;
    /// False if a value is not allowed.
    [[nodiscard]] bool read(ByteReader& in) noexcept;

private:
    std::array<double, count> values_{};
};

} // namespace ssimod::lenze
