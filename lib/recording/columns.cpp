// SPDX-License-Identifier: MIT
#include "recording/columns.hpp"

#include "recording/time_column.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace ssimod::recording {
namespace {

/// "Latch time (ns)" and "latch-time-ns" are both latch_time_ns.
std::string column_key(std::string_view cell) {
    std::string key = lower_case(cell);
    std::erase_if(
        key, [](char c) { return std::string_view(" _-()[]#").find(c) != std::string_view::npos; });
    return key;
}

} // namespace

bool has_column(const std::vector<std::string>& names, std::string_view key) {
    return std::ranges::count(names, key, column_key) != 0;
}

bool place_time(const std::vector<std::string>& names, RecordingHeader& header) {
    bool repeated = false;
    auto& known = header.places.front();
    const bool has_own = has_column(names, "timens");
    for (std::size_t place = 0; place < names.size(); ++place) {
        if (has_own && column_key(names[place]) != "timens")
            continue;
        const auto heading = time_heading(names[place]);
        if (!heading || (known && heading->unit.value_or(Duration::max()) >
                                      header.time_unit.value_or(Duration::max())))
            continue;
        repeated = known && heading->unit == header.time_unit;
        known = place;
        header.time_name = printable(names[place]);
        header.time_unit = heading->unit;
    }
    return repeated;
}

std::optional<std::string_view> place_columns(const std::vector<std::string>& names,
                                              RecordingHeader& header) {
    std::optional<std::string_view> repeated;
    header.places = {};
    header.time_unit.reset();
    header.width = names.size();
    if (place_time(names, header))
        repeated = header.time_name;
    const bool has_position = has_column(names, "position");
    header.read_by_first_release =
        has_position && has_column(names, "timens") && header.separator != ' ';
    header.date_place.reset();
    for (std::size_t place = 0; place < header.width; ++place) {
        const std::string key = column_key(names[place]);
        if (key == "date" || key == "day" || key == "datum")
            header.date_place = place;
        const auto* const name = std::ranges::find(
            column_names.begin() + 1, column_names.end(),
            key == "positioncounts" && !has_position ? "position" : key, column_key);
        if (name == column_names.end())
            continue;
        auto& known = header.places.at(static_cast<std::size_t>(name - column_names.begin()));
        if (known)
            repeated = *name;
        known = place;
    }
    return repeated;
}

bool place_chosen(const std::vector<std::string>& names, const RecordingOptions& options,
                  RecordingHeader& header) {
    for (const auto& [column, wanted] :
         {std::pair{Column::time, std::string_view(options.time_column)},
          {Column::position, options.position_column}}) {
        if (wanted.empty())
            continue;
        auto& place = header.places.at(static_cast<std::size_t>(column));
        if (const auto number = parse_integer<std::size_t>(wanted); number > 0U) {
            place = *number - 1;
            continue;
        }
        if (std::ranges::count(names, column_key(wanted), column_key) != 1)
            return false;
        place = static_cast<std::size_t>(std::ranges::find(names, column_key(wanted), column_key) -
                                         names.begin());
    }
    const auto& time = header.place(Column::time);
    if (!time)
        return false;
    const std::string name = *time < names.size() ? names[*time] : "";
    header.time_name = name.empty() ? "time" : printable(name);
    header.time_unit = time_heading(name).value_or(TimeHeading{}).unit;
    if (!options.position_column.empty()) {
        // Whatever it is called, it holds positions and nothing else.
        std::replace(header.places.begin() + 2, header.places.end(), header.place(Column::position),
                     std::optional<std::size_t>());
    }
    return header.place(Column::position) != time &&
           (header.place(Column::position) || header.place(Column::frame));
}

bool skips_a_column(const RecordingHeader& header) {
    const auto is_read = [&](std::size_t place) {
        return place == header.date_place || std::ranges::count(header.places, place) != 0;
    };
    std::size_t first_skipped = 0;
    while (is_read(first_skipped))
        ++first_skipped;
    return std::ranges::max(header.places) > first_skipped;
}

std::optional<Duration> unit_in_row(const CsvRow& row, const RecordingHeader& header) {
    const std::size_t place = header.place(Column::time).value_or(0);
    // In "Time (ms)" between spaces, that is the rest of a heading.
    if (place > 0 && place < row.filled() && time_heading(row.cells()[place - 1]))
        return std::nullopt;
    return place < row.filled() ? time_unit_named(column_key(row.cells()[place])) : std::nullopt;
}

} // namespace ssimod::recording
