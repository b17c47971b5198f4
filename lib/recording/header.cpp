// SPDX-License-Identifier: MIT
#include "recording/header.hpp"

#include "format/stored_settings.hpp"
#include "recording/axis_line.hpp"
#include "recording/clock_line.hpp"
#include "recording/columns.hpp"
#include "recording/csv.hpp"
#include "recording/time_column.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

namespace ssimod::recording {
namespace {

constexpr std::string_view signature = "# ssimod-recording";
constexpr unsigned max_lines_above_header = 100;

/// What follows the signature, if `line` is the one that header_text() starts with. A spreadsheet
/// may have put it in quotes and padded it with separators.
std::optional<std::string_view> after_signature(std::string_view line) {
    const std::size_t start = line.find_first_not_of("\" ");
    if (start == std::string_view::npos || !line.substr(start).starts_with(signature))
        return std::nullopt;
    return line.substr(start + signature.size());
}

std::vector<std::string_view> words_of(std::string_view line) {
    return split(trimmed(line.substr(0, line.find_first_of("\",;\t|"))), ' ');
}

std::optional<StoredSettings> parse_signature(std::string_view line, const LineReader& lines) {
    std::vector<std::string_view> words = words_of(line);
    const bool first_version = words.front() == "version=1";
    if (!first_version && words.front() != "version=2") {
        throw lines.error(
            fmt::format("the recording has {}, and this ssimod reads up to version=3; upgrade it",
                        in_quotes(words.front())));
    }
    words.erase(words.begin());
    std::erase(words, "");
    if (words.empty())
        return std::nullopt;
    std::vector<std::pair<std::string, std::string>> values;
    for (const std::string_view word : words) {
        const std::size_t equals = word.find('=');
        values.emplace_back(word.substr(0, equals), word.substr(equals + 1));
    }
    try {
        return first_version ? with_former_values({}, values)
                             : StoredSettings{with_values({}, values)};
    } catch (const Error& error) {
        throw lines.error(error.what());
    }
}

void take_time_unit(Duration unit, RecordingHeader& header, const LineReader& lines) {
    if (header.time_unit.value_or(unit) != unit)
        throw lines.error(fmt::format("this row gives {} another unit than its heading; remove one",
                                      header.time_name));
    header.time_unit = unit;
}

void take_row_of_units(RecordingHeader& header, LineReader& lines, CsvRow& row) {
    const auto line = lines.next();
    if (const auto unit =
            line && row.parse(*line, header.separator) ? unit_in_row(row, header) : std::nullopt)
        take_time_unit(*unit, header, lines);
    else if (line)
        lines.unread();
}

/// Looks for the first row that has values in the columns that the user chose. Its headings, if it
/// has any, are the nearest above it; an export may put many lines between.
class ChosenColumns final {
public:
    explicit ChosenColumns(const RecordingOptions& options) : options_(options) {}

    /// True if `line` is that row. `header` then has its columns.
    bool take(std::string_view line, RecordingHeader& header, const LineReader& lines) {
        const std::string skipped = std::exchange(skipped_, std::string(line));
        for (const char separator : CsvRow::separators_of_numbers) {
            if (!row_.parse(line, separator) || row_.filled() < 2)
                continue;
            RecordingHeader tried = header;
            tried.separator = separator;
            const auto above = headed_.find(separator);
            if (above != headed_.end())
                tried = above->second;
            const bool placed = above != headed_.end() || place_chosen({}, options_, tried);
            if (placed && holds_values(tried)) {
                tried.width = std::max(tried.width, row_.filled());
                tried.clock = header.clock;
                header = std::move(tried);
                if (may_be_spoilt_row(skipped, header))
                    header.remark = lines
                                        .error(fmt::format("the rows begin here; {} above has no "
                                                           "time or no position, and is left out",
                                                           in_quotes(skipped)))
                                        .what();
                return true;
            }
            if (const auto unit = unit_in_row(row_, tried); unit && above != headed_.end()) {
                take_time_unit(*unit, above->second, lines);
                skipped_.clear();
            } else {
                try_as_headings(header, separator);
            }
        }
        return false;
    }

private:
    [[nodiscard]] bool holds_values(const RecordingHeader& header) const {
        const std::size_t time = header.place(Column::time).value_or(0);
        const std::size_t value =
            header.place(Column::position).value_or(header.place(Column::frame).value_or(0));
        if (std::max(time, value) >= row_.cells().size())
            return false;
        const std::string_view text = row_.cells()[value];
        return (parse_real(row_.cells()[time]) || clock_time(row_.cells()[time])) &&
               (text.empty() || is_value(text));
    }

