// SPDX-License-Identifier: MIT
/// \file
/// Room for a class's private state. Applications have no use for this header.
#pragma once

#include <array>
#include <cstddef>

namespace ssimod::detail {

/// Lets a class be copied and built without allocating, while its members can still change
/// between releases.
template <std::size_t Size>
struct Opaque {
    alignas(8) std::array<std::byte, Size> bytes{};
};

} // namespace ssimod::detail
