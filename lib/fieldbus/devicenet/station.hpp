// SPDX-License-Identifier: MIT
// What a DeviceNet slave is configured as.
#pragma once

#include "fieldbus/cip/identity.hpp"

#include <ssimod/modules/xn_1ssi_image.hpp>

#include <array>
#include <cstdint>

namespace ssimod::devicenet {

/// In the order of the DeviceNet object's codes.
constexpr std::array<unsigned, 3> bit_rates{125'000, 250'000, 500'000};

struct Station {
    std::uint8_t mac_id = 5;
    std::uint8_t bit_rate_code = 0;
    cip::Identity identity{};
    xn1ssi::Layout layout = xn1ssi::Layout::devicenet;
    std::uint32_t module_id = 0;
    std::uint32_t order_number = 0;
};

} // namespace ssimod::devicenet
