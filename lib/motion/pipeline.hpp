// SPDX-License-Identifier: MIT
// The one way from a sensor's readings to a count of turns and a velocity, for Axis, Tracker and
// the vendors' modules:
//
//     reading ─▶ Plausibility ─▶ TurnCounter ─▶ Estimator
#pragma once

#include <ssimod/axis.hpp>

#include "motion/estimator.hpp"
#include "motion/turn_counter.hpp"

namespace ssimod::motion {

// It allocates nothing, and is copied as bytes.
class Pipeline final {
public:
    using Break = TurnCounter::Break;

    struct Verdict {
        bool suspect = false;  // it moves neither the turn count nor the velocity
        bool too_fast = false; // for max_speed, or for the modulus
        bool overflow = false; // the total would exceed 64 bits
        bool gap = false;      // samples are missing before it
        bool first = false;
        bool recounted = false; // see TurnCounter
        Break broken = Break::none;

        // Whether the way from the last reading that was believed is known.
        [[nodiscard]] bool continues() const noexcept {
            return !first && !recounted && broken == Break::none;
        }
    };

    // It takes only what concerns the counts from `settings`, which validated() has passed.
    explicit Pipeline(const AxisSettings& settings, const SensorError* error = nullptr) noexcept;

    // For a good sample. `counts` is one of the modulus's possible readings.
    const Verdict& update(const Sample& sample, std::int64_t counts) noexcept;
    // For a bad one.
    void skip() noexcept { skipped_ = true; }
    // The next reading is to be taken as the first. What is known of the sensor is kept.
    void restart() noexcept;

    // Of the newest reading, suspect or not.
    [[nodiscard]] const Verdict& verdict() const noexcept { return verdict_; }
    [[nodiscard]] const Point& newest() const noexcept { return newest_; }
    // Whether a suspect was within reach, and is doubted only because the line has been bad.
    [[nodiscard]] bool only_doubted() const noexcept {
        return within_reach_ && check_.state() == Plausibility::State::doubting;
    }
    // Whether no reading has been borne out yet.
    [[nodiscard]] bool starting() const noexcept { return !confirmed_; }

    [[nodiscard]] const Estimator& estimator() const noexcept { return estimator_; }
    [[nodiscard]] std::optional<std::int64_t> predict(Time when) const noexcept {
        return verdict_.suspect ? std::nullopt : estimator_.predict(when);
    }
    [[nodiscard]] detail::Outlook outlook() const noexcept { return estimator_.outlook(sensor_); }
    // What noise may add to a step, in counts.
    [[nodiscard]] double tolerance() const noexcept;

private:
    Plausibility::Sensor allowances(Status status) noexcept;
    Break time_sample(const Sample& sample, double step) noexcept;

    Plausibility::Limits limits_;
    double max_gap_;
    double stated_noise_;
    SensorModel sensor_;
    Plausibility check_{limits_};
    TurnCounter turns_{limits_.modulus, limits_.max_speed, max_gap_};
    Estimator estimator_;

    Verdict verdict_;
    bool skipped_ = false;
    bool confirmed_ = false;
    bool time_in_doubt_ = false;
    bool within_reach_ = false; // of the newest suspect
    std::int64_t counts_ = 0;   // of the newest reading
    Point newest_{};
    Time periodic_{}; // of the newest that no latch asked for
};

} // namespace ssimod::motion
