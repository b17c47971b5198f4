// SPDX-License-Identifier: MIT
#include "fieldbus/profibus/bus.hpp"

#include "fieldbus/profibus/gsd.hpp"
#include "fieldbus/profibus/module_slots.hpp"
#include "fieldbus/profibus/serial_link.hpp"
#include "fieldbus/server/xn_1ssi_station.hpp"

#include <algorithm>

namespace ssimod::profibus {
namespace {

Station read_station(const server::BusConfig& config) {
    // 126 is for commissioning by Set_Slave_Add, and exchanges no data.
    constexpr std::uint8_t highest_address = 125;
    const Station defaults;
    server::Section& device = config.device;
    return {.address = config.bus.required_integer<std::uint8_t>("address", 0, highest_address),
            .slot_count = config.channel_count,
            .diagnosis_form = device.find_choice("diagnostics", {"device", "channel"}) == 1U
                                  ? DiagnosisForm::channel
                                  : DiagnosisForm::device,
            .ident_number = device.integer("ident_number", defaults.ident_number),
            .vendor_name = server::read_name(device, "vendor_name", defaults.vendor_name),
            .product_name = server::read_name(device, "product_name", defaults.product_name)};
}

Rate read_rate(server::Section& bus) {
    const auto baud = bus.integer<unsigned>("baud", 19200);
    const auto* const rate = std::ranges::find(rates, baud, &Rate::baud);
    if (rate == rates.end())
        bus.refuse("baud", "must be 9600, 19200 or 45450; a Linux UART cannot answer in time at "
                           "the higher rates");
    return *rate;
}

SerialConfig read_serial(const server::BusConfig& config, const Rate& rate) {
    const std::string path = config.serial_device.value_or(config.bus.text("port", ""));
    if (path.empty())
        config.bus.refuse("port", R"(must name a serial port, such as "/dev/ttyS1")");
    return {.path = path, .baud = rate.baud, .rs485 = config.bus.flag("rs485", true)};
}

class DpBus final : public server::Bus {
public:
    explicit DpBus(const server::BusConfig& config)
        : modules_(config), station_(read_station(config)), rate_(read_rate(config.bus)),
          serial_(read_serial(config, rate_)), slave_(station_, slots_, config.log) {}

    server::Device& device() noexcept override { return modules_; }
    [[nodiscard]] std::string description() const override { return gsd_text(station_, rate_); }
    void start(server::Host& host) override { link_.emplace(serial_, slave_, host); }
    void stop() noexcept override { link_.reset(); }

private:
    server::Xn1ssiStation modules_;
    ModuleSlots slots_{modules_.modules()};
    Station station_;
    Rate rate_;
    SerialConfig serial_;
    Slave slave_;
    std::optional<SerialLink> link_;
};

} // namespace

std::unique_ptr<server::Bus> make_bus(const server::BusConfig& config) {
    return std::make_unique<DpBus>(config);
}

} // namespace ssimod::profibus
