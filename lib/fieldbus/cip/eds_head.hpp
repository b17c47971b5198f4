// SPDX-License-Identifier: MIT
// The sections that an EDS file has on every CIP network.
#pragma once

#include "fieldbus/cip/identity.hpp"

#include <string>

namespace ssimod::cip {

/// [File] and [Device]. The date is fixed, so that one config always gives the same file.
[[nodiscard]] std::string eds_head(const Identity& identity);

} // namespace ssimod::cip
