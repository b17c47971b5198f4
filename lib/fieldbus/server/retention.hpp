// SPDX-License-Identifier: MIT
// Carries a device's retained settings between runs. Only a thread of its own waits for the disk.
#pragma once

#include "fieldbus/server/device.hpp"
#include "fieldbus/server/log.hpp"

#include <ssimod/store_writer.hpp>

#include <string>

namespace asio {
class io_context;
} // namespace asio

namespace ssimod::server {

/// $STATE_DIRECTORY, or else ssimod/ in $XDG_STATE_HOME or ~/.local/state. Throws Error.
[[nodiscard]] std::string default_state_dir();

class Retention final {
public:
    /// Gives `device` what `path` holds. Throws Error, also for a damaged file: to run without
    /// the preset would be to report wrong positions.
    Retention(const std::string& path, Device& device, asio::io_context& loop, Log& log);

    /// Never blocks.
    void commit() noexcept;

    /// Returns when everything is durable. Throws Error.
    void flush();

private:
    Device& device_;
    Log& log_;
    StoreWriter writer_;
    StoreWriter::Slot slot_;
    bool failing_ = false;
};

} // namespace ssimod::server
