// SPDX-License-Identifier: MIT
// Faults in the frames of a line that works.
#include "commission/doctor/check.hpp"

#include "commission/detect/biss_header.hpp"
#include "commission/detect/detection.hpp"
#include "commission/detect/frame_length.hpp"
#include "commission/detect/position_field.hpp"
#include "format/command.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::commission {
namespace {

/// Whether what follows a frame of `bits` bits is idle line or the frame again.
bool ends_after(std::uint64_t word, unsigned bits, bool trailing_check) noexcept {
    const std::uint64_t tail = bit_range(0, 64 - bits);
    if ((word & tail) == 0 || repeats_after(word, 64, bits + 1))
        return true;
    return repeats_after(word, 64, bits) ||
           (!trailing_check && ((word | ~(tail >> 1U)) == bit_range(0, 64)));
}

/// Whether most of the 64-bit words in `capture` hold more than the frame of `settings`.
bool runs_on(const Capture& capture, const Settings& settings) {
    const unsigned bits = settings.format.frame_bits;
    const auto mostly = [](const Words& words, const auto& holds_more) {
        return 2 * static_cast<std::size_t>(std::ranges::count_if(words, holds_more)) >
               words.size();
    };
    if (settings.format.protocol == Protocol::ssi) {
        return bits < 64 && mostly(
                                capture.words(),
                                [&](const Word& word) {
                                    return !ends_after(word.bits, bits, settings.trailing_check);
                                });
    }
    const auto replies = without_biss_header(capture.words(), capture.width());
    return replies && bits < replies->width &&
           mostly(
               replies->words,
               [&](const Word& word) {
                   return (word.bits & bit_range(0, replies->width - bits)) != 0;
               });
}

/// Without flags, checks and time stamps, which say nothing of how the position is coded.
Capture position_bits_of(const Trial& trial) {
    const FrameFormat& format = trial.settings.format;
    Capture capture({.format = {.frame_bits = format.frame_bits}, .trailing_check = false});
    for (Sample sample : trial.samples) {
        sample.frame =
            (format.inverted ? ~sample.frame : sample.frame) &
            bit_range(format.position_shift, format.position_shift + format.position_bits);
        capture.add(sample);
    }
    return capture;
}

bool has_biss_crc(const FrameFormat& format) noexcept {
    return format.protocol == Protocol::biss_c && format.crc_polynomial != 0;
}

/// Whether the 64-bit trial shows a BiSS-C frame of the right length, and more after it.
bool sends_second_word(const Examination& examination) {
    const FrameFormat& format = examination.usual.settings.format;
    if (!examination.experiments || !has_biss_crc(format))
        return false;
    const Capture capture = examination.experiments->overlong.capture();
    const auto replies = without_biss_header(capture.words(), capture.width());
    return replies && has_second_word(replies->words, replies->width, format);
}

class FrameCheck final : Check {
public:
    using Check::Check;

    void run() {
        const std::size_t before = findings_.size();
        if (has_command(settings_) || (!wrong_length() && !wrong_field() && !wrong_check()))
            noise();
        check_flags();
        check_transfers();
        if (findings_.size() == before)
            add("frames", unchecked_.empty() ? Severity::ok : Severity::skipped, "",
                fmt::format("no fault in {} frames{}", all_frames(), unchecked_),
                repeats() ? double_read_advice : "");
    }

private:
    [[nodiscard]] bool repeats() const {
        return gentle_clock_works() &&
               double_read_would_help(experiments_->overlong.capture(), settings_);
    }

