// SPDX-License-Identifier: MIT
#include "commission/doctor/timing.hpp"

#include "commission/profiles/cable.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::commission {
namespace {

/// As doctor, which calls a loss of 1 % a fault.
constexpr double working_percent = 99;
constexpr int longest_cable_metres = 300;

Finding latency_finding(std::vector<Duration>& latencies) {
    if (latencies.empty())
        return {"latency", Severity::skipped, "", "no transfer worked"};
    std::ranges::sort(latencies);
    const auto at = [&](std::size_t percent) {
        const Duration latency = latencies[(latencies.size() - 1) * percent / 100];
        return std::chrono::duration<double, std::micro>(latency).count();
    };
    return {"latency", Severity::ok, "",
            fmt::format("a frame begins {:.0f} us after its tick; 99 % within {:.0f} us, and the "
                        "worst of {} after {:.0f} us",
                        at(50), at(99), latencies.size(), at(100))};
}

Finding clock_finding(const BoardTiming& timing) {
    const RealClock& clock = timing.clock;
    if (clock.measured == 0)
        return {"clock", Severity::skipped, "", "the driver has not measured the clock"};
    // Between two words, a controller may rest for a second cycle.
    const double rest_us = (timing.transport == Transport::spi ? 2e6 : 1e6) / clock.measured;
    if (rest_us > std::min(timing.settings.stall_limit_us, timing.settings.monoflop_us)) {
        return {"clock", Severity::fault, std::string(causes::slow_clock.id),
                fmt::format("{}: {}", causes::slow_clock.detail, clock.description()),
                clock.core_clock_falls() ? clock.core_clock_remedy() : "raise clock_frequency"};
    }
    if (clock.core_clock_falls())
        return {"clock", Severity::warning, "core-clock", clock.description(),
                clock.core_clock_remedy()};
    return {"clock", Severity::ok, "", clock.description()};
}

/// The highest rate that worked, as did all below it; 0 if none.
std::uint32_t working_rate(const std::vector<RateTrial>& trials) {
    std::uint32_t failing = UINT32_MAX;
    for (const RateTrial& trial : trials) {
        if (trial.good_percent() < working_percent)
            failing = std::min(failing, trial.rate);
    }
    std::uint32_t working = 0;
    for (const RateTrial& trial : trials)
        working = trial.rate < failing ? std::max(working, trial.rate) : working;
    return working;
}

Finding rate_finding(const RateTrial& trial, std::uint32_t working) {
    Finding finding{"rate", Severity::ok, "",
                    fmt::format("at {} Hz{}, {:.1f} % of {} ticks would have a good frame",
                                trial.rate, trial.idle ? " and idle" : "", trial.good_percent(),
                                trial.ticks)};
    if (trial.good_percent() >= working_percent)
        return finding;
    finding.severity = Severity::fault;
    finding.cause = "rate-too-high";
    finding.remedy =
        working != 0 ? fmt::format("lower sampling_frequency to {}", working)
                     : "keep other work and its interrupts off the CPU, or raise clock_frequency";
    return finding;
}

int cable_metres(std::uint32_t clock_frequency) {
    int metres = longest_cable_metres;
    while (metres > 1 && advise_clock(metres).clock_frequency < clock_frequency)
        --metres;
    return metres;
}

/// Only the wiring that is loaded can be measured. MOSI's blocks need interrupts that are on time.
std::string other_wiring(const BoardTiming& timing) {
    if (timing.transport == Transport::gpio)
        return "SPI takes less CPU and suffers less from interrupts";
    std::uint64_t ticks = 0;
    std::uint64_t troubled = 0;
    for (const RateTrial& trial : timing.trials) {
        if (trial.rate > timing.settings.sampling_frequency)
            continue;
        ticks += trial.ticks;
        troubled += trial.late + trial.ticks - trial.whole;
    }
    const bool on_time = 100 * troubled < ticks;
    if (timing.transport == Transport::spi_mosi)
        return on_time ? "interrupts come on time, so blocks should go faster still"
                       : "interrupts come late, so SCLK should give more good frames";
    return on_time ? "interrupts come on time, so for more of either try MOSI"
                   : "interrupts come late, so MOSI would give fewer good frames";
}

Finding wiring_finding(const BoardTiming& timing, std::uint32_t working) {
    const bool on_mosi = timing.transport == Transport::spi_mosi;
    const std::string_view pin = timing.transport == Transport::gpio ? "GPIO"
                                 : on_mosi                           ? "MOSI"
                                                                     : "SCLK";
    if (working == 0)
        return {
            "wiring", Severity::fault, "no-rate",
            fmt::format("with the clock on {}, not even the lowest rate that was tried works", pin),
            other_wiring(timing)};
    return {"wiring", Severity::ok, "",
            fmt::format("the clock on {} works up to {} Hz, {}; {}", pin, working,
                        on_mosi ? "frame by frame"
                                : fmt::format("on up to {} m of cable",
                                              cable_metres(timing.settings.clock_frequency)),
                        other_wiring(timing))};
}

} // namespace

double RateTrial::good_percent() const noexcept {
    return ticks == 0 ? 0 : 100.0 * static_cast<double>(whole) / static_cast<double>(ticks);
}

Settings timing_settings(Settings own) noexcept {
    const unsigned bits = own.format.frame_bits != 0 ? own.format.frame_bits : 25;
    own.format = {.frame_bits = bits,
                  .position_bits = bits,
                  .protocol = own.format.protocol,
                  .position_max = -1};
    // Else the driver lengthens each transfer until an encoder has shown the clock to be steady.
    own.trailing_check = false;
    own.latch_edge = LatchEdge::none;
    return own;
}

std::vector<std::uint32_t> rates_to_try(const Settings& settings, const RealClock& clock) {
    Settings fastest = settings;
    fastest.sampling_frequency = UINT32_MAX;
    if (clock.measured != 0)
        fastest.clock_frequency = clock.measured;
    const std::uint32_t most = with_request(fastest, {.format = fastest.format}).sampling_frequency;
    std::vector<std::uint32_t> rates{settings.sampling_frequency};
    for (const std::uint32_t rate : {500, 1000, 2000, 5000, 10'000, 20'000}) {
        if (rate <= most && rate != settings.sampling_frequency)
            rates.push_back(rate);
    }
    std::ranges::sort(rates);
    return rates;
}

std::vector<Finding> judge_timing(BoardTiming timing) {
    std::vector<Finding> findings{latency_finding(timing.latencies), clock_finding(timing)};
    const std::uint32_t working = working_rate(timing.trials);
    std::string others;
    for (const RateTrial& trial : timing.trials) {
        if (trial.rate == timing.settings.sampling_frequency)
            findings.push_back(rate_finding(trial, working));
        else
            others += fmt::format("{}{} Hz {:.1f} %", others.empty() ? "" : ", ", trial.rate,
                                  trial.good_percent());
    }
    if (!others.empty())
        findings.push_back({"other-rates", Severity::ok, "", others});
    findings.push_back(wiring_finding(timing, working));
    return findings;
}

} // namespace ssimod::commission
