// SPDX-License-Identifier: MIT
#pragma once

#include <cstddef>

namespace ssimod::guest {

/// This thread's calls of malloc so far: libiio's as well as those of operator new.
[[nodiscard]] std::size_t allocations() noexcept;

} // namespace ssimod::guest
