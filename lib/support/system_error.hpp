// SPDX-License-Identifier: MIT
// The one place that turns errno into Error.
#pragma once

#include <ssimod/error.hpp>

#include <string_view>

namespace ssimod {

/// "cannot `action`: CAUSE; `remedy`", of the kind that fits `error`. Without a remedy, it gives
/// the usual one for that error, if there is one. Save errno before building `action`.
[[nodiscard]] Error system_error(int error, std::string_view action, std::string_view remedy = {});

} // namespace ssimod
