// SPDX-License-Identifier: MIT
#include <ssimod/recording.hpp>

#include "recording/clock_line.hpp"
#include "recording/columns.hpp"
#include "recording/csv.hpp"
#include "recording/header.hpp"
#include "recording/redecode.hpp"
#include "recording/time_column.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace ssimod {
namespace {

using recording::Column, recording::latest_time_ns;

/// Takes "12.0" and "12,00" for 12, but not "12.000", which may be twelve thousand.
std::string_view without_zero_fraction(std::string_view text) noexcept {
    const std::size_t mark = text.find_last_not_of('0');
    const bool is_fraction = mark != std::string_view::npos && text.size() - mark != 4 &&
                             (text[mark] == '.' || text[mark] == ',');
    return is_fraction ? text.substr(0, mark) : text;
}

/// Takes "1.250E+03" for 1250, but not "1.25E+03", whose last digit may have been rounded away.
template <typename T>
std::optional<T> parse_scientific(std::string_view text) noexcept {
    const std::size_t mark = text.find_first_of(".,");
    const std::size_t e = text.find_first_of("eE");
    if (e == std::string_view::npos || mark > e || text.find_first_of("xXbB") < e)
        return std::nullopt;
    const std::string_view whole = text.substr(0, mark);
    const std::string_view fraction = text.substr(mark + 1, e - mark - 1);
    const auto exponent = parse_integer<std::uint8_t>(text.substr(e + 1));
    std::array<char, 24> digits{};
    if (!exponent || *exponent > fraction.size() || whole.size() + *exponent > digits.size() ||
        fraction.find_first_not_of('0', *exponent) != std::string_view::npos)
        return std::nullopt;
    const char* const end =
        std::copy_n(fraction.begin(), *exponent, std::ranges::copy(whole, digits.data()).out);
    return parse_integer<T>({digits.data(), end});
}

template <typename T>
std::optional<T> whole_number(std::string_view text) noexcept {
    const auto value = parse_integer<T>(without_zero_fraction(text));
    return value ? value : parse_scientific<T>(text);
}

std::string_view why_not_a_number(std::string_view text) noexcept {
    const auto made_of = [text](std::string_view characters) {
        return text.find_first_not_of(characters) == std::string_view::npos;
    };
    if (text.find_first_of("0123456789") == std::string_view::npos)
        return "is not a whole number";
    if (made_of("+-0123456789") || text.starts_with("0x"))
        return "is not a whole number in this column's range";
    if (made_of("+-0123456789.,eE") && text.find_first_of("eE") != std::string_view::npos) {
        return "is in scientific notation, to which a spreadsheet rounds long numbers; use the "
               "original file, or format the column as a number with no decimals before saving";
    }
    if (made_of("+-0123456789.,' \xC2\xA0\xE2\x80\xAF\x99"))
        return "has decimals or thousands separators; write it as a plain whole number, or for a "
               "position in another unit give --position-step";
    return "is not a whole number";
}

std::string_view why_not_a_time(std::string_view text) noexcept {
    const bool rounded = text.find_first_of("eE") != std::string_view::npos &&
                         text.find_first_not_of("+-0123456789.,eE") == std::string_view::npos;
    return rounded ? why_not_a_number(text)
                   : "is not a time; write it as a plain number, with no thousands separators";
}

/// As RecordingWriter writes it.
bool is_status_word(std::string_view text) noexcept {
    return text == "0x0" ||
           (text.starts_with("0x") && text.find_first_of("123456789abcdef", 2) == 2 &&
            text.find_first_not_of("0123456789abcdef", 2) == std::string_view::npos);
}

} // namespace

struct RecordingReader::Impl {
    LineReader lines;
    recording::RecordingHeader header;
    CsvRow row;
    std::optional<Sample> previous;

