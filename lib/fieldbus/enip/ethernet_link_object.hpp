// SPDX-License-Identifier: MIT
// The Ethernet Link object, which is read-only.
#pragma once

#include "fieldbus/cip/object.hpp"
#include "fieldbus/enip/network.hpp"

#include <functional>
#include <utility>

namespace ssimod::enip {

class EthernetLinkObject final : public cip::Object {
public:
    /// `interface` gives the one that the request came by.
    explicit EthernetLinkObject(std::function<HostInterface()> interface)
        : interface_(std::move(interface)) {}

private:
    cip::Result get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) override;
    [[nodiscard]] std::span<const std::uint8_t> all_attributes() const override;

    std::function<HostInterface()> interface_;
};

} // namespace ssimod::enip
