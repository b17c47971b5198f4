// SPDX-License-Identifier: MIT
// Faults of the wire, the clock and the pause.
#include "commission/doctor/check.hpp"

#include "commission/detect/biss_header.hpp"
#include "format/command.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::commission {
namespace {

class LineCheck final : Check {
public:
    using Check::Check;

    bool run() {
        const bool works = line_works();
        if (const auto delay = examination_.line_delay; delay && works)
            report_delay(*delay);
        return works;
    }

private:
    bool line_works() {
        if (usual_.samples.empty()) {
            fault("line", "no-frames", "the driver delivered no frame",
                  "if the device has an IIO trigger set, start or remove it; see 'sudo dmesg'");
            return false;
        }
        if (has_command(settings_))
            return check_chip();
        if (dead_line() || word_gaps() || clock_too_slow() || wrong_protocol() ||
            pause_too_short() || cable_too_long() || clock_too_fast() || loose_contact())
            return false;
        if (const RealClock& clock = examination_.clock; clock.core_clock_falls()) {
            add("line", Severity::warning, "core-clock",
                clock.description() + "; the encoder follows it for now",
                clock.core_clock_remedy());
            return true;
        }
        report_margin();
        return true;
    }

    /// The fastest clock that has its reserve.
    [[nodiscard]] std::uint32_t fit_clock() const noexcept {
        const auto kilohertz =
            static_cast<std::uint32_t>(experiments_->margin.fastest_good / clock_reserve / 1000);
        return std::max(1000 * kilohertz, experiments_->gentle.settings.clock_frequency);
    }

    void report_margin() {
        if (!gentle_clock_works()) {
            add("line", Severity::ok, "", "high when idle");
            return;
        }
        const auto [good, bad] = experiments_->margin;
        const std::uint32_t own = settings_.clock_frequency;
        if (bad > own && fit_clock() < own) {
            add("line", Severity::warning, "little-margin",
                fmt::format("the clock has little margin: frames that are good at {} Hz are wrong "
                            "at {} Hz",
                            own, bad),
                fmt::format("lower clock_frequency to {}", fit_clock()));
            return;
        }
        add("line", Severity::ok, "",
            "high when idle; the clock and the pause suit the encoder" +
                (good > own ? fmt::format(", with a margin: {} Hz reads well too", good) : ""));
    }

    bool check_chip() {
        if (const std::uint64_t count = frames_with(Status::start_bit | Status::trailing_bit))
            return !fault("line", "no-answer",
                          "the chip did not answer its command" + in_frames(count),
                          "check its supply and its select, clock, MOSI and MISO wires");
        if (const std::uint64_t count = frames_with(Status::parity | Status::crc);
            3 * count > all_frames())
            return !fault(
                "line", "wrong-answer", "the chip's answer failed its check" + in_frames(count),
                "check the profile, and its SPI mode in the firmware; lower clock_frequency");
        // A chip that hears no command cannot be told to clear its error flag either.
        if (const std::uint64_t count = frames_with(Status::sensor); 10 * count > 9 * all_frames())
            return !fault("line", causes::sensor_error.id,
                          "the chip reports an error" + in_frames(count),
                          "check its magnet and its MOSI wire, and the profile's SPI mode");
        add("line", Severity::ok, "", "no fault, as far as the chip's format can tell");
        return true;
    }

    bool dead_line() {
        const auto found =
            (experiments_ != nullptr ? experiments_->overlong : usual_).capture().line_fault();
        if (!found)
            return false;
        // Without experiments, a busy encoder looks like one that is upside down.
        const bool unsure = experiments_ == nullptr && found->id != causes::unplugged.id;
        return fault("line", found->id, found->detail,
                     fmt::format("{}{}", found->remedy,
                                 unsure ? "; or the pause, monoflop_us, is too short" : ""));
    }

    bool word_gaps() {
        const std::uint64_t count = examination_.word_gap_stalls;
        return count > 0 &&
               fault("line", causes::word_gaps, "; " + share(count, all_frames()) + " were marked");
    }

    [[nodiscard]] bool worse_at_own_clock() const {
        return reads_worse(experiments_->own_clock, experiments_->gentle,
                           experiments_->gentle_again);
    }

