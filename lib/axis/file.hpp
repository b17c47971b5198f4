// SPDX-License-Identifier: MIT
// The text of an axis file, and where an axis's state is.
#pragma once

#include <ssimod/axis_definition.hpp>

#include <string>
#include <string_view>

namespace ssimod::axis {

/// The definition in `text`, without a name. Messages call it `file`. Throws Error (invalid).
[[nodiscard]] AxisDefinition parse_file(std::string_view text, const std::string& file);

/// The same from a file. Throws Error.
[[nodiscard]] AxisDefinition read_file(const std::string& path);

/// Where the axis's file is or would be; empty if no file can have that name.
[[nodiscard]] std::string definition_path(std::string_view name, const std::string& config = "");

/// Throws Error (invalid).
[[nodiscard]] std::string file_text(const AxisDefinition& axis);
/// The same with the comments of `old_text`, and its spelling of what has not changed.
[[nodiscard]] std::string file_text(const AxisDefinition& axis, std::string_view old_text);

/// A simulation or a recording has another file than an encoder, so that a trial never changes a
/// machine's preset. An empty `directory` is the default one. Throws Error (invalid).
[[nodiscard]] std::string state_path(const AxisDefinition& axis, const std::string& directory);

/// The machine whose clock the samples bear; empty for this one.
[[nodiscard]] std::string host_of(const AxisDefinition& axis);

} // namespace ssimod::axis