    std::optional<recording::Redecoder> redecoder;
    std::optional<Settings> settings; ///< the header's, or with the redecoder's format
    std::optional<Duration> time_unit;
    bool clock_times = false;
    bool dated = false;
    bool days_counted = false; ///< from a column of their own
    char decimal_mark = 0;     ///< of the times, once that is known
    std::string unread_date;   ///< the first row's, if it is in no form that we know
    std::optional<Time> last_time;
    bool row_waiting = false;
    bool numbered;                          ///< the positions' column was chosen by its number
    std::optional<std::size_t> least_cells; ///< of a row between spaces
    std::optional<double> step;             ///< one count, in the position column's unit
    std::optional<bool> half_off;           ///< the values lie between the multiples of that
    std::string warning = header.warning.empty() ? header.remark : header.warning;

    Impl(const std::string& path, const RecordingOptions& options)
        : lines(LineReader::open(path)), header(recording::read_header(lines, options)),
          settings(header.settings),
          time_unit(header.time_unit ? header.time_unit : options.time_unit),
          decimal_mark(header.separator == ';' ? 0 : '.'),
          numbered(parse_integer<std::size_t>(options.position_column).has_value()) {
        if (options.time_unit && (time_unit != options.time_unit || time_unit <= Duration::zero() ||
                                  time_unit > std::chrono::hours(24)))
            refuse(Column::time, "is not in the time unit that was given; leave that out");
        if (const auto& given = options.position_step) {
            step = static_cast<double>(given->multiplier) / static_cast<double>(given->divisor);
            if (given->multiplier <= 0 || given->divisor <= 0 || !header.place(Column::position))
                refuse(Column::position, "must be a column, and its step above zero");
        }
        if (!header.has_signature && !header.place(Column::latch_time) &&
            header.place(Column::status))
            judge_status();
    }

    /// The first row shows whose it is. Release 1.0 took any number there for our status word.
    void judge_status() {
        row_waiting = next_row();
        if (!row_waiting)
            return;
        const std::string_view text = cell(Column::status);
        if (header.read_by_first_release ? whole_number<std::uint32_t>(text).has_value()
                                         : is_status_word(text))
            return;
        header.places.at(static_cast<std::size_t>(Column::status)).reset();
        warning = lines
                      .error(fmt::format("status {} is not ssimod's status word, so that column is "
                                         "ignored; remove the rows that it marks as bad",
                                         in_quotes(text)))
                      .what();
    }

    [[noreturn]] void refuse(Column column, std::string_view cause) const {
        const std::string_view name = recording::column_names.at(static_cast<std::size_t>(column));
        throw lines.error(fmt::format(
            "{} {}", column == Column::time ? std::string_view(header.time_name) : name, cause));
    }

    /// Of a column that the file has.
    [[nodiscard]] std::string_view cell(Column column) const {
        const std::size_t place = header.place(column).value_or(0);
        if (place >= row.cells().size())
            refuse(column, "is missing: the row is cut short; complete it or remove it");
        return row.cells()[place];
    }

    /// Empty if the file lacks the column, or the cell is empty.
    template <typename T>
    [[nodiscard]] std::optional<T> number(Column column) const {
        const std::string_view text = header.place(column) ? cell(column) : "";
        if (text.empty())
            return std::nullopt;
        const auto value = whole_number<T>(text);
        if (!value)
            refuse(column, fmt::format("{} {}{}", in_quotes(text), why_not_a_number(text),
                                       column == Column::status
                                           ? "; rename the column if it is another logger's"
                                           : ""));
        return value;
    }

    /// `absent` if the file lacks the column.
    template <typename T>
    [[nodiscard]] T required(Column column, T absent) const {
        const auto value = number<T>(column);
        if (!value && header.place(column))
            refuse(column, "is empty; fill it in or remove the row");
        return value.value_or(absent);
    }

    /// The first cell that cannot be misread shows the file's decimal mark.
    void check_decimal_mark(Column column, std::string_view text) {
        const std::size_t mark = text.find_first_of(".,");
        if (mark == std::string_view::npos)
            return;
        if (text[mark] != decimal_mark && may_be_thousands(text, mark))
            refuse(column, fmt::format("{} may have decimals or a thousands separator; write it "
                                       "with more decimals, or none",
                                       in_quotes(text)));
        decimal_mark = text[mark];
    }

