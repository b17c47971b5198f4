// SPDX-License-Identifier: MIT
// A device made from the text of its [device] table, with a router in front of it.
#pragma once

#include "fieldbus/devices/amci/ethernet_ip.hpp"
#include "fieldbus/devices/point_io/ethernet_ip.hpp"
#include "fieldbus/devices/position_servo/ethernet_ip.hpp"
#include "unit/registers/bench.hpp"
#include "unit/server/recording_log.hpp"

#include <gtest/gtest.h>

#include <memory>
#include <string>

namespace ssimod::test {

struct Answer {
    cip::Result result;
    Bytes data{};

    friend bool operator==(const Answer&, const Answer&) = default;
};

inline Answer ask(cip::Router& router, const cip::Request& request,
                  cip::Access access = cip::Access::full) {
    Bytes data(600);
    ByteWriter reply(data);
    const cip::Result result = router.route(request, reply, access);
    data.resize(reply.size());
    return {result, data};
}

struct Loaded {
    using Factory = std::unique_ptr<enip::Device> (*)(const core::Config&);

    Loaded(Factory make, const std::string& keys, std::size_t channels,
           PointIoSlots* slots = nullptr, Drive* drive = nullptr,
           std::vector<core::ServedAxis>* axes = nullptr) {
        config::read_toml_text(keys, "test.toml", [&](config::Section& top) {
            device =
                make({top, top, {channels, &top}, log, {.slots = slots, .drive = drive}, axes});
        });
        router = std::make_unique<cip::Router>(device->identity());
        router->add(cip::class_id::assembly, device->assemblies());
        device->add_objects(*router);
    }

    [[nodiscard]] enip::Terms terms(const enip::Points& points, const Bytes& data = {}) const {
        return device->terms({points, data});
    }

    void own(const enip::Points& points, const Bytes& data = {}) const {
        ASSERT_TRUE(terms(points, data).refusal.ok());
        device->open({points, data}, enip::Role::exclusive_owner);
        device->set_controller(ControllerState::running);
    }

    [[nodiscard]] Answer assembly(std::uint32_t instance) const {
        return ask(*router, {0x0E, 4, instance, 3});
    }

    void sample(std::size_t channel, std::int64_t position) {
        now += 1ms;
        device->on_sample(channel, {.time = now, .position = position});
    }

    server::RecordingLog log;
    std::unique_ptr<enip::Device> device;
    std::unique_ptr<cip::Router> router;
    Time now = Time(1h);
};

/// The message with which a config is refused.
inline std::string refusal_of(Loaded::Factory make, const std::string& keys, std::size_t channels) {
    try {
        const Loaded loaded(make, keys, channels);
    } catch (const Error& error) {
        return error.what();
    }
    return "accepted";
}

} // namespace ssimod::test
