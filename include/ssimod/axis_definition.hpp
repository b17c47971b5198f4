// SPDX-License-Identifier: MIT
/// \file
/// What a machine's axis is, and its file: axes/NAME.toml in /etc/ssimod, or in
/// $SSIMOD_CONFIG_DIR. A name may be written with "axis:" before it. Any thread; these may block.
#pragma once

#include <ssimod/export.hpp>
#include <ssimod/settings.hpp>

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ssimod {

struct AxisDefinition {
    /// Also names the axis's state file.
    std::string name{};
    /// As for a Source.
    std::string source{};
    /// The other keys of an axis file, spelt as for `ssimod axis`: {"scale", "200/8192"},
    /// {"travel", "0..250.5"}, {"correction", "0:0,100:0.004"}. The encoder gives the rest.
    /// Those of its tables are like {"cam.0.on", "12.5"} and {"compare.axis", "right"}.
    std::map<std::string, std::string, std::less<>> keys{};
    /// Holds its axes/NAME.toml, and that of the axis in its [compare]. Empty is the usual one.
    std::string directory{};

    friend bool operator==(const AxisDefinition&, const AxisDefinition&) = default;
};

/// The names of this machine's axes, sorted. Throws Error.
[[nodiscard]] SSIMOD_API std::vector<std::string> list_axes();

/// Throws Error: not_found, or invalid with the file, line and cause.
[[nodiscard]] SSIMOD_API AxisDefinition load_axis(std::string_view name);
/// The same from axes/NAME.toml in `directory`, unless that is empty.
[[nodiscard]] SSIMOD_API AxisDefinition load_axis(std::string_view name,
                                                  const std::string& directory);

/// Writes the axis's file, or replaces all its keys, and gives its path. Comments stay, unless the
/// file is broken. A name has 1 to 64 letters, digits, '-' and '_'. Throws Error.
SSIMOD_API std::string save_axis(const AxisDefinition& axis);

/// Removes the axis's file, its preset and its kept turns. Throws Error.
SSIMOD_API void remove_axis(std::string_view name);

/// The settings of the axis's source, which stays free for others. frame_bits is 0 for a
/// recording that does not give its format. Throws Error.
[[nodiscard]] SSIMOD_API Settings encoder_settings(const AxisDefinition& axis);

// For ssimod's own programs; these may change in any release.
namespace detail {

[[nodiscard]] SSIMOD_API std::vector<std::string_view> axis_key_names();

/// Throws Error (invalid), changing nothing, for an unknown key or a value that no axis can have.
SSIMOD_API void set_axis_key(AxisDefinition& axis, std::string_view key, std::string_view value);
/// Throws Error (invalid) for a key that a table lacks or excludes. The message begins with it.
SSIMOD_API void check_axis_tables(const AxisDefinition& axis);

/// Throws Error (invalid), naming `file`, unless `text` is an axis file.
SSIMOD_API void check_axis_file(std::string_view text, const std::string& file);

} // namespace detail
} // namespace ssimod
