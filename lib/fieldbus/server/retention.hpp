// SPDX-License-Identifier: MIT
// Carries a device's retained settings between runs. Only a thread of its own waits for the disk.
#pragma once

#include "fieldbus/core/device.hpp"
#include "fieldbus/core/log.hpp"
#include "fieldbus/core/waits.hpp"

#include <ssimod/store_writer.hpp>

#include <string>

namespace ssimod::server {

/// $STATE_DIRECTORY, or else ssimod/ in $XDG_STATE_HOME or ~/.local/state. Throws Error.
[[nodiscard]] std::string default_state_dir();

class Retention final {
public:
    /// Gives `device` what `path` holds. Throws Error, also for a damaged file: to run without
    /// the preset would be to report wrong positions.
    Retention(const std::string& path, core::Device& device, asio::io_context& loop,
              core::Log& log);

    [[nodiscard]] bool began_empty() const noexcept { return began_empty_; }

    /// Never blocks.
    void commit() noexcept;

    /// Returns when everything is durable. Throws Error.
    void flush();

private:
    [[nodiscard]] Store restored(const std::string& path);

    core::Device& device_;
    core::Log& log_;
    bool began_empty_ = false;
    StoreWriter writer_;
    StoreWriter::Slot slot_;
    bool failing_ = false;
};

} // namespace ssimod::server
