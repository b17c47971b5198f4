// SPDX-License-Identifier: MIT
// What Class 1 and Class 3 connections have in common.
#pragma once

#include "fieldbus/enip/address.hpp"
#include "fieldbus/enip/network.hpp"

#include <ssimod/time.hpp>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>

namespace ssimod::enip {

inline constexpr std::size_t sequence_count_size = 2;
inline constexpr std::size_t run_idle_size = 4;

/// The TCP connection that a request came by.
struct Origin {
    StreamId stream = 0;
    Address peer = 0;
    Address local = 0;
};

/// Names a connection in Forward_Open and Forward_Close.
struct Triad {
    std::uint16_t connection_serial = 0;
    std::uint16_t originator_vendor = 0;
    std::uint32_t originator_serial = 0;

    friend constexpr bool operator==(Triad, Triad) = default;
};

class Watchdog final {
public:
    /// An originator may take a while to start, so the first packet has at least 10 s.
    Watchdog(Duration timeout, Time now) noexcept
        : timeout_(timeout), due_(now + std::max<Duration>(timeout, std::chrono::seconds(10))) {}

    void feed(Time now) noexcept { due_ = now + timeout_; }
    [[nodiscard]] Time due() const noexcept { return due_; }

private:
    Duration timeout_;
    Time due_;
};

struct Connection {
    Triad triad;
    Origin origin;
    std::uint32_t consumed_id;
    Watchdog watchdog;
};

/// Where the adapter's counters start. Each of them wraps.
struct Counters {
    /// Should differ from run to run, so that packets of an earlier run's connections are dropped.
    std::uint32_t connection_id = 1;
    std::uint32_t session = 1;
    std::uint32_t packet = 1; ///< the first of each connection
};

/// Takes the counter's next value that is neither zero nor still `in_use`.
template <typename Predicate>
std::uint32_t take_free_id(std::uint32_t& counter, Predicate in_use) {
    while (counter == 0 || in_use(counter))
        ++counter;
    return counter++;
}

} // namespace ssimod::enip
