// SPDX-License-Identifier: MIT
#include "fieldbus/enip/backplane.hpp"

namespace ssimod::enip {

cip::Result Backplane::follow(const cip::Segment& port, cip::Router*& target) const noexcept {
    constexpr std::uint32_t backplane_port = 1;
    if (target != nullptr || port.value != backplane_port)
        return cip::Failure::port_not_available;
    if (port.bytes.size() == 1)
        target = port.bytes[0] == device_.slot() ? &own_ : device_.module_at(port.bytes[0]);
    if (target == nullptr)
        return cip::Failure::link_address;
    return {};
}

} // namespace ssimod::enip