    void try_as_headings(RecordingHeader header, char separator) {
        const std::vector<std::string> names = row_.headings(separator);
        header.separator = separator;
        const auto repeated = place_columns(names, header);
        const bool is_chosen = repeated == "position"
                                   ? !options_.position_column.empty()
                                   : repeated == header.time_name && !options_.time_column.empty();
        if (repeated && !is_chosen)
            return;
        const auto is_name = [](const std::string& wanted) {
            return !wanted.empty() && !parse_integer<std::size_t>(wanted);
        };
        const bool names_any =
            is_name(options_.time_column) || is_name(options_.position_column) ||
            std::ranges::any_of(header.places, [](const auto& place) { return place.has_value(); });
        if (!names_any || !place_chosen(names, options_, header))
            return;
        headed_.insert_or_assign(separator, std::move(header));
        skipped_.clear();
    }

    /// Unless headings were found, a row with no number is taken for them.
    [[nodiscard]] bool may_be_spoilt_row(std::string_view line, const RecordingHeader& header) {
        return !line.starts_with("# ") && row_.parse(line, header.separator) &&
               row_.filled() != 0 &&
               (headed_.contains(header.separator) ||
                std::ranges::any_of(row_.cells(),
                                    [](auto cell) { return parse_real(cell).has_value(); }));
    }

