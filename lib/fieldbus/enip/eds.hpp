// SPDX-License-Identifier: MIT
// The electronic data sheet, from which a scanner's tool learns the device's connections.
#pragma once

#include "fieldbus/enip/device.hpp"
#include "fieldbus/enip/options.hpp"

#include <string>

namespace ssimod::enip {

[[nodiscard]] std::string data_sheet(const Device& device, const Options& options);

} // namespace ssimod::enip
