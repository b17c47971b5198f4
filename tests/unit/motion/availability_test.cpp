// SPDX-License-Identifier: MIT
// Both errors of the plausibility check: positions withheld from a healthy machine, and corrupt
// ones given. bench-availability runs more rates and seeds.
#include "healthy_machines.hpp"
#include "samples.hpp"

#include <gtest/gtest.h>

#include <bit>

namespace ssimod::test {
namespace {

constexpr Resolution five_microns = resolutions[1];
constexpr Resolution one_micron = resolutions[2];

Availability availability(const Move& move, const SensorModel& model, double duration,
                          std::int64_t max_speed = 0) {
    AxisSettings settings = model.scale.settings();
    settings.max_speed = max_speed;
    Availability found;
    found.run({move, model, 1}, settings, duration);
    EXPECT_EQ(found.wrong, 0U);
    return found;
}

class OnEachResolution : public testing::TestWithParam<Resolution> {};

TEST_P(OnEachResolution, AHealthyMachineHasEveryPosition) {
    for (const auto& [name, move] : healthy_moves(GetParam().rotary)) {
        for (const SensorModel& model : {SensorModel{GetParam(), 250},
                                         {GetParam(), 1000, 0, 1},
                                         {GetParam(), 1000, 0, 0, 5e-6},
                                         {GetParam(), 20000}})
            EXPECT_EQ(availability(move, model, model.rate > 1000 ? 0.45 : 1.2).withheld, 0U)
                << name << " at " << model.rate << " Hz";
    }
}

// One stamp in some 20,000 is a whole period early, and the step after it all but vanishes.
TEST_P(OnEachResolution, EarlyTimeStampsCostNoPositionAtTheHighestRate) {
    const Move move = GetParam().rotary ? servo(10, 100) : servo(1, 10);
    EXPECT_EQ(availability(move, {GetParam(), 20000, 0, 0, 5e-6}, 6).withheld, 0U);
}

TEST_P(OnEachResolution, ASlowSensorIsRiddenThroughAndHasItsVelocity) {
    const bool rotary = GetParam().rotary;
    for (const auto& [rate, update_time] : {std::pair{250.0, 0.5e-3},
                                            {250, 4.03e-3},
                                            {1000, 0.7e-3},
                                            {1000, 0.97e-3},
                                            {1000, 1.03e-3},
                                            {1000, 1.5e-3},
                                            {1000, 2.5e-3},
                                            {1000, 12e-3},
                                            {10000, 12e-3}}) {
        SCOPED_TRACE(testing::Message() << update_time << " s at " << rate << " Hz");
        const SensorModel model{GetParam(), rate, update_time};
        const Availability found =
            availability(rotary ? servo(10, 100) : servo(1, 10), model, 2000 / rate);
        EXPECT_LE(found.withheld, found.samples / 1000);
        EXPECT_LE(found.longest_outage, 3U);
        const Cruise cruise(model, rotary ? 5 : 0.25, 0.1, 1);
        EXPECT_LE(cruise.error, 0.05);
        EXPECT_EQ(cruise.zeros, 0U);
    }
}

// The limit is that of pipeline.md: the acceleration over two periods and the update time, 20
// counts, and the travel in one and a half periods more.
TEST_P(OnEachResolution, AFlippedBitBeyondTheStatedLimitIsNeverAValue) {
    const AxisSettings settings = GetParam().settings();
    for (const auto& [rate, update_time] :
         {std::pair{250.0, 0.0}, {1000, 0}, {20000, 0}, {1000, 4.03e-3}}) {
        MachineRun machine(GetParam().rotary ? servo(10, 100) : servo(1, 10),
                           {GetParam(), rate, update_time}, 2);
        Axis axis(settings);
        Dice dice(3);
        const double unseen = 2 / rate + update_time;
        int beyond = 0;
        for (int count = 0, last_flip = 0; count < 9000; ++count) {
            Sample sample = machine.next();
            const bool flips = count > last_flip + 16 && dice.chance(0.2);
            const std::int64_t error =
                std::int64_t{1} << dice.below(
                    settings.modulus == 0
                        ? 28
                        : std::countr_zero(static_cast<std::uint64_t>(settings.modulus)));
            *sample.position ^= flips ? error : 0;
            const auto reading = axis.update(sample);
            const bool given = axis.verdict() == Axis::Problem::none;
            const double speed =
                std::max(std::abs(machine.velocity()), std::abs(machine.velocity(unseen)));
            if (flips && static_cast<double>(error) > *settings.max_acceleration * unseen * unseen +
                                                          20 + speed * (unseen + 1.5 / rate)) {
                ++beyond;
                ASSERT_FALSE(given) << error << " at " << machine.time << " s, " << rate << " Hz";
            } else if (!flips) {
                ASSERT_TRUE(given || count <= last_flip + 3 + update_time * rate)
                    << machine.time << " s, " << rate << " Hz";
                ASSERT_TRUE(!given || reading->position == machine.counts) << machine.time;
            }
            last_flip = flips ? count : last_flip;
        }
        EXPECT_GT(beyond, 20) << rate;
    }
}

TEST_P(OnEachResolution, AnySensorIsSoonBelievedAgainAfterBadFrames) {
    for (const double update_ms : {0.0, 0.7, 1.03, 1.5, 2.0, 2.2, 2.5, 3.0, 4.03, 12.0}) {
        MachineRun machine(GetParam().rotary ? servo(5, 100) : servo(1, 10),
                           {GetParam(), 1000, update_ms * 1e-3}, 4);
        Axis axis(GetParam().settings());
        for (int count = 0; count < 1000; ++count) {
            const Sample sample = machine.next();
            const bool spoilt = count % 50 >= 45;
            const auto reading = axis.update(spoilt ? bad(sample.time.time_since_epoch()) : sample);
            if (count > 50 && !spoilt && count % 50 >= 16) {
                ASSERT_EQ(axis.verdict(), Axis::Problem::none) << update_ms << " ms, " << count;
                ASSERT_EQ(reading->position, machine.counts);
            }
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Availability, OnEachResolution, testing::ValuesIn(resolutions));

TEST(Availability, HeavyTailsWithholdUnderOneInTenThousand) {
    for (const Resolution& scale : {resolutions[0], resolutions[4]}) {
        const Availability found = availability(servo(1, 10), {scale, 1000, 0, 1, 0, true}, 60);
        EXPECT_LT(found.withheld, found.samples / 10000) << scale.name;
    }
}

TEST(Availability, ASlowSensorAtSpeedHasEveryPositionAlsoWithAHighestSpeed) {
    for (const auto& [model, speed] : {std::pair{SensorModel{five_microns, 1000, 4.03e-3}, 0.25},
                                       {SensorModel{one_micron, 5000, 1.03e-3}, 0.5}}) {
        for (const double limit : {0.0, 3 * speed * model.scale.counts})
            EXPECT_EQ(availability(servo(speed, 5, 0, 1), model, 2, std::llround(limit)).withheld,
                      0U);
    }
}

TEST(Availability, ADeadStopAtALowRateKeepsTheTurns) {
    const Move stop = [](double time) { return Truth{7 * std::min(time, 1.0)}; };
    EXPECT_EQ(availability(stop, {resolutions[4], 100}, 2, 8 * 8192).withheld, 0U);
}

TEST(Availability, AnAbsoluteAxisIsRightAtTheNextGoodReading) {
    for (unsigned seed = 0; seed < 500; ++seed) {
        Dice dice(seed);
        const int good = seed % 2 == 0 ? 3 : 30;
        Axis axis({.modulus = 8192, .limited_travel = true});
        feed(axis, Positions(good, 100));
        feed(axis, {dice.below(8192), dice.below(8192)}, good * 1ms);
        ASSERT_EQ(feed(axis, Positions(12, 100), (good + 2) * 1ms), Positions(12, 100)) << seed;
    }
}

TEST(Availability, TheCheckCanBeSetOrSwitchedOff) {
    for (const auto& [limit, suspect] : {std::pair{1e6, true}, {1e9, false}, {0.0, false}}) {
        Axis axis({.max_acceleration = limit});
        feed(axis, Positions(20, 0));
        EXPECT_EQ(axis.update(good(20ms, 500)).value().suspect, suspect) << limit;
        EXPECT_EQ(axis.verdict(), suspect ? Axis::Problem::jump : Axis::Problem::none);
        EXPECT_EQ(axis.problem(), Axis::Problem::none);
    }
}

TEST(Availability, AReadingThatOnlyFollowsBadFramesIsNoJump) {
    using Problem = Axis::Problem;
    const auto verdicts = [](const Positions& readings) {
        Axis axis({.max_acceleration = 1e6});
        feed(axis, Positions(20, 0));
        std::vector<Problem> found;
        for (Duration time = 20ms; const auto& counts : readings) {
            feed(axis, {counts}, std::exchange(time, time + 1ms));
            if (counts)
                found.push_back(axis.verdict());
        }
        return found;
    };
    EXPECT_EQ(verdicts({{}, {}, {}, {}, 0, 0, 0}),
              (std::vector{Problem::bad_frame, Problem::bad_frame, Problem::none}));
    EXPECT_EQ(verdicts({{}, {}, {}, {}, 5000}), std::vector{Problem::jump});
    EXPECT_EQ(verdicts({{}, 5000, 0}), (std::vector{Problem::jump, Problem::none}));
    EXPECT_EQ(verdicts({5000, 9000, 700, 3000, 0}), std::vector(5, Problem::jump));
}

TEST(Availability, TwoReadingsWithOneTimeAreNotSuspectWithoutLimits) {
    Axis axis({.max_acceleration = 0});
    feed(axis, Positions(20, 7));
    EXPECT_FALSE(axis.update(good(19ms, 7)).value().suspect);
}

TEST(Availability, ATimeThatIsInDoubtCostsNoPosition) {
    Axis axis({.max_speed = 1'100'000, .max_acceleration = 1e8});
    for (int count = 0; count < 400; ++count) {
        const int late_us = count < 100 ? 0 : 400;
        Sample sample = good(count * 50us, count * 50 + late_us);
        sample.status.bits = count >= 100 ? Status::time_in_doubt : 0U;
        axis.update(sample);
        ASSERT_EQ(axis.verdict(), Axis::Problem::none) << count;
    }
}

TEST(Availability, TheSameBitFlippedTwiceIsNoStair) {
    Axis axis({.max_acceleration = 1e8});
    feed(axis, Positions(50, 0));
    EXPECT_TRUE(axis.update(good(50ms, 4096)).value().suspect);
    EXPECT_TRUE(axis.update(good(51ms, 4096)).value().suspect);
    EXPECT_FALSE(axis.update(good(52ms, 0)).value().suspect);
}

TEST(Availability, NoiseThatSetsInIsSoonLearned) {
    Axis axis({.max_acceleration = 1e6});
    feed(axis, Positions(500, 0));
    Dice dice(1);
    int withheld = 0;
    for (int count = 500; count < 2000; ++count) {
        axis.update(good(count * 1ms, std::llround(dice.normal(8))));
        withheld += count >= 1000 && axis.verdict() != Axis::Problem::none ? 1 : 0;
    }
    EXPECT_EQ(withheld, 0);
}

// As a Banner LT7 sends when it is read as its manual advises.
TEST(SlowSensor, ThatClimbsInEveryTwelfthRowHasItsTrueVelocity) {
    for (const Duration stated : {0ms, 12ms}) {
        Axis axis({.update_time = stated});
        for (int row = 0; row < 1000; ++row) {
            const Reading reading = axis.update(good(row * 1ms, row / 12 * 120)).value();
            ASSERT_FALSE(reading.suspect);
            if (row >= 24) {
                ASSERT_NEAR(reading.motion.value().velocity, 10000, 1) << row;
            }
        }
    }
}

TEST(SlowSensor, KeepsItsVelocityThroughAFlippedLowBit) {
    for (const Duration stated : {0ms, 12ms}) {
        for (const int error : {-16, -4, -2, -1, 1, 2, 4, 16}) {
            for (int flipped = 240; flipped < 252; ++flipped) {
                SCOPED_TRACE(testing::Message() << error << " counts in row " << flipped);
                Axis axis({.update_time = stated});
                for (int row = 0; row < 300; ++row) {
                    const int counts = row / 12 * 120 + (row == flipped ? error : 0);
                    const Reading reading = axis.update(good(row * 1ms, counts)).value();
                    // A new value's own error cannot be told from motion.
                    if (row >= 24) {
                        ASSERT_NEAR(reading.motion.value().velocity, 10000,
                                    flipped == 240 ? 4 * std::abs(error) / 0.012 : 1)
                            << row;
                    }
                }
            }
        }
    }
}

TEST(SlowSensor, HasNoSpikeInItsVelocityAfterBadFrames) {
    for (int gap = 200; gap < 212; ++gap) {
        Axis axis;
        for (int row = 0; row < 300; ++row) {
            const bool lost = row >= gap && row < gap + 6;
            const auto reading =
                axis.update(lost ? bad(row * 1ms) : good(row * 1ms, row / 12 * 120));
            if (row > 100 && reading && reading->motion) {
                ASSERT_LT(reading->motion->velocity, 15'000) << gap << ' ' << row;
            }
        }
    }
}

TEST(SlowSensor, LosesNoPositionAtItsFirstLongerStair) {
    const Move move = servo(2, 30, 0.02);
    for (Duration phase = 0us; phase < 1ms; phase += 50us) {
        Axis axis({.max_acceleration = 1e8});
        for (int row = 0; row < 280; ++row) {
            // The intervals grow a little, so that four repeats outlast any stair so far.
            const Duration time = row * 1ms + row * row * 1ns;
            const auto renewals = static_cast<double>((time + phase) / 4030us);
            axis.update(good(time, std::llround(move(renewals * 4.03e-3).position * 1e6)));
            ASSERT_TRUE(row < 80 || axis.verdict() == Axis::Problem::none) << row;
        }
    }
}

TEST(SlowSensor, ComesToRestWhenItsValueStands) {
    Axis axis;
    for (int row = 0; row < 600; ++row) {
        const auto motion =
            axis.update(good(row * 1ms, std::min(row, 300) / 12 * 120)).value().motion;
        ASSERT_TRUE(row < 400 || std::abs(motion.value().velocity) < 100) << row;
        ASSERT_TRUE(row < 500 || motion.value().standstill) << row;
    }
}

TEST(SlowSensor, WithADelayGivesPositionsAtTheirTrueTimes) {
    Axis axis({.sensor_delay = 2500us});
    const auto sent_at = [](Duration time) { return (time - 2500us) / 1us; };
    for (Duration time = 10ms; time < 100ms; time += 1ms)
        ASSERT_EQ(axis.update(good(time, sent_at(time))).value().time, at(time - 2500us));
    EXPECT_EQ(axis.position_at(at(50ms), at(99ms)), 50000);
    EXPECT_EQ(axis.position_at(at(99ms), at(99ms)), 99000);

    EXPECT_FALSE(axis.update(latched(99300us, sent_at(99300us), 99200us)).value().latch_time);
    EXPECT_FALSE(axis.update(good(100ms, sent_at(100ms))).value().latch_time);
    EXPECT_FALSE(axis.update(good(101ms, sent_at(101ms))).value().latch_time);
    EXPECT_EQ(axis.update(good(102ms, sent_at(102ms))).value().latch_position, 99200);
}

} // namespace
} // namespace ssimod::test
