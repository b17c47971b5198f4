// SPDX-License-Identifier: MIT
#include "commands/watch/screen.hpp"

#include "cli/output.hpp"
#include "cli/samples/followed_output.hpp"

#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>

#include <sys/ioctl.h>
#include <unistd.h>

namespace ssimod::cli::watch {
namespace {

using Lines = std::vector<std::string>;

/// The parameters of the terminal's Select Graphic Rendition.
enum class Ink { bold = 1, dim = 2, red = 31, green = 32, yellow = 33, magenta = 35, cyan = 36 };

constexpr std::size_t margin = 26;      // a name and its value, left of a chart
constexpr std::size_t range_width = 13; // a chart's extremes, right of it
constexpr std::size_t fixed_lines = 5;  // of a panel: title, frame, fields, tally and a gap
constexpr std::size_t tallest_chart = 3;

std::string_view environment(const char* name) {
    const char* const value = ::secure_getenv(name);
    return value != nullptr ? value : "";
}

struct Terminal {
    std::size_t columns = 80;
    std::size_t rows = 24;
    bool colour = environment("NO_COLOR").empty();
    bool unicode = false;

    Terminal() {
        // A serial console does not know its size.
        winsize size{};
        if (::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 && size.ws_row > 0) {
            columns = size.ws_col;
            rows = size.ws_row;
        }
        for (const char* const name : {"LANG", "LC_CTYPE", "LC_ALL"}) {
            if (const std::string locale = lower_case(environment(name)); !locale.empty())
                unicode = locale.find(".utf") != std::string::npos;
        }
    }

