// SPDX-License-Identifier: MIT
#include "fieldbus/server/offers.hpp"

#include "fieldbus/profibus/bus.hpp"

#include <array>

namespace ssimod::server {

std::span<const Offer> offers() noexcept {
    static constexpr std::array all{
        Offer{"profibus", "xn-1ssi", profibus::make_bus},
    };
    return all;
}

} // namespace ssimod::server