    const RecordingOptions& options_;
    CsvRow row_;
    std::map<char, RecordingHeader> headed_; ///< by separator
    std::string skipped_;                    ///< the line before, unless it had headings or units
};

/// A title or a remark may speak of time and position too, but no row of times follows it.
bool has_rows_below(RecordingHeader& header, LineReader& lines, CsvRow& row) {
    while (const auto line = lines.next()) {
        take_clock(*line, lines, header.clock);
        if (line->find_first_not_of(CsvRow::separators) == std::string_view::npos ||
            (line->starts_with("# ") && header.separator != ' '))
            continue;
        const std::size_t place = header.place(Column::time).value_or(0);
        const bool is_time = row.parse(*line, header.separator) && place < row.filled() &&
                             row.cells()[place].find_first_of("0123456789") <= 1;
        lines.unread();
        return is_time;
    }
    return true;
}

/// From the line after the signature on.
RecordingHeader read_table_header(RecordingHeader header, LineReader& lines) {
    RecordedTable& table = header.table.emplace();
    CsvRow row;
    for (unsigned count = 0; count < max_lines_above_header; ++count) {
        const auto line = lines.next();
        if (!line)
            break;
        if (const auto axis = parse_axis_line(*line)) {
            add_table_axis(table, *axis, lines);
            continue;
        }
        for (const char separator : CsvRow::separators) {
            if (separator == ' ' || !row.parse(*line, separator))
                continue;
            const std::vector<std::string> names = row.headings(separator);
            if (!has_column(names, "timens"))
                continue;
            header.separator = separator;
            header.width = names.size();
            if (place_time(names, header))
                throw lines.error("there are two columns time_ns; remove one");
            place_table_columns(table, names, lines);
            return header;
        }
    }
    throw lines.error("the table has no header row with the column time_ns; put it back");
}

} // namespace

std::string header_text(const Settings& settings) {
    // These do not change what a row means, so they need not keep release 1.1 from the file.
    Settings kept = settings;
    kept.startup_ms = kept.command_word_bits = 0;
    kept.command = 0;
    kept.clock_frequency = std::min(kept.clock_frequency, usual_clock_limit);
    kept.max_block_frames = Settings{}.max_block_frames;
    std::string text = fmt::format("{} version={}", signature, stored_version(kept));
    for (const std::string_view name : stored_names(stored_version(kept), setting_names())) {
        if (get_setting(kept, name) == get_setting(settings, name))
            text += fmt::format(" {}={}", name, get_setting(settings, name));
    }
    return fmt::format("{}\n{}\n", text, joined(column_names, ","));
}

RecordingHeader read_header(LineReader& lines, const RecordingOptions& options) {
    std::optional<ChosenColumns> chosen;
    if (!options.time_column.empty() || !options.position_column.empty())
        chosen.emplace(options);
    RecordingHeader header;
    CsvRow row;
    std::string near_miss;
    for (unsigned count = 0; count <= max_lines_above_header; ++count) {
        const auto line = lines.next();
        if (!line)
            break;
        if (count == 0 && (line->starts_with("PK\x03\x04") || line->starts_with("\xD0\xCF\x11")))
            throw lines.error("this is a workbook or an archive; save the sheet as CSV");
        take_clock(*line, lines, header.clock);
        if (const auto rest = after_signature(*line)) {
            header.has_signature = true;
            if (words_of(*rest).front() == "version=3")
                return read_table_header({.clock = header.clock, .has_signature = true}, lines);
            if (const auto stored = parse_signature(*rest, lines)) {
                header.settings = stored->settings;
                header.warning = stored->warning.empty() ? "" : lines.error(stored->warning).what();
            }
        }
        if (auto axis = parse_axis_line(*line)) {
            header.axis = std::move(*axis);
            continue;
        }
        if (chosen && chosen->take(*line, header, lines)) {
            lines.unread();
            return header;
        }
        for (const char separator : chosen ? "" : CsvRow::separators) {
            if (!row.parse(*line, separator))
                continue;
            header.separator = separator;
            const auto repeated = place_columns(row.headings(separator), header);
            const bool has_time = header.place(Column::time).has_value();
            const bool has_value = header.place(Column::position) || header.place(Column::frame);
            if (has_time != has_value && (separator != ' ' || near_miss.empty())) {
                near_miss =
                    lines
                        .error(fmt::format(
                            "the header row {} has no column {}", in_quotes(*line),
                            has_time
                                ? "position, in counts, or frame; name one with --position-column"
                                : "time_ns; name the times with --time-column"))
                        .what();
            }
            if (!has_time || !has_value)
                continue;
            const std::string twice =
                repeated
                    ? lines.error(fmt::format("there are two columns {}; remove one", *repeated))
                          .what()
                    : "";
            take_row_of_units(header, lines, row);
            const bool is_plain =
                separator != ' ' && header.time_unit && header.place(Column::position);
            if (!is_plain && !has_rows_below(header, lines, row)) {
                near_miss = lines
                                .error(fmt::format("the row below the header has no time in the "
                                                   "column {}; correct it or remove it",
                                                   header.time_name))
                                .what();
                break;
            }
            if (!twice.empty())
                throw Error(Error::Kind::invalid, twice);
            return header;
        }
    }
    if (chosen)
        throw Error(
            Error::Kind::invalid,
            fmt::format(
                "{}: no row within {} lines of the top has a time in column {} and a "
                "number in column {}; give --time-column and --position-column as "
                "headings that are there once, or as two numbers from 1",
                printable(lines.name()), max_lines_above_header,
                in_quotes(options.time_column.empty() ? "time" : options.time_column),
                in_quotes(options.position_column.empty() ? "position" : options.position_column)));
    if (!near_miss.empty())
        throw Error(Error::Kind::invalid, near_miss);
    throw Error(Error::Kind::invalid,
                fmt::format("{}:1: no header row within {} lines of the top; add one that names "
                            "the columns, such as time_ms and position, or give --time-column and "
                            "--position-column",
                            printable(lines.name()), max_lines_above_header));
}

} // namespace ssimod::recording
