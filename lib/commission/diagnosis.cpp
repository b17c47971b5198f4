// SPDX-License-Identifier: MIT
#include "commission/diagnosis.hpp"

#include "commission/detection.hpp"
#include "commission/frame_length.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::commission {
namespace {

constexpr std::uint32_t wire_faults =
    Status::start_bit | Status::trailing_bit | Status::parity | Status::mismatch | Status::range;

std::string share(std::uint64_t part, std::uint64_t whole, std::string_view things = "frames") {
    return fmt::format("{} of {} {}", part, whole, things);
}

/// What the host causes is bearable now and then, since it is always marked.
Severity by_rate(std::uint64_t part, std::uint64_t whole) noexcept {
    return 100 * part >= whole ? Severity::fault : Severity::warning;
}

bool nearly_all(std::size_t part, const Trial& trial) noexcept {
    return part > 0 && 10 * part >= 9 * (trial.size() - trial.count(Status::stall | Status::bus));
}

std::size_t damaged(const Trial& trial) {
    return trial.count(wire_faults) + trial.spikes();
}

/// Whether `trial` has far more of something than chance would give it beside `control`.
bool stands_out(std::size_t in_trial, std::size_t in_control) noexcept {
    return in_trial >= 8 + 4 * in_control;
}

/// Data that come a whole bit late can pass every check, and only read differently.
bool reads_differently(const Experiments& experiments) {
    std::vector<std::int64_t> slow = experiments.gentle.fields();
    const std::vector<std::int64_t> later = experiments.gentle_again.fields();
    const std::vector<std::int64_t> fast = experiments.own_clock.fields();
    if (slow.empty() || later.empty() || fast.empty())
        return false;
    slow.insert(slow.end(), later.begin(), later.end());
    const std::int64_t lowest = std::ranges::min(slow);
    const std::int64_t highest = std::ranges::max(slow);
    const std::int64_t slack = highest - lowest + 16;
    return std::ranges::all_of(fast, [=](std::int64_t value) {
        return lowest - value > slack || value - highest > slack;
    });
}

/// Whether what follows a frame of `bits` bits is idle line or the frame again.
bool ends_after(std::uint64_t word, unsigned bits, bool trailing_check) noexcept {
    const std::uint64_t tail = bit_range(0, 64 - bits);
    if ((word & tail) == 0 || repeats_after(word, 64, bits + 1))
        return true;
    return repeats_after(word, 64, bits) ||
           (!trailing_check && ((word | ~(tail >> 1U)) == bit_range(0, 64)));
}

class Doctor final {
public:
    explicit Doctor(const Examination& examination)
        : examination_(examination), usual_(examination.usual), settings_(usual_.settings),
          experiments_(examination.experiments ? &*examination.experiments : nullptr) {}

    std::vector<Finding> run() && {
        if (check_line())
            check_frames();
        else
            add("frames", Severity::skipped, "", "not checked until the line works");
        check_loss();
        check_jitter();
        return std::move(findings_);
    }

private:
    void add(std::string_view check, Severity severity, std::string_view cause,
             std::string_view detail, std::string_view remedy = {}) {
        findings_.push_back({std::string(check), severity, std::string(cause), std::string(detail),
                             std::string(remedy)});
    }

    bool fault(std::string_view check, std::string_view cause, std::string_view detail,
               std::string_view remedy) {
        add(check, Severity::fault, cause, detail, remedy);
        return true;
    }

    [[nodiscard]] std::uint64_t all_frames() const noexcept {
        return examination_.counted ? examination_.counted->frames : usual_.size();
    }

    [[nodiscard]] std::uint64_t frames_with(std::uint32_t mask) const noexcept {
        if (!examination_.counted)
            return usual_.count(mask);
        std::uint64_t sum = 0;
        for (const auto& [bit, count] : examination_.counted->by_status_bit)
            sum += (bit & mask) != 0 ? count : 0;
        return std::min(sum, all_frames());
    }

    bool check_line() {
        if (usual_.samples.empty()) {
            fault("line", "no-frames", "the driver delivered no frame",
                  "if the device has an IIO trigger set, start or remove it; see 'sudo dmesg'");
            return false;
        }
        if (dead_line() || pause_too_short() || clock_too_fast() || loose_contact())
            return false;
        add("line", Severity::ok, "",
            experiments_ != nullptr ? "high when idle; the clock and the pause suit the encoder"
                                    : "high when idle");
        return true;
    }

