// SPDX-License-Identifier: MIT
// Decides whether the machine can have got to a reading.
//
// A machine may stop dead, against an end stop, but gains speed no faster than its highest
// acceleration. So a reading is plausible if it lies between standing still and carrying on, give
// or take that acceleration and the noise. One that is not is suspect, and changes nothing. If the
// suspects go on to agree with each other, they were the truth, and the check resumes from them.
#pragma once

#include "motion/arithmetic.hpp"

#include <cmath>

namespace ssimod::motion {

// Times are in seconds, and distances in counts.
class Plausibility final {
public:
    // So many readings that agree confirm each other, since coarse or slow sampling cannot show
    // more.
    static constexpr unsigned always_enough = 8;

    struct Limits {
        std::int64_t modulus = 0;
        double max_speed = HUGE_VAL;
        double max_acceleration = HUGE_VAL;
        unsigned agreeing_to_start = 1;
        unsigned agreeing_to_resume = 3;
    };

    // What is known of the sensor and its sampling.
    struct Sensor {
        double period = 0;
        double tolerance = 0;   // what noise may add to a step
        double repeats_for = 0; // see UpdateTime
        double age_spread = 0;
        bool known = true;
        double time_doubt = 0; // of this reading or the last, as the driver says
    };

    struct Reading {
        std::int64_t counts = 0;
        double dt = 0;    // since the reading before, believed or not
        bool gap = false; // samples are missing in between
        bool after_bad_frame = false;
    };

    enum class State : std::uint8_t {
        empty,
        starting,  // no speed is known yet, so only max_speed can be checked
        following, // each reading is held against the last that was believed
        doubting,  // the line has been bad for a while, and only readings that agree are believed
    };

    struct Verdict {
        bool believed = false;
        bool resumed = false;   // by the readings of run()
        bool confirmed = false; // it and the readings before it agree
        bool certain = false;   // the machine cannot have reached it in any other turn
        bool too_fast = false;  // for max_speed, or `aliased`
        bool aliased = false;   // over half a turn a sample, so a sudden stop could not be told
        // From the last reading that was believed; after `resumed`, to the first of run().
        std::int64_t step = 0;
        double excess = 0; // by which that step was impossible
    };

    // The newest readings that agree, as steps from the first of them.
    struct Run {
        unsigned length = 0;
        std::int64_t first = 0; // its counts
        std::int64_t travel = 0;
        double duration = 0;
        double last_velocity = 0;
        bool waiting = false; // through a repeat
        double odds = 1;      // that random words would agree so well

        [[nodiscard]] double velocity() const noexcept {
            return static_cast<double>(travel) / duration;
        }
    };

    explicit Plausibility(const Limits& limits) noexcept : limits_(limits) {}

    Verdict judge(const Reading& reading, const Sensor& sensor) noexcept;

    [[nodiscard]] State state() const noexcept { return state_; }
    [[nodiscard]] const Run& run() const noexcept { return run_; }
    [[nodiscard]] double velocity() const noexcept { return up_ - down_; }
    [[nodiscard]] bool checks_acceleration() const noexcept {
        return limits_.max_acceleration != HUGE_VAL;
    }

private:
    void extend_run(const Reading& reading, const Sensor& sensor) noexcept;
    [[nodiscard]] Verdict reach(std::int64_t counts, double since, bool gap,
                                const Sensor& sensor) const noexcept;
    void believe(std::int64_t counts, double step, double slew, const Sensor& sensor) noexcept;
    [[nodiscard]] bool outruns_pursuer(double step, double dt, const Sensor& sensor) noexcept;

    Limits limits_;
    double turn_ = limits_.modulus == 0 ? HUGE_VAL : static_cast<double>(limits_.modulus);
    State state_ = State::empty;

    // Of the last reading that was believed.
    std::int64_t counts_ = 0;
    double since_ = 0;
    double held_ = 0;      // how long its value had stood by then
    double age_ = 0;       // how much of that the sensor explains
    double interval_ = 0;  // of the step to it
    double last_step_ = 0; // its size
    double up_ = 0;        // the speed each way, which a corrupt reading cannot change much
    double down_ = 0;
    double lead_ = 0;     // over a pursuer at max_speed
    bool alone_ = false;  // it came after a long gap
    bool spoilt_ = false; // a frame since then was bad or suspect

    std::int64_t newest_ = 0;
    double bend_ = 0; // from the line through the two readings before it
    Run run_;
};

} // namespace ssimod::motion
