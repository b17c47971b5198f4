// SPDX-License-Identifier: MIT
#include "commission/doctor/diagnosis.hpp"

#include "commission/doctor/check.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::commission {
namespace {

class Doctor final : Check {
public:
    using Check::Check;

    void run() {
        // The driver takes that word for a restart, for which the controller would get the blame.
        if (second_word_spoils_frames(examination_)) {
            add("line", Severity::skipped, "", "not checked until trailing_check is off");
            fault("frames", "second-word",
                  "the CRC is right, but the encoder sends a second word where the stop bit is "
                  "checked, as in BiSS Safety",
                  "set trailing_check=0; that word is then not read");
        } else if (check_line(examination_, findings_)) {
            check_frames(examination_, findings_);
        } else {
            add("frames", Severity::skipped, "", "not checked until the line works");
        }
        check_loss();
        check_jitter();
    }

private:
    void check_loss() {
        const std::uint64_t ticks = examination_.ticks;
        const std::uint64_t missed = examination_.missed_ticks;
        // The driver reads a stalled frame again, rests after a bus error, and seeks a line delay.
        const std::uint32_t costly =
            Status::stall | Status::bus | (examination_.clock_on_mosi ? wire_faults : 0);
        if (missed > 0 && 100 * frames_with(costly) > all_frames()) {
            add("loss", Severity::skipped, "", "ticks are not checked until the transfers work");
        } else if (missed > 0) {
            Settings real = settings_;
            if (const std::uint32_t measured = examination_.clock.measured; measured != 0)
                real.clock_frequency = std::min(real.clock_frequency, measured);
            const std::uint32_t most =
                with_request(real, {.format = real.format}).sampling_frequency;
            const bool wire_bound = most < settings_.sampling_frequency;
            add("loss", by_rate(missed, ticks), wire_bound ? "rate-too-high" : "missed-ticks",
                "no frame was taken for " + share(missed, ticks, "ticks"),
                wire_bound
                    ? fmt::format("frame and pause allow about {} Hz; lower "
                                  "sampling_frequency, or raise clock_frequency",
                                  most)
                    : "the host is late; lower sampling_frequency, or use a real-time kernel");
        }
        if (const std::uint64_t overflows = examination_.overflows; overflows > 0) {
            add("loss", by_rate(overflows, ticks), "slow-reader",
                "the buffer had no room for " + share(overflows, ticks, "samples"),
                "the program that reads the encoder falls behind; read more often");
        }
        if (examination_.missed_ticks + examination_.overflows == 0)
            add("loss", Severity::ok, "", fmt::format("none in {} samples", ticks));
    }

    void check_jitter() {
        const auto jitter = examination_.streamed ? usual_.jitter() : std::nullopt;
        if (!jitter) {
            add("jitter", Severity::skipped, "",
                examination_.streamed ? "no two samples came in a row"
                                      : "not checked while another program has the stream");
            return;
        }
        const double period_us = 1e6 / settings_.sampling_frequency;
        const double jitter_us = std::chrono::duration<double, std::micro>(*jitter).count();
        const std::string detail = fmt::format(
            "99 % of the intervals are within {:.1f} us of {:.0f} us", jitter_us, period_us);
        if (4 * jitter_us <= period_us)
            add("jitter", Severity::ok, "", detail);
        else
            add("jitter", Severity::warning, "jitter", detail,
                "use each sample's time stamp; for an even rate, use a real-time kernel");
    }
};

} // namespace

std::vector<Finding> diagnose(const Examination& examination) {
    std::vector<Finding> findings;
    Doctor(examination, findings).run();
    return findings;
}

} // namespace ssimod::commission
