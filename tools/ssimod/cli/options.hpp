// SPDX-License-Identifier: MIT
// Options and operands that several commands share.
#pragma once

#include "cli/command.hpp"

#include <ssimod/device.hpp>
#include <ssimod/scale.hpp>
#include <ssimod/settings.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ssimod::cli {

[[nodiscard]] Option json_option();

/// --frame-bits, --position-shift and the rest: one for each member of FrameFormat.
[[nodiscard]] std::vector<Option> format_options();
/// Those that were given, by the settings' names, for with_values().
[[nodiscard]] std::vector<std::pair<std::string, std::string>>
format_values(const Arguments& arguments);

/// --modulus N and --scale RATIO.
[[nodiscard]] std::vector<Option> axis_options();
[[nodiscard]] std::optional<std::int64_t> modulus_value(const Arguments& arguments);
[[nodiscard]] Scale scale_value(const Arguments& arguments);

/// `operand` as a source: an axis gives its own, a log gains "file:" and a bare label "iio:".
[[nodiscard]] std::string source_spec(std::string_view operand);
/// The path of a `file:` source; empty for any other.
[[nodiscard]] std::string file_of(std::string_view spec);
/// How to name `device`, which is one of `all`: by its label, unless that is ambiguous.
[[nodiscard]] std::string source_of(const Device& device, const std::vector<Device>& all);
/// Every encoder of this machine, as sources. Throws Error, with the remedy, if there is none.
[[nodiscard]] std::vector<std::string> local_sources();
/// The operands as sources, or without any, local_sources().
[[nodiscard]] std::vector<std::string> all_sources(const Arguments& arguments);
/// The first operand as a source, or without one this machine's only encoder. Throws Error.
[[nodiscard]] std::string one_source(const Arguments& arguments);

/// Whether the output `path` exists. Refuses if it is `input`, or a regular file and not `force`.
[[nodiscard]] bool check_output_path(const std::string& path, const std::string& input, bool force);

/// Throws Error unless the directory of `path` exists, and this user may make files in it.
void require_directory_of(const std::string& path);

/// `options` followed by `more`.
[[nodiscard]] std::vector<Option> operator+(std::vector<Option> options,
                                            const std::vector<Option>& more);

/// Opens `source`, which must be the driver's. Throws Error.
[[nodiscard]] Device open_encoder(const std::string& source);

} // namespace ssimod::cli
