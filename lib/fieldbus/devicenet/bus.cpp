// SPDX-License-Identifier: MIT
#include "fieldbus/devicenet/bus.hpp"

#include "fieldbus/devicenet/eds.hpp"
#include "fieldbus/devicenet/identifier.hpp"
#include "fieldbus/devicenet/slave.hpp"
#include "fieldbus/server/can_bus.hpp"
#include "fieldbus/server/xn_1ssi_station.hpp"

#include <algorithm>

namespace ssimod::devicenet {
namespace {

std::uint8_t read_bit_rate_code(server::Section& bus) {
    const auto* const rate = std::ranges::find(bit_rates, bus.integer("bit_rate", bit_rates[0]));
    if (rate == bit_rates.end())
        bus.refuse("bit_rate", "must be 125000, 250000 or 500000");
    return static_cast<std::uint8_t>(rate - bit_rates.begin());
}

Station read_station(const server::BusConfig& config) {
    constexpr std::uint16_t eaton = 68;
    constexpr std::uint16_t communications_adapter = 12;
    server::Section& device = config.device;
    return {.mac_id = config.bus.required_integer<std::uint8_t>("mac_id", 0, highest_mac_id),
            .bit_rate_code = read_bit_rate_code(config.bus),
            .identity = cip::read_identity(device, {.vendor_id = eaton,
                                                    .device_type = communications_adapter,
                                                    .product_code = 1,
                                                    .product_name = "XN-1SSI",
                                                    .vendor_name = "ssimod"}),
            .layout = device.flag("swap_output_bytes", false) ? xn1ssi::Layout::devicenet_swapped
                                                              : xn1ssi::Layout::devicenet,
            .module_id = device.integer<std::uint32_t>("module_id", 0),
            .order_number = device.integer<std::uint32_t>("order_number", 0)};
}

class DeviceNetBus final : public server::CanBus {
public:
    explicit DeviceNetBus(const server::BusConfig& config)
        : CanBus(config), modules_(config),
          slave_(read_station(config), modules_.modules(), config.log) {}

    server::Device& device() noexcept override { return modules_; }
    [[nodiscard]] std::string description() const override {
        return eds_text(slave_.station().identity, modules_.modules().size());
    }

private:
    server::CanNode& node() noexcept override { return slave_; }

    server::Xn1ssiStation modules_;
    Slave slave_;
};

} // namespace

std::unique_ptr<server::Bus> make_bus(const server::BusConfig& config) {
    return std::make_unique<DeviceNetBus>(config);
}

} // namespace ssimod::devicenet
