// SPDX-License-Identifier: MIT
// A channel's axis, as a device that serves axes sees it. The server feeds it, on the loop, just
// before it tells the device of the same sample or loss.
#pragma once

#include "fieldbus/core/served_cams.hpp"
#include "motion/problems.hpp"
#include "motion/ride_through.hpp"

#include <ssimod/axis_follower.hpp>

#include <cstdint>
#include <optional>

namespace ssimod::core {

using motion::RideThrough;

class ServedAxis final {
public:
    enum class PresetResult { made, no_position, out_of_bounds };

    /// Why a position that is sent may still not be the machine's. The values are the buses'.
    enum Doubt : std::uint8_t { no_preset = 1, turns_assumed = 2, simulated = 4 };

    /// Throws Error if the axis of its [compare] cannot be loaded.
    explicit ServedAxis(AxisDefinition definition, std::optional<Duration> ride_through = {},
                        bool is_simulated = false)
        : definition_(std::move(definition)), ride_through_(ride_through),
          stated_ride_through_(ride_through), simulated_(is_simulated), cams_(definition_),
          comparison_(detail::Comparison::of(definition_)) {}

    [[nodiscard]] const AxisDefinition& definition() const noexcept { return definition_; }

    /// These three depend on the encoder. Until it has first been seen they are the defaults.
    [[nodiscard]] const Unit& unit() const noexcept { return unit_; }
    [[nodiscard]] const AxisSettings& settings() const noexcept { return settings_; }
    [[nodiscard]] const Settings& encoder() const noexcept { return encoder_; }

    /// Of the newest sample, or of the newest good one while riding(). Never a suspect one.
    [[nodiscard]] const std::optional<Reading>& reading() const noexcept { return reading_; }
    /// The axis's own, on the newest sample.
    [[nodiscard]] Axis::Problem verdict() const noexcept { return verdict_; }
    [[nodiscard]] bool riding() const noexcept {
        return reading_ && verdict_ != Axis::Problem::none;
    }
    [[nodiscard]] const RideThrough& ride_through() const noexcept { return ride_through_; }
    /// The newest sample's; clear while there is no source.
    [[nodiscard]] Status status() const noexcept { return status_; }
    /// Counts every sample taken or lost.
    [[nodiscard]] std::uint32_t samples() const noexcept { return samples_; }
    /// At the last latch edge. Empty if that had no position, or a preset has come since.
    [[nodiscard]] std::optional<std::int64_t> latched() const noexcept { return latched_; }
    [[nodiscard]] std::uint32_t latches() const noexcept { return latches_; }

    /// Takes effect at once, and is saved in the background. It also ends `turns_lost`.
    [[nodiscard]] PresetResult preset(std::int64_t position) noexcept;
    /// Whether the last preset is on the disk, and no later write has failed.
    [[nodiscard]] bool saved() const noexcept { return saved_; }
    /// Whether it is not saved because a write has failed.
    [[nodiscard]] bool saving_fails() const;
    /// The preset in force, whoever made it.
    [[nodiscard]] const std::optional<Reference>& reference() const noexcept { return preset_; }
    [[nodiscard]] std::optional<std::int64_t> preset_position() const noexcept {
        return preset_ ? std::optional(preset_->position) : std::nullopt;
    }
    /// The Doubt bits that hold.
    [[nodiscard]] std::uint8_t doubts() const noexcept;

    [[nodiscard]] ServedCams& cams() noexcept { return cams_; }
    [[nodiscard]] const ServedCams& cams() const noexcept { return cams_; }
    /// Null without a [compare].
    [[nodiscard]] const detail::Comparison* comparison() const noexcept {
        return comparison_.get();
    }
    /// Why the two axes cannot be compared; otherwise empty.
    [[nodiscard]] const std::string& comparison_misfit() const noexcept { return misfit_; }
    /// False if they still disagree.
    [[nodiscard]] bool reset_comparison() noexcept { return !comparison_ || comparison_->reset(); }

    /// For the server: the axis that comparison() names. It must outlast this one's samples.
    void compare_with(const ServedAxis& second) noexcept { second_ = &second; }
    [[nodiscard]] const ServedAxis* second() const noexcept { return second_; }
    /// For the server, which may look at an axis without running it.
    void take_shape(const AxisFollower& follower, const Settings& encoder);
    /// `follower` and any `outputs` must last until detach().
    void attach(AxisFollower& follower, const Settings& encoder,
                detail::Outputs* outputs = nullptr);
    void detach() noexcept;
    void update(const Sample& sample) noexcept;
    void end_ride() noexcept;
    void lose_source() noexcept;

private:
    void note_preset() noexcept;
    void compare(const Sample& sample) noexcept;

    AxisDefinition definition_;
    RideThrough ride_through_;
    std::optional<Duration> stated_ride_through_;
    bool simulated_;
    ServedCams cams_;
    std::unique_ptr<detail::Comparison> comparison_;
    const ServedAxis* second_ = nullptr;
    std::string misfit_;
    unsigned attachments_ = 0;
    unsigned matched_at_ = 0;      ///< the sum of both axes' attachments
    std::optional<Time> own_good_; ///< the newest reading that its own checks passed
    AxisFollower* follower_ = nullptr;
    Unit unit_;
    AxisSettings settings_;
    Settings encoder_;
    std::optional<Reading> reading_;
    Axis::Problem verdict_ = Axis::Problem::no_source;
    Status status_;
    Time sampled_at_{};
    std::uint32_t samples_ = 0;
    std::optional<std::int64_t> latched_;
    std::uint32_t latches_ = 0;
    std::optional<Reference> preset_;
    bool turns_assumed_ = false;
    bool saved_ = true;
};

} // namespace ssimod::core
