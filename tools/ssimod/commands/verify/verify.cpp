// SPDX-License-Identifier: MIT
#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/settings/examiner.hpp"
#include "cli/settings/settings_guard.hpp"
#include "commands/verify/report.hpp"
#include "commands/verify/session.hpp"

#include "format/command.hpp"
#include "support/staged_file.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <filesystem>

namespace ssimod::cli::verify {
namespace {

using commission::Run;
using commission::Subject;
using commission::Verdict;
using namespace std::chrono_literals;

/// So that a step by hand, which may take minutes, fits into memory.
constexpr std::uint32_t highest_rate_by_hand = 5000;
constexpr Duration dwell = 300ms;
constexpr Duration longest_start_up = 10s;
constexpr std::size_t close_up_samples = 120;

std::string time_text(std::time_t time, const char* form) {
    std::tm local{};
    std::array<char, 64> text{};
    return {text.data(),
            std::strftime(text.data(), text.size(), form, ::localtime_r(&time, &local))};
}

void set_distance(Subject& subject, std::string_view text) {
    const std::int64_t distance = subject.unit.parse(text);
    if (distance == 0)
        refuse("the distance must not be 0");
    if (subject.tolerance >= std::abs(static_cast<double>(distance)))
        refuse("the distance must be more than --tolerance, or an axis that stands would pass");
    subject.distance = distance;
    if (!subject.tolerance)
        subject.tolerance = std::abs(static_cast<double>(distance)) / 100;
}

Subject subject_of(const AxisDefinition& axis, const Settings& encoder,
                   const Arguments& arguments) {
    const AxisFollower follower(axis, encoder, {.use = AxisState::Use::read});
    if (follower.problem() == Axis::Problem::preset_unusable)
        refuse(follower.failure());
    Subject subject{axis.name, follower.unit(), follower.settings()};
    if (const auto noise = axis.keys.find("noise"); noise != axis.keys.end())
        subject.noise = parse_integer<std::int64_t>(noise->second);
    if (const auto given = arguments.text("tolerance")) {
        const std::int64_t tolerance = subject.unit.parse(*given);
        if (tolerance <= 0)
            refuse("--tolerance must be above zero");
        subject.tolerance = static_cast<double>(tolerance);
    }
    if (const auto given = arguments.text("distance"))
        set_distance(subject, *given);
    return subject;
}

/// Where the axis is fastest, so that a slow sensor's stairs show.
commission::Span close_up_of(const Run& run) {
    const auto fastest =
        std::ranges::max_element(run.answers, {}, [](const commission::Answer& answer) {
            return std::abs(answer.velocity.value_or(0));
        });
    const auto middle = static_cast<std::size_t>(fastest - run.answers.begin());
    const std::size_t begin = middle - std::min(middle, close_up_samples / 2);
    return {begin, std::min(begin + close_up_samples, run.answers.size())};
}

class AcceptanceTest final {
public:
    AcceptanceTest(Report& report, Device device, Subject subject, const Interrupt& interrupt,
                   bool json)
        : report_(report), device_(std::move(device)), subject_(std::move(subject)),
          interrupt_(interrupt), keyboard_(interrupt), json_(json) {}

    void run() {
        const Counters before = device_.counters();
        ask_distance();
        take("rest", "Noise at rest", &AcceptanceTest::rest);
        take("clock", "The clock's margin", &AcceptanceTest::clock);
        take("distance", "A known distance, each way", &AcceptanceTest::distance);
        take("update-time", "The update time", &AcceptanceTest::update_time);
        take("cable", "A pulled cable", &AcceptanceTest::cable);
        take("latch", "The latch", &AcceptanceTest::latch);
        if (!broken_)
            report_.counters = commission::growth(before, device_.counters());
    }

private:
    void take(std::string_view name, std::string_view title, void (AcceptanceTest::*work)(Step&)) {
        Step& step = report_.steps.emplace_back(Step{name, title});
        try {
            if (broken_)
                throw Abandoned{"the encoder could not be read"};
            (this->*work)(step);
        } catch (const Abandoned& abandoned) {
            step.verdict = Verdict::not_done(abandoned.why);
        } catch (const Error& error) {
            // What has been done by hand so far still goes into the report.
            broken_ = !interrupt_.requested();
            step.verdict = broken_ ? Verdict::failed("error", error.what(), "run 'ssimod doctor'")
                                   : Verdict::not_done("the test was interrupted");
        }
        try {
            show(step);
        } catch (const OutputClosed&) {
            return; // The report and the exit status must still tell the truth.
        }
    }

