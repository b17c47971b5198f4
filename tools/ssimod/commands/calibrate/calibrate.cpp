// SPDX-License-Identifier: MIT
#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/picture.hpp"
#include "cli/samples/log_input.hpp"
#include "commands/calibrate/chart.hpp"
#include "commands/calibrate/gather.hpp"

#include "commission/calibrate/calibration.hpp"
#include "support/directories.hpp"
#include "support/text.hpp"

#include <ssimod/axis_follower.hpp>

#include <fmt/core.h>

namespace ssimod::cli::calibration {
namespace {

using calibrate::Calibration;
using calibrate::Guide;
using calibrate::root_mean_square;

constexpr std::size_t most_runs = 8;

struct Report {
    const AxisDefinition& axis;
    std::span<const calibrate::Run> runs;
    Guide guide;
    Calibration found = calibrate::conclude(runs, guide);

    [[nodiscard]] bool accepted() const { return found.verdict == calibrate::Verdict::accepted; }
    [[nodiscard]] std::optional<double> speed_of(const calibrate::Run& run) const {
        return guide == Guide::time && run.stretches() != 0 ? std::optional(run.speed())
                                                            : std::nullopt;
    }
};

void print_as_text(const Report& report) {
    for (int number = 0; const calibrate::Run& run : report.runs) {
        const auto speed = report.speed_of(run);
        print_line(fmt::format("run {}   {} turns{}", ++number,
                               run.stretches() * calibrate::turns_a_stretch,
                               speed ? fmt::format(" at {:.3g} turns/s", *speed) : ""));
    }
    // Of a table that was refused, they would pass for a result.
    if (!report.accepted())
        return;
    print_line(fmt::format("before  {:.4f} deg RMS, with no table",
                           root_mean_square(report.found.before)));
    print_line(fmt::format("after   {:.4f} deg RMS, in turns that the table was not fitted to\n",
                           root_mean_square(report.found.after)));
    print(text_chart(report.found));
}

void print_as_json(const Report& report, bool applied) {
    const Calibration& found = report.found;
    std::vector<Json> runs;
    for (const calibrate::Run& run : report.runs)
        runs.push_back(Json()
                           .add("turns", run.stretches() * calibrate::turns_a_stretch)
                           .add("turns_per_second", report.speed_of(run)));
    const auto if_accepted = [&](auto value) {
        return report.accepted() ? std::optional(std::move(value)) : std::nullopt;
    };
    print_line(Json()
                   .add("axis", report.axis.name)
                   .add("verdict", calibrate::name_of(found.verdict))
                   .add("runs", runs)
                   .add("before_deg", if_accepted(root_mean_square(found.before)))
                   .add("after_deg", if_accepted(root_mean_square(found.after)))
                   .add("eccentricity", if_accepted(calibrate::table_text(found.error)))
                   .add("applied", applied)
                   .text());
}

/// The file is read anew, since a live calibration takes minutes.
void apply_table(const Report& report) {
    AxisDefinition axis = load_axis(report.axis.name);
    if (axis.source != report.axis.source)
        refuse("the axis has been given another source meanwhile; calibrate it again");
    detail::set_axis_key(axis, "eccentricity", calibrate::table_text(report.found.error));
    // A recording may tell of another encoder than the axis has now.
    const AxisFollower trial(axis, encoder_settings(axis), {.use = AxisState::Use::ignore});
    note("wrote " + save_axis(axis));
    note("programs that are running, such as ssimodd, take this up when they are restarted");
}

Axes axes_of(const Arguments& arguments, std::span<const std::string> files) {
    Axes axes{load_axis(arguments.operands().front())};
    if (!files.empty() && arguments.has("turns"))
        refuse("all the turns of a recording are used; leave out --turns");
    for (const Option& option : log_options()) {
        if (files.empty() && arguments.has(option.name))
            refuse(fmt::format("--{} is for recordings; name them, or leave it out", option.name));
    }
    if (const auto name = arguments.text("reference")) {
        axes.reference = load_axis(*name);
        // A simulated source may stand for any sensor whose log is given.
        const bool same_sensor =
            axes.reference->source == axes.sensor.source && !axes.sensor.source.starts_with("sim:");
        if (axes.reference->name == axes.sensor.name || same_sensor)
            refuse("an axis cannot be its own reference; name one with another sensor");
        if (!files.empty() && files.size() != 2)
            refuse("with --reference, give two recordings that were made at the same time: the "
                   "axis's, and then the reference's");
    }
    return axes;
}

int run_calibrate(const Arguments& arguments) {
    const auto files = std::span(arguments.operands()).subspan(1);
    const Axes axes = axes_of(arguments, files);
    const auto turns = arguments.integer(
        "turns", calibrate::Run::fewest_stretches * calibrate::turns_a_stretch, 10'000);
    const auto output = arguments.text("output");
    bool output_exists = false;
    if (output == "-")
        refuse("the report goes to standard output; give --output a file");
    if (output) {
        refuse_other_formats(*output);
        output_exists =
            check_output_path(*output, file_of(axes.sensor.source), arguments.has("force"));
        for (const std::string& file : files)
            (void)check_output_path(*output, log_path(file), true);
    }
    // Refuses now what would fail after all the turns.
    if (output && !output_exists)
        require_directory_of(*output);
    if (arguments.has("apply"))
        require_directory_of(fmt::format("{}/axes/{}.toml", config_directory(), axes.sensor.name));

    const std::vector<calibrate::Run> runs =
        files.empty() ? live_runs(axes, static_cast<std::size_t>(turns.value_or(20)))
                      : recorded_runs(axes, files, arguments);
    const Report report{axes.sensor, runs, axes.reference ? Guide::reference : Guide::time};
    if (output && report.accepted())
        write_picture(*output, svg_chart(report.found, axes.sensor.name), output_exists);
    const bool apply = report.accepted() && arguments.has("apply");
    if (!arguments.has("json"))
        print_as_text(report);
    if (apply)
        apply_table(report);
    if (arguments.has("json"))
        print_as_json(report, apply);
    if (!report.accepted()) {
        note(calibrate::advice(report.found, report.guide));
        return exit_findings;
    }
    if (!axes.reference)
        note("ripple that is the same at each speed, as a gear's, counts as the sensor's error; "
             "only --reference tells them apart");
    if (axes.sensor.keys.contains("correction"))
        note("the axis also has a correction; if that was measured without this table, it takes "
             "the same error out again, so measure it anew or remove it");
    if (!apply)
        note("nothing was changed; --apply puts the table into the axis");
    return exit_ok;
}

} // namespace
} // namespace ssimod::cli::calibration

ssimod::cli::Command ssimod::cli::calibrate_command() {
    const std::vector<Option> options{
        {"apply", "", "put the table into the axis, as its eccentricity"},
        {"reference", "AXIS", "a better sensor that turns with this one"},
        {"turns", "N", "of each live run; by default 20"},
        {"output", "FILE", "draw the error before and after as SVG"},
        {"force", "", "replace that file if it exists"},
        json_option(),
    };
    return {
        .name = "calibrate",
        .summary = "Measure and remove a rotary sensor's error",
        .description =
            "Finds the error that repeats with each turn of the sensor, as from a magnet that is "
            "off centre. It needs about 20 turns at each of two steady speeds, one twice the "
            "other, or 20 turns beside a reference. Without recordings it reads the sensor, and "
            "says what to do.\n\n"
            "It shows the error before and after, in turns that it did not fit. If the runs cannot "
            "tell the sensor's error from the machine's ripple, it says why and exits with 3. "
            "Ripple that is the same at each speed, as from a gear, needs a reference. Nothing is "
            "changed without --apply, and a preset holds.",
        .operands = {"AXIS [FILE...]",
                     "a recording for each speed; with --reference, the axis's and the reference's",
                     1, 1 + calibration::most_runs},
        .options = options + log_options(),
        .examples = {{"ssimod calibrate joint slow.csv fast.csv --output error.svg",
                      "What a table would gain, from two recordings."},
                     {"sudo ssimod calibrate joint --apply", "Live, while you run the motor."},
                     {"sudo ssimod calibrate joint --reference optical --apply",
                      "Live, against a second encoder on the shaft."}},
        .run = calibration::run_calibrate,
    };
}