    bool clock_too_slow() {
        const std::uint32_t better =
            gentle_clock_works() ? experiments_->gentle.settings.clock_frequency : 0;
        const bool known_better = better > settings_.clock_frequency;
        const std::uint64_t marked = examination_.slow_clock_stalls;
        if (marked == 0 && !(known_better && worse_at_own_clock()))
            return false;
        const RealClock& clock = examination_.clock;
        const std::string raise = known_better
                                      ? fmt::format("raise clock_frequency to {} or more", better)
                                      : "raise clock_frequency";
        return fault("line", causes::slow_clock.id,
                     fmt::format("{}: {}; {}", causes::slow_clock.detail, clock.description(),
                                 marked > 0 ? share(marked, all_frames()) + " were marked"
                                            : "frames that fail now are good at a faster one"),
                     clock.core_clock_falls() ? clock.core_clock_remedy() + ", or " + raise
                                              : raise);
    }

    bool wrong_protocol() {
        if (settings_.format.protocol != Protocol::biss_c || !gentle_clock_works() ||
            !nearly_all(experiments_->gentle.count(Status::start_bit | Status::trailing_bit),
                        experiments_->gentle))
            return false;
        const Capture capture = experiments_->overlong.capture();
        return !without_biss_header(capture.words(), capture.width()) &&
               fault("line", "wrong-protocol",
                     "protocol is biss-c, but the replies have no acknowledge and start bit",
                     "run 'ssimod detect'");
    }

    bool pause_too_short() {
        if (experiments_ == nullptr)
            return false;
        // On MOSI, a busy encoder also spoils the trials of the line delay.
        const std::uint32_t busy = examination_.clock_on_mosi ? Status::start_bit | Status::mismatch
                                                              : std::uint32_t{Status::start_bit};
        const Trial& hurried = experiments_->own_pause;
        const std::size_t control = experiments_->gentle.count(busy);
        const Trial& worse = stands_out(hurried.count(busy), control) ? hurried : usual_;
        const std::size_t early = worse.count(busy);
        // A stream may be quicker off the mark than single reads are.
        if (!stands_out(early * hurried.size() / std::max<std::size_t>(worse.size(), 1),
                        control + experiments_->own_clock.count(busy)))
            return false;
        return fault("line", "pause-too-short",
                     fmt::format("the pause is too short: after {} us the encoder was still busy "
                                 "for {}, and after {} us it is ready",
                                 settings_.monoflop_us, share(early, worse.size()),
                                 experiments_->gentle.settings.monoflop_us),
                     "raise monoflop_us above the monoflop time in the encoder's data sheet");
    }

    bool cable_too_long() {
        return examination_.clock_on_mosi && !examination_.line_delay &&
               nearly_all(usual_.count(wire_faults), usual_) &&
               fault("line", "cable-too-long",
                     "the data do not follow the clock within the 6 us that the driver allows for",
                     "shorten the cable, or use faster isolators; check that the clock pair is "
                     "swapped");
    }

    void report_delay(Duration delay) {
        const double seconds = std::chrono::duration<double>(delay).count();
        add("delay", Severity::ok, "",
            fmt::format("the line delay is {:.1f} us, or {:.1f} clock cycles; sampling follows it",
                        seconds * 1e6, seconds * settings_.clock_frequency));
        if (frames_with(Status::unchecked) > 0) {
            add("delay", Severity::warning, causes::unchecked.id, causes::unchecked.detail,
                causes::unchecked.remedy);
        }
    }

    bool clock_too_fast() {
        if (!gentle_clock_works() ||
            experiments_->gentle.settings.clock_frequency >= settings_.clock_frequency ||
            !worse_at_own_clock())
            return false;
        return fault("line", "clock-too-fast",
                     fmt::format("the clock is too fast: frames that are good at {} Hz are "
                                 "wrong at {} Hz",
                                 experiments_->gentle.settings.clock_frequency,
                                 settings_.clock_frequency),
                     fmt::format("lower clock_frequency to {}", fit_clock()));
    }

    bool loose_contact() {
        const std::uint64_t ones = bit_range(0, settings_.format.frame_bits);
        const auto dropouts = static_cast<std::size_t>(
            std::ranges::count_if(usual_.samples, [ones](const Sample& sample) {
                return sample.status.has(Status::start_bit) ||
                       (sample.status.has(Status::trailing_bit) && sample.frame == ones);
            }));
        // A frame that is cut short among ones looks the same, but always.
        if (dropouts == 0 || (nearly_all(dropouts, usual_) && usual_.count(Status::start_bit) == 0))
            return false;
        return fault("line", causes::intermittent, " for " + share(dropouts, usual_.size()));
    }
};

} // namespace

bool check_line(const Examination& examination, std::vector<Finding>& findings) {
    return LineCheck(examination, findings).run();
}

} // namespace ssimod::commission