    [[nodiscard]] std::int64_t counts_of_value(std::string_view text) {
        check_decimal_mark(Column::position, text);
        const double counts = parse_real(text).value_or(HUGE_VAL) / *step;
        if (!(std::abs(counts) < 0x1p50))
            refuse(Column::position,
                   in_quotes(text) + " is no plain number, or is over 2^50 steps");
        // A drive may report the middle of each count, which must not round either way by turns.
        half_off = half_off.value_or(std::abs(counts - std::round(counts)) > 0.4);
        return std::llround(*half_off ? std::floor(counts) : counts);
    }

    [[nodiscard]] std::optional<std::int64_t> position() {
        const std::string_view text = header.place(Column::position) ? cell(Column::position) : "";
        if (text.empty() || is_not_a_number(text))
            return std::nullopt;
        if (step)
            return counts_of_value(text);
        if (const auto counts = whole_number<std::int64_t>(text))
            return counts;
        const double value = parse_real(text).value_or(0);
        refuse(Column::position,
               fmt::format(
                   "{} {}", in_quotes(text),
                   value != std::round(value) && !may_be_thousands(text, text.find_first_of(".,"))
                       ? "is no whole number of counts; if the column has another unit, give "
                         "one count in that unit with --position-step, such as 360/8192"
                       : why_not_a_number(text)));
    }

    [[nodiscard]] std::int64_t time_in_unit(std::string_view text) {
        if (!time_unit) {
            refuse(Column::time,
                   fmt::format("{} has no unit, or is no ISO 8601 time; give the unit with "
                               "--time-unit, or in the heading, such as time_ms",
                               in_quotes(text)));
        }
        if (text.empty() || time_unit == Duration(1))
            return required<std::int64_t>(Column::time, 0);
        check_decimal_mark(Column::time, text);
        const auto ns = decimal_time(text, *time_unit);
        if (!ns)
            refuse(Column::time, fmt::format("{} {}", in_quotes(text), why_not_a_time(text)));
        return *ns;
    }

    [[nodiscard]] std::string_view date_cell() const {
        const std::size_t place = header.date_place.value_or(row.cells().size());
        return place < row.cells().size() ? row.cells()[place] : "";
    }

    /// To add to a time of day. A date that we cannot read does no harm while it stays the same.
    [[nodiscard]] std::int64_t day_of_row() {
        const std::string_view text = date_cell();
        const auto day = start_of_day(text);
        if (!last_time && !day)
            unread_date = text;
        if (!last_time)
            days_counted = day.has_value();
        if (days_counted ? !day : text != unread_date)
            throw lines.error(fmt::format("date {} or the first row's cannot be read, or may be in "
                                          "either order; write each as 2024-01-31",
                                          in_quotes(text)));
        return day.value_or(0);
    }

    [[nodiscard]] std::int64_t row_time() {
        const std::string_view text = cell(Column::time);
        if (!clock_times)
            return time_in_unit(text);
        const auto ns = clock_time(text);
        if (!ns || dated != (text.find(':') > 2))
            refuse(Column::time, fmt::format("{} is not written as the first row's is; write each "
                                             "as 2024-01-31T12:00:00.125",
                                             in_quotes(text)));
        return *ns + (dated ? 0 : day_of_row());
    }

    [[nodiscard]] Time checked_time(Column column, std::int64_t ns) const {
        if (ns < -latest_time_ns || ns > latest_time_ns)
            refuse(column, fmt::format("{} is beyond the limit of {}", ns, latest_time_ns));
        return Time(Duration(ns));
    }

    /// Neither a spreadsheet's "#N/A" nor a row whose first column is a note is a comment.
    [[nodiscard]] bool is_comment(std::string_view line) {
        if (line != "#" && !line.starts_with("# ") && !line.starts_with("\"# "))
            return false;
        const std::size_t place = header.place(Column::time).value_or(0);
        return place == 0 || !row.parse(line, header.separator) || row.filled() <= place;
    }

