// SPDX-License-Identifier: MIT
// Which of a log's columns holds what, by its heading or by the user's choice.
#pragma once

#include "recording/csv.hpp"
#include "recording/header.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssimod::recording {

/// `key` is in lower case, with no spaces, dashes or brackets.
[[nodiscard]] bool has_column(const std::vector<std::string>& names, std::string_view key);

/// Of several columns of times, time_ns is taken, or else the one with the finest unit. True if
/// there are two of those.
bool place_time(const std::vector<std::string>& names, RecordingHeader& header);

/// Finds the known columns, and gives the name of one that is there twice, if any is.
std::optional<std::string_view> place_columns(const std::vector<std::string>& names,
                                              RecordingHeader& header);

/// Lays the chosen columns over those. False unless there are then times, and positions or frames.
[[nodiscard]] bool place_chosen(const std::vector<std::string>& names,
                                const RecordingOptions& options, RecordingHeader& header);

/// Whether a column that is not read stands before one that is.
[[nodiscard]] bool skips_a_column(const RecordingHeader& header);

/// What `row` says of the times, if it is a row of units.
[[nodiscard]] std::optional<Duration> unit_in_row(const CsvRow& row, const RecordingHeader& header);

} // namespace ssimod::recording
