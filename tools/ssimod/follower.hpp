// SPDX-License-Identifier: MIT
// Samples as replay and watch show them.
#pragma once

#include <ssimod/axis.hpp>
#include <ssimod/format.hpp>
#include <ssimod/recording.hpp>
#include <ssimod/sample.hpp>
#include <ssimod/scale.hpp>
#include <ssimod/unwrapper.hpp>

#include <cstdint>
#include <optional>
#include <string_view>

namespace ssimod::cli {

/// In scaled units.
struct Followed {
    /// Empty for a bad frame, and for a reading that does not fit the modulus or 64 bits.
    std::optional<std::int64_t> position;
    std::optional<double> velocity;
    std::optional<std::int64_t> latch_position;
    /// An earlier gap may have hidden a rollover, so the position may be off by whole turns.
    bool turns_uncertain = false;
};

/// An Axis stops at a gap that may hide a rollover, until it is preset. Nobody can preset a
/// recording, so this goes on the shorter way round, and says so.
class Follower final {
public:
    /// Without `modulus` the position is the encoder's own, and the rollover of `format` serves
    /// only velocity and latch. Throws Error (invalid) if `modulus` is more than `format` holds.
    Follower(std::optional<std::int64_t> modulus, Scale scale, std::optional<FrameFormat> format);

    /// Starts the motion afresh. If the modulus is now too large, there are no more positions.
    void reformat(const FrameFormat& format);

    [[nodiscard]] Followed update(const Sample& sample);

    /// Throws Error (invalid) for a good sample of `file` to which update() gave no position.
    [[noreturn]] void refuse_reading(std::string_view file, const Sample& sample) const;

private:
    [[nodiscard]] bool modulus_too_large() const noexcept;
    [[nodiscard]] std::int64_t shown_counts(std::int64_t total) const noexcept;

    std::optional<std::int64_t> modulus_;
    Scale scale_;
    std::int64_t field_range_ = 0; ///< 0 if it is unknown, or too wide ever to roll over
    bool field_signed_ = false;
    Axis counts_;
    Unwrapper unwrapper_{0};
    bool has_counted_ = false;
    bool turns_uncertain_ = false;
};

/// The format that a recording's positions come from, if it says so.
[[nodiscard]] std::optional<FrameFormat> recorded_format(const RecordingReader& recording);

} // namespace ssimod::cli
