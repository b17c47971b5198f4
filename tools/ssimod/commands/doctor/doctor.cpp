// SPDX-License-Identifier: MIT
#include "cli/commands.hpp"
#include "cli/interrupt.hpp"
#include "cli/json.hpp"
#include "cli/operands.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/settings/examiner.hpp"
#include "commands/doctor/timing.hpp"

#include "commission/doctor/axis_check.hpp"
#include "commission/doctor/diagnosis.hpp"
#include "support/text.hpp"

#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>

namespace ssimod::cli {
namespace {

using commission::Examination;
using commission::Finding;
using commission::finding_from;
using commission::Severity;
using namespace std::chrono_literals;

std::vector<Finding> examine(const std::string& spec, Duration duration,
                             const Interrupt& interrupt) {
    std::vector<Finding> findings;
    try {
        const Device device = open_encoder(spec);
        const DeviceInfo& info = device.info();
        findings.push_back({"module", Severity::ok, "",
                            fmt::format("{} on {}", info.id, wiring_of(info.transport))});
        if (const auto problem = format_problem(device.settings().format)) {
            findings.push_back({"settings", Severity::fault, "bad-settings", std::string(*problem),
                                "correct them with 'ssimod config', or run 'ssimod detect'"});
            return findings;
        }
        const bool busy = device.busy();
        const Examination examination =
            (busy ? look_on : take_over)(spec, device, duration, interrupt);
        findings.push_back(
            busy ? Finding{"permissions", Severity::skipped, "",
                           "another program has the stream; stop it to have clock, pause and "
                           "frame length tried"}
                 : Finding{"permissions", Severity::ok, "", "may stream and change settings"});
        std::ranges::move(diagnose(examination), std::back_inserter(findings));
    } catch (const Error& error) {
        if (error.kind() == Error::Kind::permission)
            findings.push_back(finding_from("permissions", "no-permission", error.what()));
        else if (error.kind() == Error::Kind::not_found)
            findings.push_back(finding_from("module", "no-encoder", error.what()));
        else
            throw;
    }
    return findings;
}

void print_findings(const std::optional<std::string>& spec, const std::vector<Finding>& findings,
                    bool json) {
    static constexpr std::array<std::string_view, 4> words{"ok", "skipped", "warning", "fault"};
    const auto or_null = [](const std::string& text) {
        return text.empty() ? std::nullopt : std::optional(text);
    };
    if (spec && !json)
        print_line(printable(*spec));
    for (const Finding& finding : findings) {
        const std::string_view word = words.at(static_cast<std::size_t>(finding.severity));
        if (json) {
            print_line(Json()
                           .add("source", spec)
                           .add("check", finding.check)
                           .add("result", word)
                           .add("cause", or_null(finding.cause))
                           .add("detail", finding.detail)
                           .add("remedy", or_null(finding.remedy))
                           .text());
            continue;
        }
        print_line(
            printable(fmt::format("  {:<8} {:<12} {}", word, finding.check, finding.detail)));
        if (!finding.remedy.empty())
            print_line(printable(fmt::format("{:24}to do: {}", "", finding.remedy)));
    }
    flush_output();
}

/// The exit status must tell the truth even if nobody reads on.
void report_findings(const std::optional<std::string>& spec, const std::vector<Finding>& findings,
                     bool json) {
    try {
        print_findings(spec, findings, json);
    } catch (const OutputClosed&) {
        return;
    }
}

/// Those that are named, and those of the encoders in `specs`; without operands, all.
std::vector<std::string> axes_to_check(const Arguments& arguments,
                                       const std::vector<std::string>& specs) {
    std::vector<std::string> names = list_axes();
    const std::vector<std::string>& operands = arguments.operands();
    std::erase_if(names, [&](const std::string& name) {
        if (operands.empty() || std::ranges::count(operands, name) != 0 ||
            std::ranges::count(operands, "axis:" + name) != 0)
            return false;
        try {
            return std::ranges::count(specs, load_axis(name).source) == 0;
        } catch (const Error&) {
            return true;
        }
    });
    return names;
}

std::vector<Finding> examine_axis(const std::string& name) {
    try {
        return commission::check_axis(load_axis(name));
    } catch (const Error& error) {
        return {finding_from("axis", "bad-axis", error.what())};
    }
}

/// Each once. An axis need not have one, except for --timing.
std::vector<std::string> encoders_to_check(const Arguments& arguments) {
    if (arguments.operands().empty())
        return list_devices().empty() ? std::vector<std::string>{} : local_sources();
    std::vector<std::string> specs;
    for (const std::string& operand : arguments.operands()) {
        const std::string spec = source_spec(operand);
        if ((spec.starts_with("iio:") || !axis_named(operand) || arguments.has("timing")) &&
            std::ranges::count(specs, spec) == 0)
            specs.push_back(spec);
    }
    return specs;
}

std::vector<Finding> examine_timing(const std::string& spec, const Arguments& arguments,
                                    const Interrupt& interrupt) {
    const Duration duration = arguments.duration("duration").value_or(1min);
    if (duration > 1h)
        refuse("--timing takes a --duration of up to 1h");
    return judge_timing(
        measure_timing(spec, open_encoder(spec), duration, !arguments.has("no-load"), interrupt));
}

int run_doctor(const Arguments& arguments) {
    const Duration duration = arguments.duration("duration").value_or(1s);
    const bool timing = arguments.has("timing");
    if (arguments.has("no-load") && !timing)
        refuse("--no-load goes with --timing");
    const bool json = arguments.has("json");
    const Severity failing = arguments.has("strict") ? Severity::warning : Severity::fault;
    const std::vector<std::string> specs = encoders_to_check(arguments);

    const Interrupt interrupt;
    int status = exit_ok;
    const auto report = [&](const std::optional<std::string>& spec,
                            const std::vector<Finding>& findings) {
        if (std::ranges::max(findings, {}, &Finding::severity).severity >= failing)
            status = exit_findings;
        report_findings(spec, findings, json);
    };
    if (specs.empty() && arguments.operands().empty())
        report(std::nullopt, {finding_from("module", "no-encoder", why_no_devices())});
    for (const std::string& spec : specs)
        report(spec, timing ? examine_timing(spec, arguments, interrupt)
                            : examine(spec, duration, interrupt));
    if (timing)
        return status;
    for (const std::string& name : axes_to_check(arguments, specs))
        report("axis:" + name, examine_axis(name));
    return status;
}

} // namespace

Command doctor_command() {
    return {
        .name = "doctor",
        .summary = "Find out why an encoder does not read well",
        .description =
            "Checks the module, permissions, the line and its real clock, the frames, sample loss "
            "and jitter, and names the likely cause and remedy of what it finds. It tries another "
            "clock, a longer "
            "pause and a longer frame, and puts the settings back. If another program has the "
            "stream, it only looks on. Of each axis it checks the preset and the turns.\n\n"
            "The exit status is 0 if there is no fault and 3 if there is one. Move the encoder "
            "meanwhile to have its code and length checked as well.\n\n"
            "With --timing it checks the board instead, and needs the overlay but no encoder. In a "
            "minute under load it measures the latency, the real clock and the share of good "
            "frames at several rates, and says what will work.",
        .operands = {"[ENCODER...]", "labels or axes; all of both by default", 0,
                     Operands::any_number},
        .options = {{"duration", "TIME", "how long to watch each encoder; 1 s by default"},
                    {"timing", "", "measure what the board can do; 1 min by default"},
                    {"no-load", "", "with --timing: add no load, as when your own programs run"},
                    {"strict", "", "let a warning give exit status 3 as well"},
                    json_option()},
        .examples = {{"ssimod doctor", "Checks every encoder."},
                     {"ssimod doctor axis --duration 1min --strict", "Looks for rare faults."},
                     {"ssimod doctor --timing", "Before anything is wired."}},
        .run = run_doctor,
    };
}

} // namespace ssimod::cli
