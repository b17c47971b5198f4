// SPDX-License-Identifier: MIT
#include "fieldbus/server/offers.hpp"

#include "fieldbus/canopen/bus.hpp"
#include "fieldbus/devicenet/bus.hpp"
#include "fieldbus/devices/devices.hpp"
#include "fieldbus/enip/bus.hpp"
#include "fieldbus/profibus/bus.hpp"

#include <array>

namespace ssimod::server {
namespace {

template <auto MakeDevice>
std::unique_ptr<Bus> on_ethernet_ip(const BusConfig& config) {
    return enip::make_bus(config, MakeDevice(config));
}

} // namespace

std::span<const Offer> offers() noexcept {
    static constexpr std::array all{
        Offer{"canopen", "xn-1ssi", canopen::make_bus},
        Offer{"devicenet", "xn-1ssi", devicenet::make_bus},
        Offer{"ethernet-ip", "amci-7264", on_ethernet_ip<devices::make_amci_7264>},
        Offer{"ethernet-ip", "point-io", on_ethernet_ip<devices::make_point_io>},
        Offer{"ethernet-ip", "positionservo", on_ethernet_ip<devices::make_position_servo>},
        Offer{"profibus", "xn-1ssi", profibus::make_bus},
    };
    return all;
}

} // namespace ssimod::server
