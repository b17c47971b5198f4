// SPDX-License-Identifier: MIT
// Decides which readings to believe, and counts the turns between them. Axis, Tracker and the
// vendors' modules all follow a sensor through this.
//
// Once the readings have run smoothly for a while they make a track, and one that leaves the track
// is suspect: it moves neither the turn count nor the velocity. If a later one is back on the
// track, the suspects were corrupt. If three of them run smoothly, they are the new track.
#pragma once

#include "motion/arithmetic.hpp"
#include "motion/last_track.hpp"
#include "motion/pace.hpp"
#include "motion/tracking_filter.hpp"

#include <array>
#include <span>

namespace ssimod::motion {

// As in AxisSettings.
struct CourseSettings {
    std::int64_t modulus = 0;
    std::int64_t max_speed = 0;
    Duration max_gap = std::chrono::milliseconds(100);
    TrackerSettings tracker{};
};

class Course final {
public:
    struct Input {
        Time time{};
        std::int64_t counts = 0; // one of the modulus's possible readings
        bool missed = false;     // samples were lost or bad since the last input
        bool latch = false;      // it was taken out of turn
    };

    // Why the way from the earlier readings to this one is unknown.
    enum class Break : std::uint8_t {
        none,
        long_gap, // longer than max_gap, or than max_speed allows
        rollover, // the motion seen may have hidden one, or time went back
        jump,     // the readings went where the machine cannot have, and stayed
    };

    struct Verdict {
        Break broken = Break::none;
        bool gap = false;
        bool suspect = false;
        bool too_fast = false;    // for max_speed, or for the modulus
        bool overflow = false;    // the total would exceed 64 bits, so nothing was taken
        bool adopted = false;     // it made the two suspects before it the track: see run()
        bool false_start = false; // the reading that the count began or resumed at was corrupt
        bool latch = false;       // it was taken out of turn, and left the track as it was
    };

    // Throws Error (invalid).
    explicit Course(const CourseSettings& settings);

    [[gnu::always_inline]] const Verdict& update(Input input) noexcept {
        verdict_ = {};
        const Duration interval = elapsed(last_.time, input.time);
        std::int64_t step = difference(last_counts_, input.counts);
        if (!short_steps_.contains(step)) [[unlikely]]
            step = shortest_step(last_counts_, input.counts, modulus_);
        Point point{input.time, input.counts};
        if (modulus_ != 0 && __builtin_add_overflow(last_.total, step, &point.total)) [[unlikely]]
            return overflow({input.time, input.counts});
        if (input.missed || input.latch || interval < earliest_ || interval >= latest_)
            [[unlikely]] {
            if (!judge_time(point, input.counts, input.missed, input.latch))
                return verdict_;
        }

        last_counts_ = input.counts;
        const double dt = seconds(interval);
        const auto size = static_cast<double>(step);
        const double bend = size - slope_ * dt;
        if (std::abs(bend) > gate() || !following_) [[unlikely]]
            return weigh(point, {dt, size, bend});

        slope_ = size / dt;
        scatter_ += (std::abs(bend) - scatter_) * (1.0 / 32);
        filter_.learn_noise(bend);
        filter_.follow(point, dt, size);
        believe(point, dt, size);
        return verdict_;
    }

    // Forgets all readings, and what was learned from them.
    void reset() noexcept;
    // The next reading is to be taken as the first.
    void restart() noexcept;

    [[nodiscard]] const Verdict& verdict() const noexcept { return verdict_; }
    // The newest reading, suspect or not.
    [[nodiscard]] const Point& newest() const noexcept { return newest_; }
    // After Verdict::adopted, the two readings before the newest.
    [[nodiscard]] std::span<const Point, 2> run() const noexcept { return run_; }
    // Whether the suspects come after a gap, and so contradict nothing.
    [[nodiscard]] bool lapsed() const noexcept { return lapsed_; }
    [[nodiscard]] const TrackingFilter& filter() const noexcept { return filter_; }
    // By how many counts a reading may leave the track.
    [[nodiscard]] double tolerance() const noexcept { return least_tolerance + 5 * scatter_; }

    [[nodiscard]] std::optional<std::int64_t> predict(Time when) const noexcept {
        return suspects_ == 0 ? filter_.predict(when) : std::nullopt;
    }

private:
    // From one reading to the next. Times are in seconds, and distances in counts.
    struct Stride {
        double dt;
        double step;
        double bend; // the step, less what the stride before would give
    };

