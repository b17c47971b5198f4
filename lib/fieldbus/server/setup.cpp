// SPDX-License-Identifier: MIT
#include "fieldbus/server/setup.hpp"

#include "fieldbus/server/offers.hpp"
#include "support/text.hpp"

#include <ssimod/error.hpp>
#include <ssimod/source.hpp>

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

namespace ssimod::server {
namespace {

constexpr std::size_t most_channels = 63;

/// A path in the config means the same wherever the server is started.
std::string beside(const std::string& config, std::string_view path) {
    return std::filesystem::path(config).parent_path() / path;
}

std::string read_type(Section& section, const std::vector<std::string_view>& names,
                      std::string_view where) {
    const auto type = section.find_text("type");
    if (!type)
        section.refuse("type", "is missing; set it to one of: " + joined(names, ", "));
    if (std::ranges::count(names, *type) == 0)
        section.refuse("type", fmt::format("cannot be {}{}; {}", in_quotes(*type), where,
                                           suggestion(*type, names)));
    return *type;
}

const Offer& read_offer(Section& bus, Section& device) {
    std::vector<std::string_view> names;
    for (const Offer& offer : offers())
        if (std::ranges::count(names, offer.bus) == 0)
            names.push_back(offer.bus);
    const std::string bus_type = read_type(bus, names, "");

    names.clear();
    for (const Offer& offer : offers())
        if (offer.bus == bus_type)
            names.push_back(offer.device);
    const std::string device_type = read_type(device, names, " on " + bus_type);
    return *std::ranges::find_if(offers(), [&](const Offer& offer) {
        return offer.bus == bus_type && offer.device == device_type;
    });
}

/// To pass over an option would leave its user believing that it had an effect.
void refuse_stray_options(const ServerOptions& options, const Offer& offer) {
    const auto require = [](bool fits, std::string_view option, std::string_view type) {
        if (!fits)
            throw Error(Error::Kind::invalid,
                        fmt::format("{} does not apply to {}; leave it out", option, type));
    };
    const bool can = offer.bus == "canopen" || offer.bus == "devicenet";
    require(!options.bind_address || offer.bus == "ethernet-ip", "--bind", offer.bus);
    require(!options.can_interface || can, "--can", offer.bus);
    require(!options.serial_device || offer.bus == "profibus", "--serial", offer.bus);
    require(options.slots == nullptr || offer.device == "point-io", "ServerOptions::slots",
            offer.device);
    require(!options.set_clock || offer.device == "amci-7264", "ServerOptions::set_clock",
            offer.device);
    require(options.drive == nullptr || offer.device == "positionservo", "ServerOptions::drive",
            offer.device);
}

std::vector<ChannelConfig> read_channels(const std::vector<Section*>& tables,
                                         const ServerOptions& options) {
    if (options.sources.size() > tables.size())
        throw Error(Error::Kind::invalid,
                    fmt::format("--source is given {} times, but the config has {} [[channel]] "
                                "table(s)",
                                options.sources.size(), tables.size()));
    std::vector<ChannelConfig> channels;
    for (Section* const table : tables) {
        ChannelConfig channel = read_channel(*table);
        if (const std::string_view file = "file:"; channel.source.starts_with(file))
            channel.source = "file:" + beside(options.config, channel.source.substr(file.size()));
        if (channels.size() < options.sources.size()) {
            channel.source = options.sources[channels.size()];
            validate_source(channel.source);
        }
        if (channel.source.starts_with("iio:") &&
            std::ranges::count(channels, channel.source, &ChannelConfig::source) != 0)
            table->refuse("source", in_quotes(channel.source) +
                                        " belongs to an earlier channel; an encoder serves one");
        channels.push_back(std::move(channel));
    }
    return channels;
}

std::optional<std::string> read_state_dir(Section& top, const ServerOptions& options) {
    const auto written = top.find_text("state_dir");
    if (written == "")
        top.refuse("state_dir", "must name a directory");
    if (options.state_dir == "")
        throw Error(Error::Kind::invalid, "--state-dir must name a directory");
    if (options.state_dir || !written)
        return options.state_dir;
    return beside(options.config, *written);
}

/// A preset made on simulated or recorded counts must never be applied to an encoder's.
std::string trial_mark(const std::vector<ChannelConfig>& channels) {
    std::string numbers;
    bool any_encoder = false;
    for (std::size_t index = 0; index < channels.size(); ++index) {
        if (channels[index].source.starts_with("iio:"))
            any_encoder = true;
        else
            numbers += fmt::format("-{}", index + 1);
    }
    if (numbers.empty())
        return "";
    return any_encoder ? ".trial" + numbers : ".trial";
}

} // namespace

Setup load_setup(const ServerOptions& options, Log& log) {
    Setup setup;
    config::read_toml(options.config, [&](Section& top) {
        setup.state_dir = read_state_dir(top, options);
        Section& bus = top.section("bus");
        Section& device = top.section("device");
        const std::vector<Section*> tables = top.sections("channel");
        // A misspelt heading explains the keys that would be missed below.
        top.refuse_unasked();
        const Offer& offer = read_offer(bus, device);
        refuse_stray_options(options, offer);

        if (tables.size() > most_channels)
            top.refuse("channel", fmt::format("may stand at most {} times", most_channels));
        setup.channels = read_channels(tables, options);
        setup.state_name =
            fmt::format("{}.{}{}.state", offer.device, offer.bus, trial_mark(setup.channels));
        setup.bus = offer.make({.bus = bus,
                                .device = device,
                                .channel_count = tables.size(),
                                .log = log,
                                .bind_address = options.bind_address,
                                .can_interface = options.can_interface,
                                .serial_device = options.serial_device,
                                .device_type = offer.device,
                                .slots = options.slots,
                                .drive = options.drive,
                                .set_clock = options.set_clock});
        for (std::size_t index = 0; index < tables.size(); ++index) {
            setup.channels[index].modulus = setup.bus->device().modulus(index);
            if (const auto format = setup.bus->device().wanted_format(index))
                refuse_overruled(*tables[index], setup.channels[index], *format);
        }
    });
    return setup;
}

} // namespace ssimod::server
