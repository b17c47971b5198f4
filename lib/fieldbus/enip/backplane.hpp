// SPDX-License-Identifier: MIT
// Follows a path's port segments over the backplane.
#pragma once

#include "fieldbus/cip/router.hpp"
#include "fieldbus/enip/device.hpp"

namespace ssimod::enip {

class Backplane final {
public:
    Backplane(Device& device, cip::Router& own) noexcept : device_(device), own_(own) {}

    [[nodiscard]] cip::Router& own() const noexcept { return own_; }

    /// Moves `target`, which starts as null, one hop on. There is nothing beyond the first hop.
    [[nodiscard]] cip::Result follow(const cip::Segment& port, cip::Router*& target) const noexcept;

private:
    Device& device_;
    cip::Router& own_;
};

} // namespace ssimod::enip
