// SPDX-License-Identifier: MIT
// The electronic data sheet, written from the dictionary that the node serves.
#pragma once

#include "fieldbus/canopen/dictionary.hpp"
#include "fieldbus/canopen/identity.hpp"

#include <string>

namespace ssimod::canopen {

/// It holds for any node ID.
[[nodiscard]] std::string eds_text(const Dictionary& dictionary, const Identity& identity,
                                   unsigned node_id);

} // namespace ssimod::canopen
