// SPDX-License-Identifier: MIT
#include "cli/commands.hpp"
#include "cli/interrupt.hpp"
#include "cli/operands.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/samples/log_input.hpp"
#include "cli/stall_guard.hpp"
#include "commands/record/recorder.hpp"
#include "commands/record/wall_clock.hpp"

#include "recording/table.hpp"
#include "support/text.hpp"

#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <limits>

namespace ssimod::cli::record {
namespace {

using namespace std::chrono_literals;

/// Asked before a source is opened, so that a refusal changes nothing.
RecordingWriter::IfExists check_recording_path(const std::string& path,
                                               const std::vector<std::string>& specs, bool force) {
    bool exists = false;
    for (const std::string& spec : specs)
        exists = check_output_path(path, file_of(spec), force);
    if (!exists && path != "-")
        require_directory_of(path);
    return exists ? RecordingWriter::IfExists::replace : RecordingWriter::IfExists::refuse;
}

/// Empty unless there are several operands.
std::vector<AxisDefinition> several_axes(const Arguments& arguments) {
    std::vector<AxisDefinition> axes;
    if (arguments.operands().size() < 2)
        return axes;
    for (const std::string& operand : arguments.operands()) {
        const auto axis = axis_named(operand);
        if (!axis)
            refuse(fmt::format("{} is no axis, and only axes go into one table; make it one with "
                               "'ssimod axis', or name the file with --output",
                               in_quotes(operand)));
        if (std::ranges::count(axes, axis->name, &AxisDefinition::name) != 0)
            refuse(fmt::format("the axis {} is given twice; give it once", in_quotes(axis->name)));
        axes.push_back(*axis);
    }
    return axes;
}

bool is_played(const std::string& spec) noexcept {
    return spec.starts_with("file:");
}

/// A played file's times are made up, and those through iiod are another machine's.
bool bears_our_time(const std::string& spec) noexcept {
    return !is_played(spec) && spec.find("@ip:") == std::string::npos;
}

/// Gives the last outcome. The file is never more than a turn of this loop behind.
ReadResult::Outcome keep_recording(Recorder& recorder, Limit& limit,
                                   std::optional<WallClock>& clock, const Interrupt& interrupt,
                                   Duration patience) {
    constexpr Duration turn = 100ms;
    const Time start = std::chrono::steady_clock::now();
    Time heard = start;
    for (Time flushed = start;;) {
        const ReadResult::Outcome outcome = recorder.take(turn, limit);
        const Time time = std::chrono::steady_clock::now();
        if (outcome == ReadResult::Outcome::sample) {
            heard = time;
            if (limit.reached())
                return outcome;
        } else if (outcome != ReadResult::Outcome::timeout ||
                   (time - heard > patience && time - start > limit.duration())) {
            return outcome;
        }
        if (time - flushed >= turn) {
            if (clock && clock->look_again())
                recorder.write(clock->stated());
            recorder.flush();
            flushed = time;
            if (interrupt.requested())
                return ReadResult::Outcome::cancelled;
        }
    }
}

int run_record(const Arguments& arguments) {
    constexpr std::int64_t no_limit = std::numeric_limits<std::int64_t>::max();
    Limit limit(arguments.duration("duration").value_or(Duration::max()),
                arguments.integer("samples", 1, no_limit).value_or(no_limit));
    SourceOptions options{.latency = 10ms};
    if (const auto frequency = arguments.text("sampling-frequency"))
        options.sampling_frequency =
            with_values({}, {{"sampling_frequency", *frequency}}).sampling_frequency;
    const std::vector<AxisDefinition> axes = several_axes(arguments);
    const std::vector<std::string> specs =
        axes.empty() ? std::vector{one_source(arguments)} : all_sources(arguments);
    const bool played = std::ranges::any_of(specs, is_played);
    if (played && arguments.has("sampling-frequency"))
        refuse("a recording keeps its own rate; leave out --sampling-frequency");
    const std::string path = arguments.text("output").value_or("-");
    const auto if_exists = check_recording_path(path, specs, arguments.has("force"));

    const Interrupt interrupt;
    // A slow disk is worth waiting for.
    std::error_code absent;
    const bool to_disk =
        (if_exists == RecordingWriter::IfExists::refuse && path != "-") ||
        std::filesystem::is_regular_file(path == "-" ? "/dev/stdout" : path, absent);
    const StallGuard guard(interrupt, to_disk ? 30s : 1s, exit_failure,
                           "the output takes nothing more, so the last samples were not written");
    std::ranges::for_each(specs, warn_of_recording);
    const std::unique_ptr<Recorder> recorder =
        axes.empty() ? sample_recorder(specs.front(), axis_operand(arguments), options)
                     : table_recorder(axes, options);
    std::optional<WallClock> clock;
    if (std::ranges::all_of(specs, bears_our_time))
        clock.emplace();
    auto outcome = ReadResult::Outcome::end;
    try {
        recorder->create(path, if_exists, clock ? std::optional(clock->stated()) : std::nullopt);
        outcome = keep_recording(*recorder, limit, clock, interrupt, played ? Duration::max() : 3s);
        recorder->flush();
    } catch (const Error&) {
        if (path == "-")
            throw_if_output_closed();
        throw;
    }
    note(recorder->summary(limit.rows()));
    if (outcome == ReadResult::Outcome::timeout)
        throw Error(Error::Kind::io, "no more samples came; see 'ssimod doctor'");
    if (const std::string failure = recorder->failure(); !failure.empty())
        throw Error(Error::Kind::io, failure);
    return exit_ok;
}

} // namespace
} // namespace ssimod::cli::record

ssimod::cli::Command ssimod::cli::record_command() {
    return {
        .name = "record",
        .summary = "Save every sample as CSV",
        .description =
            "Streams from a source until Ctrl-C or a limit, and writes a row for each "
            "sample, bad ones too. At the end it says how many were bad or lost. A recording of an "
            "axis also has the value in its unit, and replay and plot show that unit.\n\n"
            "Several axes go into one table, with a row for each sample of the fastest, and the "
            "value and velocity of each at that instant. No preset and no turns are written.",
        .operands = {"[SOURCE...]",
                     "a source, or one or more axes; by default this machine's only encoder", 0,
                     recording::most_table_axes},
        .options = {{"output", "FILE", "by default standard output"},
                    {"force", "", "replace the file if it exists"},
                    {"duration", "TIME", "stop after this long: 2.5, 100ms, 5min"},
                    {"samples", "N", "stop after this many"},
                    {"sampling-frequency", "HZ", "set the encoder's rate; it stays set"}},
        .examples = {{"ssimod record iio:table --duration 10 --output run.csv",
                      "Ten seconds of the encoder labelled table."},
                     {"ssimod record x y --output run.csv", "Two axes in one table."},
                     {"ssimod record sim:velocity=1000 --samples 5", "Five simulated rows."}},
        .run = record::run_record,
    };
}
