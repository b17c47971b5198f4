// SPDX-License-Identifier: MIT
// A config file, read and checked: all that is needed to run, with nothing opened yet.
#pragma once

#include "fieldbus/server/bus.hpp"
#include "fieldbus/server/channel_config.hpp"

#include <ssimod/server.hpp>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ssimod::server {

struct Setup {
    std::vector<ChannelConfig> channels;
    std::unique_ptr<Bus> bus;
    std::optional<std::string> state_dir;
    /// Different devices may share a directory.
    std::string state_name;
};

/// Throws Error.
[[nodiscard]] Setup load_setup(const ServerOptions& options, Log& log);

} // namespace ssimod::server