    void show(const Step& step) const {
        const Verdict& verdict = step.verdict;
        const auto or_null = [](const std::string& text) {
            return text.empty() ? std::nullopt : std::optional(text);
        };
        if (json_) {
            print_line(Json()
                           .add("step", step.name)
                           .add("result", word_for(verdict.result))
                           .add("cause", or_null(verdict.cause))
                           .add("detail", verdict.detail)
                           .add("remedy", or_null(verdict.remedy))
                           .text());
        } else {
            print_line(printable(fmt::format("{:<9} {:<12} {}", word_for(verdict.result), step.name,
                                             verdict.detail)));
            if (!verdict.remedy.empty())
                print_line(printable(fmt::format("{:23}to do: {}", "", verdict.remedy)));
        }
        flush_output();
    }

    void ask_distance() {
        while (!subject_.distance) {
            try {
                keyboard_.ask(fmt::format("keep the axis still for now. Over how many {} can you "
                                          "move it later, and measure that by other means?",
                                          subject_.unit.name));
                std::optional<std::string> answer;
                while (!answer)
                    answer = keyboard_.answer(100ms);
                set_distance(subject_, *answer);
            } catch (const Error& error) {
                note(error.what());
            } catch (const Abandoned&) {
                return;
            }
        }
    }

    void plot(Step& step, const Run& run) const {
        step.plot = plot_of(run, {0, run.answers.size()}, subject_.unit, step);
    }

    /// Streams while the user does what `tasks` asks, between rests.
    Run by_hand(LatchEdge edge, const auto& tasks) {
        keyboard_.stop_if_interrupted();
        if (!has_frames_)
            throw Abandoned{"the encoder must give good frames first"};
        SettingsGuard guard(device_);
        Settings settings = guard.original();
        settings.sampling_frequency = std::min(settings.sampling_frequency, highest_rate_by_hand);
        settings.latch_edge = edge;
        device_.configure(settings);
        Run run = [&] {
            Session session(report_.axis, keyboard_);
            session.rest(dwell);
            tasks(session);
            session.rest(dwell);
            return std::move(session).take();
        }();
        guard.put_back();
        return run;
    }

    void rest(Step& step) {
        keyboard_.stop_if_interrupted();
        note("keep the axis still");
        const commission::Examination& examination =
            examination_.emplace(take_over(report_.axis.source, device_, 1s, interrupt_));
        report_.findings = diagnose(examination);
        Session session(report_.axis, keyboard_);
        session.rest(2s);
        const Run run = std::move(session).take();
        step.verdict = judge_rest(subject_, report_.findings, run);
        has_frames_ = 2 * run.trial.count(Status::fault_mask) < run.trial.size();
        plot(step, run);
    }

    void clock(Step& step) {
        step.applies = !has_command(report_.settings);
        if (!step.applies)
            throw Abandoned{"no other clock is tried on a chip that takes a command"};
        if (!examination_)
            throw Abandoned{"the test was interrupted"};
        step.verdict = judge_clock(*examination_, report_.findings);
    }

    void distance(Step& step) {
        if (!subject_.distance)
            throw Abandoned{"no distance was given"};
        const auto steps = static_cast<double>(*subject_.distance);
        const Run& run = move_.emplace(by_hand(LatchEdge::none, [&](Session& session) {
            session.have_done(fmt::format("move the axis by {}, the way that should count {}",
                                          subject_.text(std::abs(steps)),
                                          steps > 0 ? "up" : "down"));
            session.rest(dwell);
            session.have_done("move it back to where it was");
        }));
        step.verdict = judge_distance(subject_, run);
        plot(step, run);
    }

    void update_time(Step& step) {
        if (!move_)
            throw Abandoned{"it needs the move"};
        step.verdict = judge_update_time(subject_, *move_);
        step.plot = plot_of(*move_, close_up_of(*move_), subject_.unit, step);
        move_.reset();
    }