    [[nodiscard]] std::string paint(Ink ink, std::string_view text) const {
        return colour ? fmt::format("\x1b[{}m{}\x1b[m", static_cast<int>(ink), text)
                      : std::string(text);
    }
};

struct Field {
    char mark;
    std::string_view name;
    Ink ink;
    std::uint64_t mask;
};

/// A bit belongs to the first that has it.
std::array<Field, 6> fields_of(const FrameFormat& format) {
    const std::uint64_t all = ~std::uint64_t{0};
    const std::uint64_t parity = format.parity == Parity::none ? 0 : 1;
    const std::uint64_t crc = std::bit_floor(format.crc_polynomial | 1U) - 1;
    return {
        {{'E', "error", Ink::red, format.error_mask},
         {'W', "warning", Ink::yellow, format.warning_mask},
         {'*', "parity", Ink::magenta, parity << format.parity_bit},
         {'R', "CRC", Ink::magenta, crc << format.crc_shift},
         {'P', "position", Ink::cyan, all >> (64 - format.position_bits) << format.position_shift},
         {'.', "unused", Ink::dim, all}}};
}

std::string verdict(const View& view, const Terminal& terminal) {
    const Status status = view.sample.value_or(Sample{}).status;
    if (view.state == State::fault)
        return terminal.paint(Ink::red, "fault: " + joined(fault_names(status), ", "));
    if (view.state != State::ok)
        return terminal.paint(view.state == State::starting ? Ink::dim : Ink::red,
                              name_of(view.state));
    if (view.followed.turns_uncertain)
        return terminal.paint(Ink::yellow, "turns uncertain");
    if (view.followed.turns_assumed)
        return terminal.paint(Ink::yellow, "turns assumed");
    if (view.unit && !view.followed.referenced && !status.has(Status::warning))
        return terminal.paint(Ink::yellow, "no preset");
    return status.has(Status::warning) ? terminal.paint(Ink::yellow, "warning")
                                       : terminal.paint(Ink::green, "ok");
}

std::string title(const View& view, const Terminal& terminal) {
    std::string details = view.settings ? shown(*view.settings) : "recording";
    if (view.settings) {
        details += view.snapshots ? ", snapshots"
                                  : fmt::format(", {} Hz", view.settings->sampling_frequency);
    }
    return fmt::format("{}  {}  {}", terminal.paint(Ink::bold, printable(view.source)),
                       verdict(view, terminal), terminal.paint(Ink::dim, details));
}

std::string caption(std::string_view name, std::string_view value, const Terminal& terminal) {
    const std::string padded = fmt::format("{:>{}}", value, margin - 13);
    return fmt::format("  {:9}{}  ", name, terminal.paint(Ink::bold, padded));
}

std::string extreme(std::optional<long double> value, const std::optional<Unit>& unit) {
    if (!value)
        return {};
    if (unit)
        return fmt::format("{:.{}f}", unit->rate(static_cast<double>(*value)), unit->decimals);
    return std::abs(*value) < 100 ? fmt::format("{:.3g}", *value) : fmt::format("{:.0f}", *value);
}

void add_chart(Lines& lines, const std::string& start, const Chart& chart, Ink ink,
               const std::optional<Unit>& unit, const Terminal& terminal) {
    for (std::size_t row = 0; row < chart.rows.size(); ++row) {
        std::string range;
        if (chart.rows.size() > 1 && (row == 0 || row + 1 == chart.rows.size()))
            range = extreme(row == 0 ? chart.highest : chart.lowest, unit);
        lines.push_back((row == 0 ? start : std::string(margin, ' ')) +
                        terminal.paint(ink, chart.rows[row]) + ' ' +
                        terminal.paint(Ink::dim, range));
    }
}

/// The bits in the order they arrive, and under each the mark of its field.
void add_frame(Lines& lines, const View& view, const Terminal& terminal) {
    if (!view.sample || !view.settings || !view.problem.empty()) {
        lines.push_back("  " + terminal.paint(Ink::red, printable(view.problem)));
        lines.emplace_back();
        return;
    }
    const FrameFormat& format = view.settings->format;
    const std::array fields = fields_of(format);
    std::string bits;
    std::string marks;
    std::string legend;
    for (unsigned bit = format.frame_bits; bit-- > 0;) {
        const auto set_in = [bit](std::uint64_t word) { return (word >> bit & 1U) != 0; };
        const Field& field = *std::ranges::find_if(fields, set_in, &Field::mask);
        bits += terminal.paint(field.ink, set_in(view.sample->frame) ? "1" : "0");
        marks += terminal.paint(field.ink, {&field.mark, 1});
        if (legend.find(field.name) == std::string::npos)
            legend += fmt::format("  {} {}", field.mark, field.name);
    }
    // A long frame needs the margin too.
    const bool fits = format.frame_bits <= 44 && margin + format.frame_bits <= terminal.columns;
    const std::string word = fmt::format("{:#x}", view.sample->frame);
    lines.push_back((fits ? caption("frame", word, terminal) : "  frame    ") + bits);
    lines.push_back(std::string(fits ? margin : 11, ' ') + marks +
                    terminal.paint(Ink::dim, legend));
}

std::string tally_text(const Tally& tally, const Terminal& terminal) {
    std::string text;
    for (const auto& [name, count] : tally.faults)
        text += terminal.paint(Ink::red, fmt::format("{} {}  ", name, count));
    if (text.empty())
        text = "no faults  ";
    const std::string lost = fmt::format("lost {}", tally.lost);
    text += tally.lost != 0 ? terminal.paint(Ink::red, lost) : lost;
    if (tally.warnings != 0)
        text += terminal.paint(Ink::yellow, fmt::format("  warnings {}", tally.warnings));
    if (tally.latches != 0)
        text += fmt::format("  latches {}", tally.latches);
    return text;
}

std::string place(const View& view) {
    return view.unit ? shown(view.followed.position, *view.unit) : shown(view.followed.position);
}

std::string speed(const View& view) {
    if (!view.followed.velocity)
        return "-";
    // Four figures leave room for the unit.
    const double rate = view.unit.value_or(Unit{}).rate(*view.followed.velocity);
    if (!view.unit)
        return shown(std::optional(rate)) + "/s";
    return fmt::format("{} {}/s",
                       std::abs(rate) < 1000 ? fmt::format("{:.4g}", rate)
                                             : fmt::format("{:.0f}", rate),
                       view.unit->name);
}

std::string switches_line(const Switches& switches, const Terminal& terminal) {
    std::string line =
        caption(switches.has_train ? "triggers" : "cams on",
                switches.has_train ? std::to_string(switches.states.triggers) : "", terminal);
    if (switches.states.skipped != 0)
        line += terminal.paint(Ink::red, fmt::format("skipped {}  ", switches.states.skipped));
    if (!switches.names->empty())
        line +=
            (switches.has_train ? "cams on: " : "") + terminal.paint(Ink::green, cams_on(switches));
    return line;
}

void add_panel(Lines& lines, const View& view, const StripCharts& charts, std::size_t chart_height,
               const Terminal& terminal) {
    const std::size_t width =
        std::max(terminal.columns, margin + range_width + 10) - margin - range_width;
    lines.push_back(title(view, terminal));
    add_chart(lines, caption("position", place(view), terminal),
              charts.position.draw(width, chart_height, 0, terminal.unicode), Ink::cyan, view.unit,
              terminal);
    add_chart(lines, caption("velocity", speed(view), terminal),
              charts.velocity.draw(width, chart_height, 0.2L, terminal.unicode), Ink::green,
              view.unit, terminal);
    add_frame(lines, view, terminal);
    lines.push_back(caption("frames", std::to_string(view.tally.frames), terminal) +
                    tally_text(view.tally, terminal));
    if (const auto& switches = view.followed.switches)
        lines.push_back(switches_line(switches, terminal));
}

/// A line each, for when there is no room for panels.
Lines summaries(const std::vector<View>& views, std::size_t room, const Terminal& terminal) {
    Lines lines;
    for (const View& view : views) {
        lines.push_back(fmt::format("{:16} {:>13} {:>13}  {}  {}", printable(view.source),
                                    place(view), speed(view), verdict(view, terminal),
                                    tally_text(view.tally, terminal)));
    }
    if (lines.size() > room) {
        lines.resize(room);
        lines.back() = fmt::format("and {} more; enlarge the window", views.size() - room + 1);
    }
    return lines;
}

} // namespace

void Screen::draw(const std::vector<View>& views) {
    charts_.resize(views.size());
    for (std::size_t i = 0; i < views.size(); ++i) {
        charts_[i].position.add(views[i].followed.position);
        charts_[i].velocity.add(views[i].followed.velocity);
    }

    // The cursor rests on the line below the picture, in place of the last panel's gap.
    const Terminal terminal;
    const auto cam_lines = static_cast<std::size_t>(std::ranges::count_if(
        views, [](const View& view) { return view.followed.switches.names != nullptr; }));
    const std::size_t panel_lines =
        (terminal.rows - std::min(cam_lines, terminal.rows)) / views.size();
    Lines lines;
    if (panel_lines < fixed_lines + 2) {
        lines = summaries(views, std::max<std::size_t>(terminal.rows - 1, 1), terminal);
    } else {
        const std::size_t height = std::min((panel_lines - fixed_lines) / 2, tallest_chart);
        for (std::size_t i = 0; i < views.size(); ++i) {
            if (i != 0)
                lines.emplace_back();
            add_panel(lines, views[i], charts_[i], height, terminal);
        }
    }

    // Up to the first line; then, with wrapping off, each line erased and written.
    std::string picture = lines_drawn_ == 0 ? "" : fmt::format("\x1b[{}A", lines_drawn_);
    picture += "\r\x1b[?7l";
    for (const std::string& line : lines)
        picture += "\x1b[K" + line + '\n';
    print(picture + "\x1b[J\x1b[?7h");
    lines_drawn_ = lines.size();
}

} // namespace ssimod::cli::watch
