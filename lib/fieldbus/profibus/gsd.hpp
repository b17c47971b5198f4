// SPDX-License-Identifier: MIT
// The file from which a master's engineering tool learns the station.
#pragma once

#include "fieldbus/profibus/station.hpp"

#include <string>

namespace ssimod::profibus {

/// The slave does not detect the baud rate, so the file offers only the one it runs at.
[[nodiscard]] std::string gsd_text(const Station& station, const Rate& rate);

} // namespace ssimod::profibus
