// SPDX-License-Identifier: MIT
// One [[channel]] table of the config.
#pragma once

#include "fieldbus/core/config.hpp"

#include <ssimod/axis_follower.hpp>
#include <ssimod/settings.hpp>
#include <ssimod/time.hpp>

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ssimod::server {

struct ChannelConfig {
    std::string source;
    /// Names and values, as with_values() takes them.
    std::vector<std::pair<std::string, std::string>> settings{};
    /// How long the source may be silent. Empty follows the sampling frequency.
    std::optional<Duration> timeout{};
    std::int64_t modulus = 0; ///< the device's; a narrower position field is refused
    bool batched = false;     ///< nothing looks at its samples but after a drain
    /// For a device that serves axes. One whose keys are in the table has no name yet.
    std::optional<AxisDefinition> axis{};
    AxisState axis_state{};
    /// Empty is three sampling periods for an axis, and none for a vendor's module.
    std::optional<Duration> ride_through{};
    bool reports_range = false; ///< its bus tells the master the range of the axis
    bool drives_outputs = false;
    bool switched_off = false; ///< its source is never opened

    [[nodiscard]] bool has_encoder() const noexcept { return source.starts_with("iio:"); }
    [[nodiscard]] bool remote() const noexcept {
        return has_encoder() && source.find("@ip:") != std::string::npos;
    }
    /// Whether its positions are simulated or recorded.
    [[nodiscard]] bool simulated() const noexcept { return !has_encoder() && !switched_off; }
    /// What begins its lines in the log.
    [[nodiscard]] std::string prefix(std::size_t index) const {
        return "channel " + std::to_string(index + 1) + " (" + source + "): ";
    }
    /// Whether its axis has a file of its own, and so shares its state with the command.
    [[nodiscard]] bool has_named_axis() const noexcept { return axis && !axis->name.empty(); }
};

/// Throws Error.
[[nodiscard]] ChannelConfig read_channel(core::Section& table);
/// The same, with `axis` in place of `source`, or an axis's keys beside it.
[[nodiscard]] ChannelConfig read_axis_channel(core::Section& table);

/// Throws Error if `channel` has a setting that its device would replace with another value.
void refuse_overruled(core::Section& table, const ChannelConfig& channel,
                      const FormatRequest& format);

} // namespace ssimod::server
