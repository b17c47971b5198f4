// SPDX-License-Identifier: MIT
// The line above the header row that says of which axis a recording was made.
#pragma once

#include <ssimod/recording.hpp>

#include <optional>
#include <string>
#include <string_view>

namespace ssimod::recording {

/// With its line end. A spreadsheet finds no separator in it.
[[nodiscard]] std::string axis_line(const detail::RecordedAxis& axis);

/// Empty if `line` is another. A spreadsheet may have put it in quotes and padded it.
[[nodiscard]] std::optional<detail::RecordedAxis> parse_axis_line(std::string_view line);

} // namespace ssimod::recording