    /// Between spaces, an empty cell or a heading of two words moves the columns after it. That is
    /// harmless only after the columns that are read, and while no row has lost a value.
    void check_alignment() {
        if (!least_cells && !numbered && recording::skips_a_column(header)) {
            least_cells = header.width;
        } else if (!least_cells) {
            least_cells = row.filled();
            while (*least_cells > 0 && !is_value(row.cells()[*least_cells - 1]))
                --*least_cells;
        }
        if (row.filled() < *least_cells)
            throw lines.error(fmt::format("the row has {} cells for {} headings, and spaces do not "
                                          "show which is missing; write each heading as one word, "
                                          "and NaN in an empty cell",
                                          row.filled(), header.width));
    }

    [[nodiscard]] bool next_row() {
        if (std::exchange(row_waiting, false))
            return true;
        while (const auto line = lines.next()) {
            if (recording::take_clock(*line, lines, header.clock) || is_comment(*line))
                continue;
            if (!row.parse(*line, header.separator, &lines)) {
                throw lines.error(fmt::format("a quote is not closed, or the row has over {} cells",
                                              CsvRow::max_cells));
            }
            if (row.filled() > header.width) {
                throw lines.error(fmt::format("the row has {} cells, and the header names {}; "
                                              "remove any thousands separators and extra cells",
                                              row.filled(), header.width));
            }
            // TwinCAT ends its exports with that word.
            if (row.filled() == 0 || (row.filled() == 1 && row.cells().front() == "EOF"))
                continue;
            // Its last number may have lost digits.
            if (lines.ended_within_line() && row.cells().size() < header.width)
                throw lines.error("the row is cut short; complete it or remove it");
            if (header.separator == ' ')
                check_alignment();
            return true;
        }
        return false;
    }

    /// The format that these rows were decoded with did not check what it claimed to.
    void check_again(Sample& sample) const {
        const FrameFormat& format = header.settings->format;
        if (header.place(Column::frame) || format_problem(format))
            sample.status.bits |= decode(format, sample.frame).status.bits;
    }

    /// Sorting would hide each of the other causes, and mix up the rows.
    [[nodiscard]] std::string why_time_goes_back(Duration before, Duration now) const {
        using namespace std::chrono_literals;
        if (clock_times && !dated && !days_counted && before - now > 12h)
            return "goes past midnight; add a column date, such as 2024-01-31";
        const std::string back =
            fmt::format("goes back from {} to {} ns", before.count(), now.count());
        if (clock_times && before - now > 50min && before - now <= 1h)
            return back + ", as when summer time ends; write the times with their zone, or in UTC";
        if (const auto bits = clock_times || !time_unit
                                  ? std::nullopt
                                  : wrapped_counter_bits(before / *time_unit, now / *time_unit))
            return fmt::format("{}, as when a {}-bit counter such as micros() or millis() wraps; "
                               "add {} to the times from here on",
                               back, *bits, std::int64_t{1} << *bits);
        return back + "; sort the rows by it";
    }

    /// The first row shows how the times are written.
    [[nodiscard]] Time next_time() {
        if (!last_time) {
            clock_times = clock_time(cell(Column::time)).has_value();
            dated = cell(Column::time).find(':') > 2;
        }
        const Time time = checked_time(Column::time, row_time());
        if (last_time && time < *last_time)
            refuse(Column::time,
                   why_time_goes_back(last_time->time_since_epoch(), time.time_since_epoch()));
        last_time = time;
        return time;
    }

