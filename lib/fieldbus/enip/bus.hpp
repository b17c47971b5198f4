// SPDX-License-Identifier: MIT
// EtherNet/IP as the server runs it: the adapter on sockets.
#pragma once

#include "fieldbus/enip/device.hpp"
#include "fieldbus/server/bus.hpp"

#include <memory>

namespace ssimod::enip {

/// Reads the keys of [bus]. Throws Error.
[[nodiscard]] std::unique_ptr<server::Bus> make_bus(const server::BusConfig& config,
                                                    std::unique_ptr<Device> device);

} // namespace ssimod::enip
