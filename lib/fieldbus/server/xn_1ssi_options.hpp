// SPDX-License-Identifier: MIT
// The keys of [device] that an XN-1SSI has on every bus.
#pragma once

#include "fieldbus/server/section.hpp"

#include <ssimod/modules/xn_1ssi.hpp>

#include <chrono>

namespace ssimod::server {

[[nodiscard]] inline xn1ssi::Options read_xn_1ssi_options(Section& device) {
    constexpr int longest_hold_ms = 10'000;
    xn1ssi::Options options;
    options.flag_on_crossing = device.flag("flag_on_crossing", options.flag_on_crossing);
    if (const auto hold = device.find_integer("direction_hold_ms", 0, longest_hold_ms))
        options.direction_hold = std::chrono::milliseconds(*hold);
    options.hardware_version = device.integer("hardware_version", options.hardware_version);
    options.software_version = device.integer("software_version", options.software_version);
    return options;
}

} // namespace ssimod::server
