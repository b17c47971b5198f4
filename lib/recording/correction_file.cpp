// SPDX-License-Identifier: MIT
#include "recording/correction_file.hpp"

#include "recording/csv.hpp"
#include "recording/time_column.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::recording {
namespace {

/// Far more than the key takes, which then says so.
constexpr unsigned most_table_lines = 10'000;

bool has_numbers(CsvRow& row, std::string_view line, char separator) {
    return row.parse(line, separator) && row.filled() >= 2 && parse_real(row.cells()[0]) &&
           parse_real(row.cells()[1]);
}

/// Then it is a row, however spoilt, and no title. Spaces part a title's words too.
bool has_any_number(CsvRow& row, std::string_view line) {
    return std::ranges::any_of(std::string_view(",;\t|"), [&](char separator) {
        return row.parse(line, separator) && std::ranges::any_of(row.cells(), [](auto cell) {
                   return parse_real(cell).has_value();
               });
    });
}

/// Semicolons go with decimal commas, and anything else with points.
std::string plain_number(std::string_view cell, char separator, const LineReader& lines) {
    const std::size_t mark = cell.find(separator == ';' ? '.' : ',');
    if (may_be_thousands(cell, mark))
        throw lines.error(fmt::format("{} may have decimals or a thousands separator; write it "
                                      "with more decimals, or none",
                                      in_quotes(cell)));
    std::string text(cell);
    std::ranges::replace(text, ',', '.');
    return text;
}

} // namespace

std::string read_correction(LineReader lines) {
    CsvRow row;
    std::string text;
    std::string_view separators = CsvRow::separators_of_numbers;
    unsigned count = 0;
    for (auto line = lines.next(); line; line = lines.next()) {
        if (++count > most_table_lines)
            throw lines.error("the table is too long; is it the right file?");
        const auto* const separator = std::ranges::find_if(
            separators, [&](char tried) { return has_numbers(row, *line, tried); });
        const bool is_blank = line->find_first_not_of(",;\t| \"") == std::string_view::npos;
        if (separator == separators.end() &&
            (is_blank || line->starts_with("# ") || (text.empty() && !has_any_number(row, *line))))
            continue;
        if (separator == separators.end() || row.filled() != 2)
            throw lines.error("a row has two numbers: a position, and the amount to add there");
        text += fmt::format("{}{}:{}", text.empty() ? "" : ",",
                            plain_number(row.cells()[0], *separator, lines),
                            plain_number(row.cells()[1], *separator, lines));
        // Or a lone "12,5" among decimal commas would pass for a row.
        separators = *separator == ',' ? "," : ";\t| ";
    }
    return text;
}

} // namespace ssimod::recording
