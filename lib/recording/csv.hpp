// SPDX-License-Identifier: MIT
// Rows and cells of a CSV file, as spreadsheets write them.
#pragma once

#include "support/text_file.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssimod {

/// How NumPy, MATLAB and C write a value that is missing.
[[nodiscard]] constexpr bool is_not_a_number(std::string_view cell) noexcept {
    return cell == "NaN" || cell == "nan" || cell == "NAN" || cell == "-nan";
}

/// A number or a mark for a missing one, as opposed to a heading or a note.
[[nodiscard]] bool is_value(std::string_view cell) noexcept;

/// Once constructed, it allocates only to report an error.
class CsvRow final {
public:
    static constexpr std::size_t max_cells = 1024;
    /// A space stands for any run of spaces and tabs.
    static constexpr std::string_view separators = ",;\t| ";
    /// The order to try on a row of numbers, where a comma may be a decimal one.
    static constexpr std::string_view separators_of_numbers = ";\t|, ";

    CsvRow();

    /// Splits `line`, and with `more` goes on into its later lines while a quote is open. False
    /// if a quote stays open, or the row passes max_cells or a line's limit.
    [[nodiscard]] bool parse(std::string_view line, char separator, LineReader* more = nullptr);

    /// Unquoted and trimmed; valid until the next parse().
    [[nodiscard]] const std::vector<std::string_view>& cells() const noexcept { return cells_; }
    /// The number of cells up to the last that holds something.
    [[nodiscard]] std::size_t filled() const noexcept;
    /// The cells as names of columns. Between spaces, a leading "#" is none, and a unit in brackets
    /// belongs to the name before it.
    [[nodiscard]] std::vector<std::string> headings(char separator) const;

private:
    [[nodiscard]] bool end_cell();

    std::string text_;
    std::size_t cell_start_ = 0;
    std::vector<std::string_view> cells_;
};

} // namespace ssimod
