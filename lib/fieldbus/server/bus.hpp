// SPDX-License-Identifier: MIT
// A fieldbus with its device, as the server runs it. There is one thread: the event loop's.
#pragma once

#include "fieldbus/server/device.hpp"
#include "fieldbus/server/log.hpp"
#include "fieldbus/server/section.hpp"

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace asio {
class io_context;
} // namespace asio

namespace ssimod {
class ControllerClock;
class Drive;
class PointIoSlots;
} // namespace ssimod

namespace ssimod::server {

/// What the server does for a running bus. It outlives the bus's stop().
class Host {
public:
    virtual ~Host() = default;

    [[nodiscard]] virtual asio::io_context& loop() noexcept = 0;
    [[nodiscard]] virtual Log& log() noexcept = 0;

    /// Hands the device every sample that has arrived. Call it just before building a packet or
    /// a reply. It never blocks, and never calls back into the bus.
    virtual void drain() noexcept = 0;

    /// Acts on the device's wanted formats and retained data, in the background. Call it after
    /// handling input, once the reply is sent. Cheap when nothing changed.
    virtual void commit() noexcept = 0;
};

class Bus {
public:
    virtual ~Bus() = default;

    [[nodiscard]] virtual Device& device() noexcept = 0;

    /// The text of the EDS or GSD file.
    [[nodiscard]] virtual std::string description() const = 0;

    /// Opens the sockets or the port, and goes on line. Throws Error. Called once.
    virtual void start(Host& host) = 0;

    /// The device got samples, or lost a source, outside Host::drain().
    virtual void on_samples() {}

    /// Closes and frees everything that uses the loop, which runs no handler afterwards.
    virtual void stop() noexcept = 0;
};

/// What a bus is made from. Making one opens nothing, so that a config can be checked anywhere.
struct BusConfig {
    Section& bus;    ///< [bus]; its `type` has been read
    Section& device; ///< [device]; its `type` has been read
    std::size_t channel_count = 0;
    Log& log; ///< outlives the bus
    /// The command line's, which replace the keys `address`, `interface` and `port` of [bus].
    std::optional<std::string> bind_address{};
    std::optional<std::string> can_interface{};
    std::optional<std::string> serial_device{};
    std::string_view device_type{};
    /// The application's, if it has them. They outlive the bus.
    PointIoSlots* slots = nullptr;
    Drive* drive = nullptr;
    std::function<void(ControllerClock&, Time)> set_clock{};
};

} // namespace ssimod::server