    static constexpr double least_tolerance = 3;
    static constexpr unsigned smooth_to_establish = 8;

    [[nodiscard]] bool established() const noexcept { return smooth_ >= smooth_to_establish; }
    [[nodiscard]] double gate() const noexcept {
        return std::min(least_gate_ + 5 * scatter_, widest_gate_);
    }

    // `dt` and `step` are from the anchor.
    [[gnu::always_inline]] void believe(Point point, double dt, double step) noexcept {
        if (max_speed_ > 0 && std::abs(lead_) + std::abs(step) > max_speed_ * dt) [[unlikely]]
            pursue(dt, step);
        else
            lead_ = 0;
        anchor_ = last_ = newest_ = point;
    }

    void pursue(double dt, double step) noexcept;
    void stop_following() noexcept;
    void prepare(double dt) noexcept;
    void start(Point point) noexcept;
    void glance(Point point) noexcept;
    const Verdict& overflow(Point reading) noexcept;
    bool judge_time(Point point, std::int64_t counts, bool missed, bool latch) noexcept;
    [[nodiscard]] Break judge_gap(double dt, bool gap) const noexcept;
    [[nodiscard]] Break judge_first_interval(double length, double speed) noexcept;
    [[nodiscard]] bool reachable(Point point) const noexcept;
    [[nodiscard]] std::int64_t turn_nearest(std::int64_t total, double travel) const noexcept;
    [[nodiscard]] double expected_travel(Time time) const noexcept;
    [[nodiscard]] bool outlasts_estimate(Time time) const noexcept;
    [[nodiscard]] bool runs_smoothly(const Stride& stride) const noexcept;
    [[nodiscard]] bool has_course() const noexcept;
    [[nodiscard]] bool settling() const noexcept;
    [[nodiscard]] bool strays(Point point) const noexcept;
    void note_last_track(const Stride& stride) noexcept;
    void hold_to_last_track(Point point, bool believed, bool proven) noexcept;
    const Verdict& weigh(Point point, const Stride& stride) noexcept;
    bool rejoins(Point& point, const Stride& stride) noexcept;
    bool starts_track(Point& point, const Stride& stride) noexcept;
    void establish(Point& point, const Stride& stride) noexcept;
    void lapse() noexcept;
    void suspect(Point point, const Stride& stride) noexcept;
    void adopt(Point& point) noexcept;

    std::int64_t modulus_;
    Range short_steps_;  // those with no rollover in them
    double turn_;        // the modulus; infinite if there is none
    double widest_gate_; // a share of it
    double max_speed_;
    double rollover_after_; // half a turn at that speed
    double max_gap_;

    Verdict verdict_;
    Pace pace_;
    // These follow from the pace and the state, in prepare().
    bool following_ = false; // an established track, with no suspects and no gap
    Duration earliest_{};    // while following, intervals between these need no judging
    Duration latest_{};
    double least_gate_ = 0;

    TrackingFilter filter_;
    bool started_ = false;
    Point anchor_{}; // the newest reading that was believed
    Point last_{};   // the newest periodic one
    Point newest_{};
    std::int64_t last_counts_ = 0;
    double slope_ = 0;   // up to the last reading
    double scatter_ = 0; // the mean size of the bends
    double lead_ = 0;    // over a pursuer at the highest speed

    LastTrack last_track_;
    unsigned steady_ = 0; // weighed readings in a row that hardly bent, gaps or not

    // Until the track is established.
    unsigned smooth_ = 0; // readings in a row
    std::optional<Point> first_;

    // While there are suspects.
    unsigned suspects_ = 0;
    unsigned fitting_ = 0; // those in a row that ran smoothly on from the two before
    std::array<Point, 2> run_{};
    std::array<double, 2> bends_{};
    double longest_step_ = 0;
    double unseen_ = 0;       // the time since the last reading that the axis could have reached
    double gap_speed_ = 0;    // the mean speed in the last gap
    bool lapsed_ = false;     // the estimate was too old, and the filter follows the suspects
    bool adrift_ = false;     // the anchor is of no use either
    double old_velocity_ = 0; // when it lapsed
};

} // namespace ssimod::motion
