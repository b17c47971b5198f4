// SPDX-License-Identifier: MIT
// The steps in which nothing moves.
#include "commission/verify/steps.hpp"

#include "motion/problems.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

namespace ssimod::commission {
namespace {

using namespace std::chrono_literals;

/// With the clock on MOSI, the driver follows this much.
constexpr Duration longest_line_delay = 6us;

bool blames_clock(const Finding& finding) {
    constexpr std::array<std::string_view, 8> ids{
        "clock-too-fast", causes::slow_clock.id, "core-clock",         "little-margin",
        "cable-too-long", causes::unchecked.id,  causes::word_gaps.id, "pause-too-short"};
    return std::ranges::count(ids, finding.cause) != 0;
}

bool line_fails(const Finding& finding) {
    return finding.check == "line" && finding.severity == Severity::fault;
}

/// By the wire or the sensor; a stall is the host's.
bool is_spoilt(const Sample& sample) {
    return sample.status.has(wire_faults | Status::sensor);
}

double deviation_of(const std::vector<double>& values) {
    const auto count = static_cast<double>(values.size());
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
    double squares = 0;
    for (const double value : values)
        squares += (value - mean) * (value - mean);
    return std::sqrt(squares / count);
}

} // namespace

double Subject::steps_a_count() const noexcept {
    return (settings.reversed ? -1.0 : 1.0) * static_cast<double>(settings.scale.multiplier) /
           static_cast<double>(settings.scale.divisor);
}

std::string Subject::text(double steps) const {
    return fmt::format("{:.{}f} {}", unit.rate(steps) + 0.0, unit.decimals, unit.name);
}

double Subject::allowed_counts() const noexcept {
    // Any encoder may flicker by a count each way.
    return std::max({2.0, static_cast<double>(noise.value_or(0)),
                     tolerance.value_or(0) / std::abs(steps_a_count())});
}

std::optional<Verdict> judge_withheld(const Subject& subject, const Run& run) {
    const std::vector<Axis::Problem> problems = run.withheld();
    if (problems.empty())
        return std::nullopt;
    const Axis::Problem first = problems.front();
    const bool by_motion = first == Axis::Problem::jump || first == Axis::Problem::too_fast;
    return Verdict::failed(
        "withheld",
        fmt::format("the axis gave no position for {} of {} samples: {}", problems.size(),
                    run.answers.size(), describe(first)),
        by_motion ? "check the axis's update_time, max_speed and max_acceleration"
                  : fmt::format("check the axis's travel, and preset it with 'ssimod preset {}'",
                                subject.name));
}

Verdict judge_rest(const Subject& subject, const std::vector<Finding>& findings, const Run& run) {
    for (const Finding& finding : findings) {
        if (finding.severity == Severity::fault)
            return blames_clock(finding) ? Verdict::not_done("the clock must be right first")
                                         : Verdict::failed(finding);
    }
    const std::vector<double> counts =
        values_in(run.counts(subject.settings.modulus), {0, run.trial.size()});
    if (std::ranges::any_of(run.trial.samples, is_spoilt) || counts.empty()) {
        return Verdict::failed("bad-frames",
                               fmt::format("{} of {} frames were bad",
                                           run.trial.size() - counts.size(), run.trial.size()),
                               "run 'ssimod doctor --duration 1min'");
    }
    const double spread = counts.back() - counts.front();
    const std::string detail = fmt::format(
        "{} readings span {:.0f} counts, or {}; their standard deviation is {:.2f} counts",
        counts.size(), spread, subject.text(spread * std::abs(subject.steps_a_count())),
        deviation_of(counts));
    if (spread > subject.allowed_counts() && !subject.tolerance && !subject.noise)
        return Verdict::not_done(detail, "give --tolerance, to hold that against");
    if (spread > subject.allowed_counts())
        return Verdict::failed("not-at-rest", detail,
                               "stop the axis and whatever shakes it; if this is the sensor's own "
                               "noise, give the axis that as its noise");
    return judge_withheld(subject, run).value_or(Verdict::passed(detail));
}

Verdict judge_clock(const Examination& examination, const std::vector<Finding>& findings) {
    if (const auto found = std::ranges::find_if(findings, blames_clock); found != findings.end())
        return Verdict::failed(*found);
    if (std::ranges::any_of(findings, line_fails) || !examination.experiments)
        return Verdict::not_done("the line must work first");
    const std::string real = examination.clock.description();
    if (const auto delay = examination.line_delay) {
        const std::string detail = fmt::format(
            "{}; the line delay is {:.2f} us, of the {} us that the driver follows", real,
            std::chrono::duration<double, std::micro>(*delay).count(), longest_line_delay / 1us);
        return *delay * clock_reserve <= longest_line_delay
                   ? Verdict::passed(detail)
                   : Verdict::failed("little-margin", detail, "shorten the cable");
    }
    const std::uint32_t good = examination.experiments->margin.fastest_good;
    if (good <= examination.usual.settings.clock_frequency)
        return Verdict::not_done(real + "; no faster clock could be tried",
                                 "leave a quarter between clock_frequency and clock_frequency_max");
    return Verdict::passed(fmt::format("{}; frames are still right at {} Hz", real, good));
}

Verdict judge_cable(const Subject& subject, const Run& run) {
    const Positions counts = run.counts(subject.settings.modulus);
    const Span unplugged = run.rests.at(1);
    if (const std::size_t good = values_in(counts, unplugged).size(); good > 0) {
        return Verdict::failed(
            "unplugging-unseen",
            fmt::format("with the encoder unplugged, {} of {} frames had no fault", good,
                        unplugged.end - unplugged.begin),
            "set trailing_check=1, and use a receiver that reads high when its input is open");
    }
    const auto before = median_in(counts, run.rests.at(0));
    const auto after = median_in(counts, run.rests.at(2));
    if (!before || !after)
        return Verdict::failed("no-recovery", "with the encoder plugged in, no frame was good",
                               "check the connector, and run 'ssimod doctor'");
    const Span replugged = run.rests.at(2);
    const auto frames =
        std::span(run.trial.samples).subspan(replugged.begin, replugged.end - replugged.begin);
    if (const auto bad = std::ranges::count_if(frames, is_spoilt); bad > 0)
        return Verdict::failed(
            "no-recovery",
            fmt::format("with the encoder plugged in again, {} of {} frames were bad", bad,
                        frames.size()),
            "check the connector, and run 'ssimod doctor'");

    // Stray frames from the bouncing contacts can carry the counts through a rollover.
    const auto modulus = static_cast<double>(subject.settings.modulus);
    const double moved =
        std::abs(modulus != 0 ? std::remainder(*after - *before, modulus) : *after - *before);
    const double steps = std::abs(subject.steps_a_count());
    if (moved > subject.allowed_counts())
        return Verdict::failed("position-changed",
                               fmt::format("it came back {} away", subject.text(moved * steps)),
                               "keep the axis still; if it was, the encoder forgets without power");

    const Positions positions = run.positions(subject.settings.period);
    const auto place = median_in(positions, run.rests.at(0));
    if (!place)
        return Verdict::not_done("the axis must give a position first");
    const std::vector<double> given = values_in(positions, {0, positions.size()});
    // Positions are rounded to a step.
    if (const double worst = std::max(given.back() - *place, *place - given.front());
        worst > subject.allowed_counts() * steps + 1)
        return Verdict::failed(
            "wrong-position",
            fmt::format("meanwhile the axis gave a position {} off", subject.text(worst)),
            "set parity, a CRC or double_read; if it came with the power, set startup_ms");
    const Axis::Problem problem = run.answers.back().problem;
    return Verdict::passed(fmt::format(
        "unplugged, every frame was a fault; no wrong position came, and the encoder reads as "
        "before{}",
        motion::lasts_until_preset(problem)
            ? fmt::format(". The axis then needs a preset: {}", describe(problem))
            : ""));
}

Verdict judge_latch(const Run& run) {
    constexpr std::size_t expected = std::size_t{2} * latch_pulses;
    const std::size_t edges = run.trial.count(Status::latch);
    const std::string detail = fmt::format("{} edges came for {} pulses", edges, latch_pulses);
    if (edges > expected || run.trial.count(Status::latch_overrun) > 0)
        return Verdict::failed("latch-bounces", detail + ", or too close to tell apart",
                               "raise latch_debounce_us; a contact needs about 5000");
    if (edges < expected)
        return Verdict::failed("latch-missed", detail,
                               "check the input's wiring and pin, and that latch_debounce_us is "
                               "shorter than a pulse");
    if (const auto placed = std::ranges::count_if(
            run.answers, [](const Answer& answer) { return answer.latch_position.has_value(); });
        std::cmp_less(placed, edges))
        return Verdict::failed("latch-unplaced",
                               fmt::format("{}, but only {} had a position", detail, placed),
                               "run 'ssimod doctor'");
    Duration longest{};
    for (const Sample& sample : run.trial.samples)
        longest = std::max(longest, sample.time - sample.latch_time.value_or(sample.time));
    return Verdict::passed(
        fmt::format("{}, each with its position; a frame followed within {} us", detail,
                    std::chrono::ceil<std::chrono::microseconds>(longest).count()));
}

} // namespace ssimod::commission
