// SPDX-License-Identifier: MIT
// The devices that the EtherNet/IP adapter can be. Each reads its keys of [device], and throws
// Error for a wrong one.
#pragma once

#include "fieldbus/enip/device.hpp"
#include "fieldbus/server/bus.hpp"

#include <memory>

namespace ssimod::devices {

[[nodiscard]] std::unique_ptr<enip::Device> make_amci_7264(const server::BusConfig& config);
[[nodiscard]] std::unique_ptr<enip::Device> make_point_io(const server::BusConfig& config);
[[nodiscard]] std::unique_ptr<enip::Device> make_position_servo(const server::BusConfig& config);

} // namespace ssimod::devices
