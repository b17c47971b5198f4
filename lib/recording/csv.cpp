// SPDX-License-Identifier: MIT
#include "recording/csv.hpp"

#include "support/text.hpp"

namespace ssimod {

bool is_value(std::string_view cell) noexcept {
    return is_not_a_number(cell) || parse_real(cell) || parse_integer<std::uint64_t>(cell);
}

CsvRow::CsvRow() {
    // The cells point into the text, which therefore must never grow past this.
    text_.reserve(LineReader::max_line_bytes);
    cells_.reserve(max_cells);
}

bool CsvRow::end_cell() {
    const std::string_view cell = trimmed(std::string_view(text_).substr(cell_start_));
    cell_start_ = text_.size();
    // Spreadsheets pad rows with empty cells.
    if (cells_.size() == max_cells)
        return cell.empty();
    cells_.push_back(cell);
    return true;
}

bool CsvRow::parse(std::string_view line, char separator, LineReader* more) {
    enum class State { start, plain, quoted, after_quote };
    State state = State::start;
    text_.clear();
    cells_.clear();
    cell_start_ = 0;
    for (;;) {
        if (text_.size() + line.size() > LineReader::max_line_bytes)
            return false;
        for (const char c : line) {
            if (state == State::quoted && c == '"') {
                state = State::after_quote;
            } else if (state == State::quoted) {
                text_ += c;
            } else if (c == separator || (separator == ' ' && c == '\t')) {
                if (separator == ' ' && state == State::start)
                    continue;
                if (!end_cell())
                    return false;
                state = State::start;
            } else if (c == '"' && state != State::plain) {
                text_.append(state == State::after_quote ? 1 : 0, c);
                state = State::quoted;
            } else if (c != ' ' || state != State::start) {
                text_ += c;
                state = State::plain;
            }
        }
        if (state != State::quoted)
            return end_cell();
        const auto next = more != nullptr ? more->next() : std::nullopt;
        if (!next || text_.size() == LineReader::max_line_bytes)
            return false;
        text_ += '\n';
        line = *next;
    }
}

std::size_t CsvRow::filled() const noexcept {
    std::size_t count = cells_.size();
    while (count > 0 && cells_[count - 1].empty())
        --count;
    return count;
}

std::vector<std::string> CsvRow::headings(char separator) const {
    std::vector<std::string> names;
    for (const std::string_view cell : std::span(cells_).first(filled())) {
        if (separator == ' ' && !names.empty() && (cell.starts_with('(') || cell.starts_with('[')))
            names.back().append(" ").append(cell);
        else if (separator != ' ' || !names.empty() || cell != "#")
            names.emplace_back(cell);
    }
    return names;
}

} // namespace ssimod
