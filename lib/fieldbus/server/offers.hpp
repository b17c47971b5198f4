// SPDX-License-Identifier: MIT
// Which device can be had on which bus.
#pragma once

#include "fieldbus/server/bus.hpp"

#include <memory>
#include <span>
#include <string_view>

namespace ssimod::server {

struct Offer {
    std::string_view bus;    ///< `type` of [bus]
    std::string_view device; ///< `type` of [device]
    /// Throws Error.
    std::unique_ptr<Bus> (*make)(const BusConfig&);
};

[[nodiscard]] std::span<const Offer> offers() noexcept;

} // namespace ssimod::server
