// SPDX-License-Identifier: MIT
// What the system says of the network interface that has a given address.
#pragma once

#include "fieldbus/enip/network.hpp"

#include <ssimod/time.hpp>

#include <vector>

namespace ssimod::enip {

class HostInterfaces final {
public:
    struct Entry {
        HostInterface interface{};
        unsigned index = 0;
        bool broadcasts = false;
        bool loopback = false;
    };

    /// Asking the system is slow, so it is done again only for an unknown address, and rarely.
    [[nodiscard]] Entry find(Address local, Time now);

private:
    [[nodiscard]] const Entry* known(Address local) const noexcept;

    std::vector<Entry> entries_;
    Time next_reading_ = Time::min();
};

} // namespace ssimod::enip