    bool dead_line() {
        const auto found =
            (experiments_ != nullptr ? experiments_->overlong : usual_).capture().line_fault();
        if (!found)
            return false;
        // Without experiments, a busy encoder looks like one that is upside down.
        const bool unsure = experiments_ == nullptr && found->id != line_unplugged.id;
        return fault("line", found->id, found->cause,
                     fmt::format("{}{}", found->remedy,
                                 unsure ? "; or the pause, monoflop_us, is too short" : ""));
    }

    bool pause_too_short() {
        if (experiments_ == nullptr)
            return false;
        const Trial& hurried = experiments_->own_pause;
        const std::size_t control = experiments_->gentle.count(Status::start_bit);
        const Trial& worse =
            stands_out(hurried.count(Status::start_bit), control) ? hurried : usual_;
        const std::size_t early = worse.count(Status::start_bit);
        // A stream may be quicker off the mark than single reads are.
        if (!stands_out(early * hurried.size() / std::max<std::size_t>(worse.size(), 1),
                        control + experiments_->own_clock.count(Status::start_bit)))
            return false;
        return fault("line", "pause-too-short",
                     fmt::format("the pause is too short: after {} us the encoder was still busy "
                                 "for {}, and after {} us it is ready",
                                 settings_.monoflop_us, share(early, worse.size()),
                                 experiments_->gentle.settings.monoflop_us),
                     "raise monoflop_us above the monoflop time in the encoder's data sheet");
    }

    bool clock_too_fast() {
        if (experiments_ == nullptr ||
            experiments_->gentle.settings.clock_frequency == settings_.clock_frequency ||
            !(stands_out(damaged(experiments_->own_clock), damaged(experiments_->gentle)) ||
              reads_differently(*experiments_)))
            return false;
        return fault("line", "clock-too-fast",
                     fmt::format("the clock is too fast: frames that are good at {} Hz are "
                                 "wrong at {} Hz",
                                 experiments_->gentle.settings.clock_frequency,
                                 settings_.clock_frequency),
                     "lower clock_frequency; 'ssimod config --cable-length' advises a rate");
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
        return fault("line", "intermittent",
                     fmt::format("the line dropped out for {}", share(dropouts, usual_.size())),
                     "look for a loose contact or a sagging supply; if there is none, raise "
                     "monoflop_us");
    }

    void check_frames() {
        const std::size_t before = findings_.size();
        if (!wrong_length() && !wrong_field() && !wrong_check())
            noise();
        check_flags();
        check_transfers();
        if (findings_.size() == before)
            add("frames", Severity::ok, "", fmt::format("no fault in {} frames", all_frames()));
    }

    bool wrong_length() {
        const unsigned bits = settings_.format.frame_bits;
        std::string evidence;
        if (experiments_ != nullptr && bits < 64) {
            const Capture capture = experiments_->overlong.capture();
            const auto runs_on = static_cast<std::size_t>(
                std::ranges::count_if(capture.words(), [&](const Word& word) {
                    return !ends_after(word.bits, bits, settings_.trailing_check);
                }));
            // Noise breaks a repeat as well, but does not leave the frames steady.
            if (2 * runs_on > capture.words().size() && !noisy(experiments_->gentle))
                evidence = "the encoder sends more after them, which is no repeat";
        }
        if (const std::size_t high = usual_.count(Status::trailing_bit);
            evidence.empty() && 10 * high > usual_.size())
            evidence = "the line was high after " + share(high, usual_.size());
        return !evidence.empty() &&
               fault("frames", "wrong-frame-length",
                     fmt::format("wrong frame length: frame_bits is {}, but {}", bits, evidence),
                     experiments_ != nullptr ? "run 'ssimod detect'"
                                             : "run 'ssimod detect'; or the clock is too fast");
    }

    static bool noisy(const Trial& trial) {
        return 50 * (trial.spikes() + trial.count(Status::mismatch)) > trial.size() &&
               !nearly_all(trial.count(Status::mismatch), trial);
    }

