// SPDX-License-Identifier: MIT
// Finds the bits of a frame that count, by the one thing known of a shaft: it moves smoothly.
#pragma once

#include "commission/capture.hpp"

#include <ssimod/format.hpp>

#include <cstdint>
#include <optional>

namespace ssimod::commission {

/// Bits `low` up to, but not including, `high`, read as a number.
struct Field {
    Code code = Code::binary;
    unsigned low = 0;
    unsigned high = 0;

    [[nodiscard]] std::uint64_t mask() const noexcept { return bit_range(low, high); }
    [[nodiscard]] std::uint64_t value(std::uint64_t frame) const noexcept;
    /// From one value to another, the short way round.
    [[nodiscard]] std::int64_t step(std::uint64_t from, std::uint64_t to) const noexcept;
};

/// Two frames between which the field went from one end of its range to the other.
struct Rollover {
    std::uint64_t frame_changes = 0;
    std::uint64_t top = 0;    ///< the larger value
    std::uint64_t bottom = 0; ///< the smaller
    bool smooth = false;      ///< as if the field used all its codes
    bool slow = false;        ///< no count was skipped
};

struct Breaks {
    std::vector<Rollover> rollovers;
    std::size_t jumps = 0; ///< other steps that no motion explains
};

struct PositionField {
    Field field;                 ///< the bits that were seen to count
    unsigned sure_bits = 0;      ///< its lowest bits, which did so too often for chance
    bool speed_varied = false;   ///< enough for the lowest bits to show
    std::uint64_t busy_bits = 0; ///< outside the field, and changing too often for flags
    Breaks breaks{};
};

/// Nothing if no four neighbouring bits were seen to count through all their values.
[[nodiscard]] std::optional<PositionField> find_position_field(const Words& frames,
                                                               unsigned frame_bits);

/// The breaks that the position would have if it were `bits` wide.
[[nodiscard]] Breaks breaks_at_width(const Words& frames, const PositionField& found,
                                     unsigned bits);

} // namespace ssimod::commission