    /// For a file that has frames in place of positions.
    void decode_frame(Sample& sample) const {
        // 0101 is more likely bits than a hundred and one.
        const std::string_view text = cell(Column::frame);
        if (text.size() > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9')
            refuse(Column::frame,
                   in_quotes(text) + " has a leading zero; write 0x or 0b before it");
        if (!header.settings)
            return;
        const Decoded decoded = decode(header.settings->format, sample.frame);
        sample.position = decoded.position;
        sample.status.bits |= decoded.status.bits;
    }

    [[nodiscard]] Sample parse_row() {
        Sample sample{.time = next_time(),
                      .position = position(),
                      .status = {required<std::uint32_t>(Column::status, 0)},
                      .frame = required<std::uint64_t>(Column::frame, 0)};
        if (!header.place(Column::position))
            decode_frame(sample);
        // The smallest number is the driver's own mark of a frame with no position.
        const bool placed = sample.position > std::numeric_limits<std::int64_t>::min();
        if (!placed && !sample.status.faulty())
            sample.status.bits |= Status::range;
        if (!header.warning.empty())
            check_again(sample);
        if (sample.status.faulty())
            sample.position.reset();
        if (sample.status.has(Status::latch)) {
            sample.latch_time =
                checked_time(Column::latch_time,
                             required(Column::latch_time, sample.time.time_since_epoch().count()));
        }
        sample.sequence =
            required<std::uint64_t>(Column::sequence, previous ? previous->sequence + 1 : 0);
        return sample;
    }

    void check_order(const Sample& before, const Sample& sample) const {
        if (sample.sequence <= before.sequence) {
            refuse(
                Column::sequence,
                fmt::format("goes from {} to {}, and must rise; is the row repeated or cut short?",
                            before.sequence, sample.sequence));
        }
    }
};

RecordingReader::RecordingReader(const std::string& path) : RecordingReader(path, {}) {}
RecordingReader::RecordingReader(const std::string& path, const RecordingOptions& options)
    : impl_(std::make_unique<Impl>(path, options)) {}
RecordingReader::RecordingReader(RecordingReader&& other) noexcept = default;
RecordingReader& RecordingReader::operator=(RecordingReader&& other) noexcept = default;
RecordingReader::~RecordingReader() = default;

const detail::RecordedAxis& RecordingReader::axis() const noexcept {
    return impl_->header.axis;
}

const std::optional<Settings>& RecordingReader::settings() const noexcept {
    return impl_->settings;
}

const std::string& RecordingReader::warning() const noexcept {
    return impl_->warning;
}

const std::optional<RecordingClock>& RecordingReader::clock() const noexcept {
    return impl_->header.clock;
}

bool RecordingReader::has_frames() const noexcept {
    return impl_->header.place(Column::frame).has_value();
}

bool RecordingReader::has_positions() const noexcept {
    return impl_->header.place(Column::position).has_value();
}

void RecordingReader::decode_with(const FrameFormat& format) {
    validate({.format = format});
    impl_->redecoder =
        recording::Redecoder(impl_->header.settings, has_frames(), format, impl_->lines.name());
    impl_->settings = impl_->settings.value_or(Settings{});
    impl_->settings->format = format;
}

const detail::RecordedTable* RecordingReader::table() const noexcept {
    const auto& table = impl_->header.table;
    return table ? &*table : nullptr;
}

bool RecordingReader::read_instant() {
    auto& table = impl_->header.table;
    if (!table || !impl_->next_row())
        return false;
    table->time = impl_->next_time();
    recording::take_table_row(*table, impl_->row, impl_->header.separator, impl_->lines);
    return true;
}

std::optional<Sample> RecordingReader::read() {
    if (impl_->header.table)
        throw impl_->lines.error("this is a table of several axes, which holds values and no "
                                 "samples; 'ssimod replay' and 'ssimod plot' read it");
    if (!impl_->next_row())
        return std::nullopt;
    Sample sample = impl_->parse_row();
    if (const auto& previous = impl_->previous) {
        impl_->check_order(*previous, sample);
        sample.lost = sample.sequence - previous->sequence - 1;
    }
    impl_->previous = sample;
    if (impl_->redecoder)
        impl_->redecoder->apply(sample);
    return sample;
}

} // namespace ssimod
