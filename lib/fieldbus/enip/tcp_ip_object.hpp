// SPDX-License-Identifier: MIT
// The TCP/IP Interface object. It shows the host's IP settings, and never changes them.
#pragma once

#include "fieldbus/cip/object.hpp"
#include "fieldbus/core/log.hpp"
#include "fieldbus/enip/device.hpp"
#include "fieldbus/enip/network.hpp"
#include "fieldbus/enip/options.hpp"

#include <chrono>
#include <functional>
#include <utility>

namespace ssimod::enip {

class TcpIpObject final : public cip::Object {
public:
    /// `interface` gives the one that the request came by.
    TcpIpObject(Device& device, const Options& options, core::Log& log,
                std::function<HostInterface()> interface)
        : device_(device), log_(log), interface_(std::move(interface)),
          multicast_(options.multicast), inactivity_timeout_(options.inactivity_timeout) {}

    /// With the groups filled in, if they derive from the interface's address.
    [[nodiscard]] Multicast multicast(Subnet own) const noexcept;
    [[nodiscard]] std::chrono::seconds inactivity_timeout() const noexcept {
        return inactivity_timeout_;
    }

private:
    [[nodiscard]] ClassInfo class_info() const override { return {.revision = 4}; }
    cip::Result get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) override;
    cip::Result set(const cip::Request& request) override;
    [[nodiscard]] std::span<const std::uint8_t> all_attributes() const override;

    [[nodiscard]] Multicast settings() const noexcept;
    void change(const Multicast& wanted);
    void warn_of_loss(std::string_view what, std::string_view key);
    cip::Result set_ttl(ByteView data);
    cip::Result set_groups(ByteView data);
    cip::Result set_inactivity_timeout(ByteView data);

    Device& device_;
    core::Log& log_;
    std::function<HostInterface()> interface_;
    Multicast multicast_;
    std::chrono::seconds inactivity_timeout_;
};

} // namespace ssimod::enip
