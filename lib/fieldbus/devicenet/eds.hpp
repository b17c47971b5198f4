// SPDX-License-Identifier: MIT
// The file from which a master's engineering tool learns the slave.
#pragma once

#include "fieldbus/cip/identity.hpp"

#include <cstddef>
#include <string>

namespace ssimod::devicenet {

[[nodiscard]] std::string eds_text(const cip::Identity& identity, std::size_t module_count);

} // namespace ssimod::devicenet
