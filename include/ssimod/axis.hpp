// SPDX-License-Identifier: MIT
/// \file
/// Samples in, machine positions out: jump check, unwrapping, scale, preset, velocity and latch.
#pragma once

#include <ssimod/comparator.hpp>
#include <ssimod/export.hpp>
#include <ssimod/sample.hpp>
#include <ssimod/scale.hpp>
#include <ssimod/time.hpp>
#include <ssimod/tracker.hpp>
#include <ssimod/version.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

namespace ssimod {

/// position = (counts − reference counts) × scale, negated if reversed, rounded down, plus the
/// reference position, wrapped to the period.
struct AxisSettings {
    Scale scale{};
    bool reversed = false;
    /// The position at 0 counts, until there is a preset.
    std::int64_t offset = 0;
    /// The number of counts at which the encoder rolls over; 0 if it never does.
    std::int64_t modulus = 0;
    /// The position runs from 0 to period − 1, as on a rotary table; 0 if it does not wrap.
    std::int64_t period = 0;
    /// A promise that the axis stays within half the modulus of where it was preset. Leaving
    /// that is out_of_range.
    bool limited_travel = false;
    /// The most counts moved per sample, for a JumpCheck; 0 checks nothing.
    std::int64_t jump_limit = 0;
    /// The most counts moved per second. A faster reading is too_fast. It also tells whether a gap
    /// can hide a rollover; if it is 0, the last velocity and `max_gap` decide that.
    std::int64_t max_speed = 0;
    /// Without `max_speed`, a longer gap between good samples may hide a rollover.
    Duration max_gap = std::chrono::milliseconds(100);
    /// Older samples are stale: position_at() neither predicts from them nor bridges such a gap.
    Duration max_age = std::chrono::milliseconds(50);
    /// How many samples position_at() can look back.
    std::size_t history = 1024;
    TrackerSettings tracker{};
    /// If above zero, Motion::velocity comes from a WindowVelocity this long, not the tracker.
    Duration velocity_window{};
    /// The two ends of the travel, as positions; one outside them is out_of_range. With a modulus
    /// it must be the shorter, and takes the place of `limited_travel`. It excludes a period.
    std::optional<Limits> travel{};
    /// A promise that the axis moves less than a quarter of the modulus while nothing reads it. An
    /// axis that counts turns can then keep its preset: save reference() whenever it changes.
    bool keep_turns = false;
    /// In counts/s². A reading that it cannot explain is suspect; 0 turns that check off. By
    /// default it is 2,000 times the modulus, or without one 2·10⁹, which is 100 m/s² at 50 nm.
    std::optional<double> max_acceleration{};
    /// How often the sensor renews its value; 0 learns it, up to 16 ms.
    Duration update_time{};
    /// How old a value is when the sensor sends it. Reading::time is that much before the sample's.
    Duration sensor_delay{};
    /// Where the period begins, as at −180°: above −period, and at most 0.
    std::int64_t period_start = 0;
};

/// In scaled units.
struct Reading {
    Time time{};
    std::int64_t position = 0;
    /// Empty at the first sample, at the first after a long gap, and in a first velocity window.
    std::optional<Motion> motion{};
    /// The position at `latch_time`; empty without one, or if position_at() would refuse.
    std::optional<std::int64_t> latch_position{};
    /// The first reading after preset(), restore() or reset(): the step to it is no movement.
    bool rebased = false;
    /// The sample's warning and latch level, and the other latch bits if there is a `latch_time`.
    Status status{};
    /// Of a latch edge. One whose frame was bad or suspect comes with the next sound reading.
    std::optional<Time> latch_time{};
    /// False until preset() or restore(): the position is only the scaled counts plus the offset.
    bool referenced = false;
    /// The machine cannot have got to this position, or the line has only just come back; the next
    /// readings tell whether it is true. Comparators and `motion` wait for them.
    bool suspect = false;
    /// Samples are missing since the last reading, so the axis may have been anywhere meanwhile.
    bool after_gap = false;
    /// It is not even known that the axis passed what lies between the last reading and this.
    bool path_unknown = false;
    /// With `keep_turns` and no `max_speed`: after a long gap, the axis was taken to be in the
    /// nearest turn, which nothing proves. It lasts until the next preset() or restore().
    bool turns_assumed = false;
};

/// The encoder read `counts` where the machine is at `position`.
struct Reference {
    std::int64_t counts = 0;
    std::int64_t position = 0;
    /// With AxisSettings::keep_turns, the counts moved since then, to within a sixteenth of the
    /// modulus. Empty if the turns were lost.
    std::optional<std::int64_t> travelled = 0;

