// SPDX-License-Identifier: MIT
// Samples as watch, replay and plot show them.
#pragma once

#include "cli/command.hpp"

#include "axis/second_axis.hpp"

#include <ssimod/axis_follower.hpp>
#include <ssimod/cam_switch.hpp>
#include <ssimod/settings.hpp>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace ssimod::cli {

/// What an axis's cams and trigger train do, or would if they had outputs.
struct Switches {
    std::shared_ptr<const std::vector<std::string>> names; ///< of the cams; null without any switch
    bool has_train = false;
    CamStates states{};

    explicit operator bool() const noexcept { return names != nullptr; }
};

/// In scaled units, or whole numbers of the follower's unit.
struct Followed {
    /// Empty for a bad frame, with a `problem`, or if the reading does not fit the modulus or 64
    /// bits.
    std::optional<std::int64_t> position{};
    std::optional<double> velocity{};
    std::optional<std::int64_t> latch_position{};
    /// An earlier gap may have hidden a rollover, so the position may be off by whole turns.
    bool turns_uncertain = false;
    /// The axis's verdict on a good frame.
    Axis::Problem problem = Axis::Problem::none;
    bool referenced = false;
    bool turns_assumed = false; ///< as in Reading
    Switches switches{};

    /// The frame is good, but follows bad ones, and the next readings must confirm it.
    [[nodiscard]] bool unconfirmed() const noexcept { return problem == Axis::Problem::bad_frame; }
    [[nodiscard]] bool suspect() const noexcept {
        return problem == Axis::Problem::jump || unconfirmed();
    }
};

/// What the options say of a source that is no axis.
struct Counting {
    /// Without it the position is the encoder's own, and the format's rollover serves only
    /// velocity and latch.
    std::optional<std::int64_t> modulus;
    Scale scale;
    std::int64_t max_speed = 0;             ///< counts a second
    std::optional<double> max_acceleration; ///< counts a second squared
};

/// --modulus, --scale, --max-speed and --max-acceleration.
[[nodiscard]] std::vector<Option> counting_options();
[[nodiscard]] Counting counting_value(const Arguments& arguments);

/// A named axis, or the bare counts. It adds nothing to their verdict.
class Follower final {
public:
    /// `encoder` is empty for a recording that does not give it. Throws Error (invalid) if the
    /// modulus is more than its format holds.
    Follower(const Counting& counting, const std::optional<Settings>& encoder);
    /// Throws Error (invalid) if the axis or its preset does not fit `encoder`.
    Follower(const AxisDefinition& axis, const Settings& encoder, const AxisState& state);

    /// Starts the motion afresh. If the format does not fit, there are no more positions.
    void reformat(const std::optional<Settings>& encoder);
    [[nodiscard]] Followed update(Sample sample);

    /// Why update() gave the good `sample` no position, and the remedy.
    [[nodiscard]] std::string explain(const Sample& sample) const;
    /// The time of the sample after the gap that first made the turns uncertain.
    [[nodiscard]] std::optional<Time> doubtful_gap() const { return doubtful_gap_; }
    /// Only an axis has one.
    [[nodiscard]] const std::optional<Unit>& unit() const { return unit_; }

private:
    void open_tables(const Settings& encoder);
    [[nodiscard]] Axis::Problem verdict() const noexcept;
    Followed update_named(AxisFollower& named, const Sample& sample);
    Followed update_counts(const Sample& sample);
    std::optional<Reading> go_on(const Sample& sample);
    [[nodiscard]] bool wrongly_negative(const Sample& sample) const noexcept;
    [[nodiscard]] bool modulus_too_large() const noexcept;
    [[nodiscard]] std::int64_t shown_counts(std::int64_t total) const noexcept;

    std::optional<AxisDefinition> axis_;
    AxisState state_;
    std::optional<AxisFollower> named_;
    std::optional<Unit> unit_;
    std::string contradiction_;
    std::unique_ptr<detail::CamSwitch> cams_;
    Switches switches_;
    std::optional<axis::SecondAxis> second_; ///< only beside a live axis

    Counting counting_;
    Axis counts_;
    std::int64_t field_range_ = 0; ///< 0 if it is unknown, or too wide ever to roll over
    bool field_signed_ = false;
    std::int64_t total_ = 0;                     ///< of the last position
    std::array<std::optional<Time>, 3> counted_; ///< the newest positions, last first
    bool turns_uncertain_ = false;
    std::optional<Time> doubtful_gap_;
    std::optional<Reference> counted_turns_; ///< when the axis last started again
    bool turns_outdated_ = false; ///< the axis started again from older turns than it had counted
    bool has_read_ = false;       ///< since it started again
};

} // namespace ssimod::cli
