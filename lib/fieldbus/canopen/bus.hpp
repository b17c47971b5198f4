// SPDX-License-Identifier: MIT
// XN-1SSI modules on CANopen, as the server runs them.
#pragma once

#include "fieldbus/server/bus.hpp"

#include <memory>

namespace ssimod::canopen {

/// Throws Error.
[[nodiscard]] std::unique_ptr<server::Bus> make_bus(const server::BusConfig& config);

} // namespace ssimod::canopen