    friend constexpr bool operator==(Reference, Reference) = default;
};

namespace detail {
class Correction;
class Eccentricity;
struct Count;
struct Outlook;
} // namespace detail

/// One thread at a time. Nothing marked noexcept allocates, blocks or reads a clock.
class SSIMOD_API Axis final {
public:
    enum class Problem {
        none,
        starting,        ///< no sample yet, or none that the jump check could confirm
        bad_frame,       ///< see the status; as a verdict(), also suspect after bad frames
        jump,            ///< refused by the jump check; as a verdict(), also suspect
        out_of_range,    ///< outside the modulus or the travel, or the position exceeds 64 bits
        turns_lost,      ///< a rollover may have been missed; lasts until preset() or reset()
        too_fast,        ///< above `max_speed`, or half the modulus a sample
        preset_unusable, ///< of a named axis: its stored preset does not fit, or cannot be read
        no_source,       ///< on a bus: the encoder is absent or silent
        no_preset,       ///< of a named axis with `require_preset`: it has none
        disagrees,       ///< of a named axis: the one in its `[compare]` does not bear it out
    };

    /// Throws Error (invalid).
    explicit Axis(const AxisSettings& settings = {});
    /// For ssimod's own use.
    Axis(const AxisSettings& settings, detail::Correction correction);
    Axis(const AxisSettings& settings, detail::Correction correction,
         detail::Eccentricity eccentricity);
    Axis(Axis&&) noexcept;
    Axis& operator=(Axis&&) noexcept;
    ~Axis();

    /// Give it every sample, bad ones too. Empty if this one yields no position; see problem().
    std::optional<Reading> update(const Sample& sample) noexcept;

    /// Why the newest sample gave no position.
    [[nodiscard]] Problem problem() const noexcept;
    /// Why a machine must not move on the newest sample: problem(), or `jump` if it is suspect,
    /// or `bad_frame` if only bad frames before it make it so. This is what a named axis, the
    /// command and every bus go by.
    [[nodiscard]] Problem verdict() const noexcept;

    /// The position at a past or near future instant. Empty before the history, within a gap,
    /// outside the travel, where Tracker::predict() refuses, or if it would be predicted from a
    /// sample that is stale at `now`.
    [[nodiscard]] std::optional<std::int64_t> position_at(Time when, Time now) const noexcept;

    /// Calls the place of the newest sample `position`; velocity is unaffected. False, and
    /// nothing changes, if that sample was refused or is suspect, or if `position` is
    /// outside the travel. It ends `turns_lost`, and being outside the travel.
    [[nodiscard]] bool preset(std::int64_t position) noexcept;
    /// The same, but also false if that sample is older than `max_age` at `now`. Use this one on a
    /// live source, with Source::read_newest().
    [[nodiscard]] bool preset(std::int64_t position, Time now) noexcept;

    /// What the last preset() or restore() established.
    [[nodiscard]] std::optional<Reference> reference() const noexcept;

    /// Brings back an earlier reference(). Throws Error (invalid), changing nothing, unless the
    /// axis is absolute() or keeps its turns, and the counts fit the modulus.
    void restore(Reference reference);

    /// Whether one reading tells the position, with no turns to count: there is no modulus, or
    /// travel is limited, or the scaled modulus is a whole number of periods.
    [[nodiscard]] bool absolute() const noexcept;

    /// Forgets all samples, the turns and the preset.
    void reset() noexcept;

    /// As given to the constructor.
    [[nodiscard]] const AxisSettings& settings() const noexcept;

    /// For ssimod's own use.
    [[nodiscard]] detail::Count count() const noexcept;
    [[nodiscard]] detail::Outlook outlook() const noexcept;

private:
    struct Impl;
    std::unique_ptr<Impl> impl_;
};

/// A phrase for a user. Any thread.
[[nodiscard]] SSIMOD_API std::string_view describe(Axis::Problem problem) noexcept;

} // namespace ssimod