    bool wrong_length() {
        const unsigned bits = settings_.format.frame_bits;
        std::string evidence;
        // Noise breaks a repeat as well, but does not leave the frames steady.
        if (gentle_clock_works() && runs_on(experiments_->overlong.capture(), settings_) &&
            !noisy(experiments_->gentle) && !sends_second_word(examination_))
            evidence = "the encoder sends more after them, which is no repeat";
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
        if (!examination_.streamed || format.gray_whole_frame) {
            unchecked_ = examination_.streamed
                             ? "; code and length not checked with gray_whole_frame"
                             : "; code and length not checked while another program has the stream";
            return false;
        }
        const Capture capture = position_bits_of(usual_);
        const auto fields = find_counting_fields(capture.words(), format.frame_bits);
        if (!fields.empty() && fields.front().field.code != format.code) {
            return fault("frames", "wrong-code",
                         fmt::format("wrong code: the position counts in {}",
                                     format.code == Code::gray ? "binary" : "Gray"),
                         "run 'ssimod detect'");
        }
        const Detection seen = detect(capture, {.frame_bits = format.frame_bits});
        if (fields.empty())
            unchecked_ = "; code and length not checked: turn the shaft";
        else if (!seen.position_shift && fields.front().field.low != format.position_shift)
            unchecked_ = "; length not checked: turn the shaft, slowly and faster";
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
        if (const std::size_t count = usual_.count(Status::mismatch); nearly_all(count, usual_))
            return fault("frames", causes::no_repeat, " in " + share(count, usual_.size()));
        for (const auto& [bit, cause] :
             {std::pair{Status::parity, causes::wrong_parity}, {Status::crc, causes::wrong_crc}}) {
            if (const std::size_t count = usual_.count(bit); 3 * count > usual_.size()) {
                return fault("frames", cause,
                             " in " + share(count, usual_.size()) +
                                 ", though the position is steady");
            }
        }
        if (const std::uint64_t count = frames_with(Status::range);
            count > usual_.spikes() && 2 * count > frames_with(wire_faults))
            return fault("frames", causes::out_of_range, in_frames(count));
        return false;
    }

    void noise() {
        const std::uint64_t caught = frames_with(wire_faults);
        const std::size_t spikes = usual_.spikes();
        if (caught + spikes == 0)
            return;
        const bool guarded = settings_.format.parity != Parity::none ||
                             settings_.format.crc_polynomial != 0 || settings_.double_read;
        fault(
            "frames", causes::noise.id,
            fmt::format("{}: {} failed a check, and the position field spiked {} times",
                        causes::noise.detail, share(caught, all_frames()), spikes),
            fmt::format("{}{}", causes::noise.remedy,
                        guarded ? "" : "; set parity or double_read, or spikes pass as positions"));
    }

    void check_flags() {
        const std::uint64_t errors = frames_with(Status::sensor);
        if (errors > 0 &&
            settings_.format.error_mask == probe_settings(settings_).format.error_mask) {
            fault("frames", "probe-settings",
                  "a 'detect' or 'doctor' that was killed left its settings behind",
                  "run 'ssimod config --restore', or set them again");
        } else if (errors > 0) {
            fault("frames", causes::sensor_error, in_frames(errors));
        }
        if (const std::uint64_t count = frames_with(Status::warning); count > 0)
            add_frames(Severity::warning, causes::sensor_warning, count);
        if (const std::uint64_t count = frames_with(Status::startup); count > 0)
            add_frames(Severity::warning, causes::starting, count);
    }

    void check_transfers() {
        if (const std::uint64_t count = frames_with(Status::stall); count > 0)
            add_frames(by_rate(count, all_frames()), causes::stall, count);
        if (const std::uint64_t count = frames_with(Status::bus); count > 0)
            add_frames(Severity::fault, causes::bus_error, count);
        if (const std::uint64_t count = frames_with(Status::time_in_doubt);
            count > 0 && 100 * count >= all_frames())
            add_frames(Severity::warning, causes::late_interrupts, count);
    }

    void add_frames(Severity severity, const Cause& cause, std::uint64_t count) {
        add("frames", severity, cause.id, std::string(cause.detail) + in_frames(count),
            cause.remedy);
    }

    std::string_view unchecked_; ///< what the frames could not show, and why
};

} // namespace

void check_frames(const Examination& examination, std::vector<Finding>& findings) {
    FrameCheck(examination, findings).run();
}

bool second_word_spoils_frames(const Examination& examination) {
    const Trial& usual = examination.usual;
    const FrameFormat& format = usual.settings.format;
    if (!has_biss_crc(format) || !usual.settings.trailing_check)
        return false;
    const auto whole =
        static_cast<std::size_t>(std::ranges::count_if(usual.samples, [&](const Sample& sample) {
            return sample.status.has(Status::trailing_bit) &&
                   !decode(format, sample.frame).status.has(Status::crc);
        }));
    return 10 * whole > usual.size() || sends_second_word(examination);
}

} // namespace ssimod::commission
