// SPDX-License-Identifier: MIT
// The part of a channel that can block: opening its source and its axis, and setting the format.
#pragma once

#include "fieldbus/server/channel_config.hpp"

#include <ssimod/error.hpp>
#include <ssimod/source.hpp>

namespace ssimod::server {

struct Link {
    std::optional<Source> source;
    Settings base; ///< the source's own settings, with the config's
    std::optional<FormatRequest> format;
    std::optional<Error> error;
    /// It outlasts a loss of the source, and so knows whether turns may have been missed.
    std::optional<AxisFollower> follower;
    Settings followed;

    /// A failure is left in `error`. The source stays open only if it was the format that failed.
    void connect(const ChannelConfig& config);

private:
    void follow(const ChannelConfig& config);
};

} // namespace ssimod::server