    void cable(Step& step) {
        const Run run = by_hand(LatchEdge::none, [](Session& session) {
            session.have_done("with the axis still, unplug the encoder");
            session.rest(dwell);
            session.have_done("plug it in again");
            session.await_good_frame(longest_start_up);
        });
        step.verdict = judge_cable(subject_, run);
        plot(step, run);
    }

    void latch(Step& step) {
        step.applies = report_.device.latch_input != LatchInput::none;
        if (!step.applies)
            throw Abandoned{"the encoder has no latch input"};
        const Run run = by_hand(LatchEdge::both, [](Session& session) {
            session.have_done(fmt::format("switch the latch input on and off {} times",
                                          commission::latch_pulses));
        });
        step.verdict = judge_latch(run);
        plot(step, run);
    }

    Report& report_;
    Device device_;
    Subject subject_;
    const Interrupt& interrupt_;
    Keyboard keyboard_;
    bool json_;
    std::optional<commission::Examination> examination_;
    std::optional<Run> move_;
    bool has_frames_ = false;
    bool broken_ = false;
};

/// Refuses now what would fail after all the work.
std::string report_path(const Arguments& arguments, const AxisDefinition& axis, std::time_t now) {
    std::string path = arguments.text("output").value_or(
        fmt::format("verify-{}-{}.html", axis.name, time_text(now, "%Y%m%d-%H%M%S")));
    if (path == "-" || (check_output_path(path, "", arguments.has("force")) &&
                        !std::filesystem::is_regular_file(path)))
        refuse("--output needs a file, not " + in_quotes(path));
    const StagedFile trial(path, "");
    return path;
}

int run_verify(const Arguments& arguments) {
    const AxisDefinition axis = load_axis(arguments.operands().front());
    const Device device = open_encoder(axis.source);
    const Settings settings = device.settings();
    validate(settings);
    if (device.busy())
        throw Error(Error::Kind::busy, "another program has the encoder's stream; stop it, since "
                                       "the test changes settings and provokes faults");
    const Interrupt interrupt;
    Subject subject = subject_of(axis, settings, arguments);
    const std::time_t now = std::time(nullptr);
    const std::string path = report_path(arguments, axis, now);

    Report report{axis, device.info(), settings, time_text(now, "%Y-%m-%d %H:%M:%S %z")};
    AcceptanceTest(report, device, std::move(subject), interrupt, arguments.has("json")).run();
    StagedFile(path, html_of(report)).commit();
    const Verdict::Result result = report.result();
    note(fmt::format("the test {}; its report is {}",
                     result == Verdict::Result::not_done ? "is incomplete" : word_for(result),
                     path));
    return result == Verdict::Result::passed ? exit_ok : exit_findings;
}

} // namespace
} // namespace ssimod::cli::verify

namespace ssimod::cli {

Command verify_command() {
    return {
        .name = "verify",
        .summary = "Lead through an axis's acceptance test, and save a report",
        .description =
            "Checks the noise at rest, the clock's margin, a known distance each way, the sensor's "
            "update time, a pulled cable and the latch. It says what to do, and waits for Enter; "
            "it moves nothing itself. Each step passes, fails with a remedy, or was not done. The "
            "report is one HTML file with plots, and is also saved after Ctrl-C.\n\n"
            "No other program may stream meanwhile. The encoder's settings are put back, and the "
            "preset is not touched. The exit status is 0 if every step that applies has passed, "
            "and otherwise 3.",
        .operands = {"AXIS", "from 'ssimod axis'", 1, 1},
        .options = {{"distance", "UNITS", "how far you will move the axis; it asks by default"},
                    {"tolerance", "UNITS", "the largest error; 1 % of the distance by default"},
                    {"output", "FILE", "the report; verify-AXIS-DATE-TIME.html by default"},
                    {"force", "", "replace that file"},
                    json_option()},
        .examples = {{"ssimod verify slide", "Asks for all that it needs."},
                     {"ssimod verify slide --distance 100 --tolerance 0.1 --output slide.html",
                      "Against a gauge block of 100 mm."}},
        .run = verify::run_verify,
    };
}

} // namespace ssimod::cli
