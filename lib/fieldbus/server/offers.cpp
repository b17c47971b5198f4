// SPDX-License-Identifier: MIT
#include "fieldbus/server/offers.hpp"

#include "fieldbus/devicenet/bus.hpp"
#include "fieldbus/profibus/bus.hpp"

#include <array>

namespace ssimod::server {

std::span<const Offer> offers() noexcept {
    static constexpr std::array all{
        Offer{"devicenet", "xn-1ssi", devicenet::make_bus},
        Offer{"profibus", "xn-1ssi", profibus::make_bus},
    };
    return all;
}

} // namespace ssimod::server
