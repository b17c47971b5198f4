// SPDX-License-Identifier: MIT
#include "fieldbus/canopen/bus.hpp"

#include "fieldbus/canopen/cob_id.hpp"
#include "fieldbus/canopen/node.hpp"
#include "fieldbus/server/can_bus.hpp"
#include "fieldbus/server/xn_1ssi_station.hpp"

namespace ssimod::canopen {
namespace {

Identity read_identity(server::Section& device) {
    const Identity defaults;
    return {.device_type = device.integer("device_type", defaults.device_type),
            .vendor_id = device.integer("vendor_id", defaults.vendor_id),
            .product_code = device.integer("product_code", defaults.product_code),
            .revision_number = device.integer("revision_number", defaults.revision_number),
            .serial_number = device.integer("serial_number", defaults.serial_number),
            .vendor_name = server::read_name(device, "vendor_name", defaults.vendor_name),
            .product_name = server::read_name(device, "product_name", defaults.product_name)};
}

class CanopenBus final : public server::CanBus {
public:
    explicit CanopenBus(const server::BusConfig& config)
        : CanBus(config), station_(config),
          node_(config.bus.required_integer<unsigned>("node_id", 1, highest_node_id),
                read_identity(config.device), station_, config.log) {}

    server::Device& device() noexcept override { return node_; }
    [[nodiscard]] std::string description() const override { return node_.eds(); }

private:
    server::CanNode& node() noexcept override { return node_; }

    server::Xn1ssiStation station_;
    Node node_;
};

} // namespace

std::unique_ptr<server::Bus> make_bus(const server::BusConfig& config) {
    return std::make_unique<CanopenBus>(config);
}

} // namespace ssimod::canopen
