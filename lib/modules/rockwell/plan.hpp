// SPDX-License-Identifier: MIT
// The adapter's configuration assembly 102, read and judged but not yet applied.
#pragma once

#include "modules/rockwell/layout.hpp"
#include "modules/rockwell/slot.hpp"
#include "support/bytes.hpp"

#include <ssimod/modules/point_io.hpp>

#include <array>
#include <cstddef>
#include <optional>
#include <span>

namespace ssimod::rockwell {

struct Plan {
    /// Of the first wrong byte. If there is one, the rest means nothing.
    std::optional<std::size_t> error_offset{};
    Alignment produced{};
    Alignment consumed{};
    /// Parts of the assembly, from slot 1 on; empty for a slot that it does not name.
    std::array<ByteView, PointIo::max_slots> configurations{};
    PointIo::Sizes sizes{};
};

[[nodiscard]] Plan read_plan(ByteView assembly, std::span<const Slot> slots) noexcept;

} // namespace ssimod::rockwell