    /// Shows only if the encoder happens to move.
    bool wrong_field() {
        const FrameFormat& format = settings_.format;
        const Detection seen = detect(usual_.capture(), {.frame_bits = format.frame_bits});
        if (!examination_.streamed || format.gray_whole_frame || !seen.code)
            return false;
        if (seen.code != format.code) {
            return fault("frames", "wrong-code",
                         fmt::format("wrong code: the position counts in {}",
                                     seen.code == Code::gray ? "Gray" : "binary"),
                         "run 'ssimod detect'");
        }
        if (seen.position_shift.value_or(0) <= format.position_shift)
            return false;
        return fault("frames", "wrong-frame-length",
                     fmt::format("wrong frame length or shift: the position's lowest {} bits do "
                                 "not count",
                                 seen.position_shift.value_or(0) - format.position_shift),
                     "run 'ssimod detect'");
    }

    bool wrong_check() {
        if (50 * usual_.spikes() > usual_.size())
            return false;
        if (const std::size_t count = usual_.count(Status::mismatch); nearly_all(count, usual_)) {
            return fault("frames", "no-repeat",
                         "the second copy differed in " + share(count, usual_.size()),
                         "this encoder does not repeat its frame; set double_read to 0");
        }
        if (const std::size_t count = usual_.count(Status::parity); 3 * count > usual_.size()) {
            return fault("frames", "wrong-parity",
                         "the position is steady, but the parity was wrong in " +
                             share(count, usual_.size()),
                         "correct the parity setting; 'ssimod detect' finds it");
        }
        if (const std::size_t count = usual_.count(Status::range); count > usual_.spikes()) {
            return fault("frames", "out-of-range",
                         "no position has the code of " + share(count, usual_.size()),
                         "check gray_excess_steps and position_bits");
        }
        return false;
    }

    void noise() {
        const std::uint64_t caught = frames_with(wire_faults);
        const std::size_t spikes = usual_.spikes();
        if (caught + spikes == 0)
            return;
        const bool guarded = settings_.format.parity != Parity::none || settings_.double_read;
        fault(
            "frames", "noise",
            fmt::format("bits flip: {} failed a check, and the position field spiked {} times",
                        share(caught, all_frames()), spikes),
            fmt::format("check shield, termination and distance from motor cables, and lower "
                        "the clock{}",
                        guarded ? "" : "; set parity or double_read, or spikes pass as positions"));
    }

    void check_flags() {
        if (const std::uint64_t count = frames_with(Status::sensor); count > 0) {
            const bool left_over = settings_.format == probe_settings(settings_).format;
            fault("frames", left_over ? "probe-settings" : "sensor-error",
                  left_over ? "a 'detect' or 'doctor' that was killed left its settings behind"
                            : "the sensor raised its error flag in " + share(count, all_frames()),
                  left_over ? "run 'ssimod config --restore', or set them again"
                            : "check its magnet, scale or target; if it is well, check error_mask "
                              "and active_low_mask");
        }
        if (const std::uint64_t count = frames_with(Status::warning); count > 0) {
            add("frames", Severity::warning, "sensor-warning",
                "the sensor raised its warning flag in " + share(count, all_frames()),
                "see its data sheet; often it is dirt, distance or temperature");
        }
    }

    void check_transfers() {
        if (const std::uint64_t count = frames_with(Status::stall); count > 0) {
            add("frames", by_rate(count, all_frames()), "stall",
                "the clock stalled within " + share(count, all_frames()),
                "the host interrupts the clock; use SPI rather than GPIO, or a core that takes no "
                "other interrupts");
        }
        if (const std::uint64_t count = frames_with(Status::bus); count > 0) {
            fault("frames", "bus-error", "the transfer failed for " + share(count, all_frames()),
                  "see 'sudo dmesg' for the controller's complaint");
        }
    }

    void check_loss() {
        const std::uint64_t ticks = examination_.ticks;
        if (const std::uint64_t missed = examination_.missed_ticks; missed > 0) {
            const std::uint32_t most =
                with_request(settings_, {.format = settings_.format}).sampling_frequency;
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

    const Examination& examination_;
    const Trial& usual_;
    const Settings& settings_;
    const Experiments* experiments_;
    std::vector<Finding> findings_;
};

} // namespace

std::vector<Finding> diagnose(const Examination& examination) {
    return Doctor(examination).run();
}

} // namespace ssimod::commission
