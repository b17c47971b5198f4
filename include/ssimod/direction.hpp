// SPDX-License-Identifier: MIT
/// \file
/// Which way a position moves.
#pragma once

namespace ssimod {

enum class Direction { down = -1, none = 0, up = 1 };

} // namespace ssimod
