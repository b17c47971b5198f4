// SPDX-License-Identifier: MIT
// Corrupt frames, broken limits, gaps and noise, one case at a time.
#include "bursts.hpp"
#include "motions.hpp"
#include "samples.hpp"

#include <ssimod/comparator.hpp>
#include <ssimod/controller_clock.hpp>
#include <ssimod/error.hpp>

#include <gtest/gtest.h>

namespace ssimod::test {
namespace {

// An axis that is read each millisecond.
struct Rig {
    explicit Rig(const AxisSettings& settings = {}, std::int64_t start = 0)
        : axis(settings), counts(start) {}

    std::optional<Reading> read(std::int64_t value) {
        return axis.update(good(time += 1ms, wrapped(value, axis.settings().modulus)));
    }
    std::optional<Reading> move(std::int64_t step, int samples) {
        std::optional<Reading> last;
        for (int sample = 0; sample < samples; ++sample)
            last = read(counts += step);
        return last;
    }
    void bad_frames(int samples, std::int64_t step = 0) {
        for (int sample = 0; sample < samples; ++sample, counts += step)
            EXPECT_FALSE(axis.update(bad(time += 1ms)));
    }
    [[nodiscard]] std::optional<std::int64_t> ahead(Duration by) const {
        return axis.position_at(at(time + by), at(time));
    }

    Axis axis;
    std::int64_t counts;
    Duration time{};
};

TEST(CorruptFrame, AFlippedTopBitAtTheStartLeavesNoOffset) {
    const Positions readings{100, 4196, 100};
    EXPECT_EQ(through({.modulus = 8192, .limited_travel = true}, readings).back(), 100);
    EXPECT_EQ(through({.modulus = 8192}, readings).back(), 100);
    EXPECT_EQ(through({.modulus = 8192, .max_speed = 400000}, readings),
              (Positions{100, none, 100}));
}

TEST(CorruptFrame, NorDoesOneAmongTheFirstSamplesOfAMove) {
    for (const AxisSettings& settings : {AxisSettings{.modulus = 8192},
                                         {.modulus = 8192, .limited_travel = true},
                                         {.modulus = 8192, .max_speed = 400000}}) {
        for (int before = 1; before < 12; ++before) {
            for (const int step : {-30, 0, 1, 30}) {
                Rig rig(settings, 2000);
                rig.move(step, before);
                rig.read((rig.counts += step) ^ 4096);
                const auto reading = rig.move(step, 20);
                EXPECT_EQ(position(reading), rig.counts) << before << " at " << step;
            }
        }
    }
}

TEST(CorruptFrame, IsSuspectAndMovesNeitherVelocityNorComparator) {
    Rig rig;
    Cam cam({.window = {2000, 3000}});
    cam.update(rig.move(10, 50).value());
    const Reading corrupt = rig.read((rig.counts += 10) ^ 4096).value();
    EXPECT_TRUE(corrupt.suspect);
    EXPECT_NEAR(corrupt.motion.value().velocity, 10000, 1e-6);
    EXPECT_FALSE(rig.axis.preset(0));
    EXPECT_EQ(rig.ahead(1ms), none);
    cam.update(corrupt);
    const Reading next = rig.move(10, 1).value();
    cam.update(next);
    EXPECT_FALSE(next.suspect);
    EXPECT_FALSE(cam.fired());
    EXPECT_EQ(rig.ahead(-1ms), 510);
}

TEST(CorruptFrame, ARealStepIsACrossingTwoSamplesLater) {
    Rig rig;
    Threshold threshold({.level = 300});
    threshold.update(rig.move(0, 50).value());
    EXPECT_FALSE(threshold.update(rig.move(50000, 1).value()));
    EXPECT_FALSE(threshold.update(rig.move(0, 1).value()));
    EXPECT_TRUE(threshold.update(rig.move(0, 1).value()));
}

TEST(CorruptFrame, ABurstOfRandomWordsLeavesNoOffsetUnflagged) {
    for (unsigned seed = 0; seed < 200; ++seed) {
        Dice dice(seed);
        Rig rig({.modulus = 8192});
        const int step = dice.below(200) - 100;
        const unsigned length = 1 + seed % 12;
        rig.move(step, 20);
        const std::int64_t offset = rig.move(step, 1).value().position - rig.counts;
        for (unsigned word = 0; word < length; ++word, rig.counts += step)
            rig.read(dice.below(8192));
        const auto reading = rig.move(step, 20);
        EXPECT_TRUE(reading ? reading->position == rig.counts + offset : length > 3) << seed;
    }
}

TEST(CorruptFrame, WordsThatPassForAMoveCannotLeadRoundATurn) {
    Rig rig({.modulus = 8192}, 5059);
    rig.move(0, 30);
    for (const int word : {5412, 6051, 7179, 539})
        rig.read(word);
    EXPECT_EQ(position(rig.move(0, 20)), 5059);
}

TEST(CorruptFrame, NoBurstMiscountsATurn) {
    for (std::size_t kind = 0; kind < BurstTrial::names.size(); ++kind) {
        int kept = 0;
        for (unsigned seed = 0; seed < 200; ++seed) {
            const BurstTrial trial(static_cast<BurstTrial::Kind>(kind), seed);
            EXPECT_FALSE(trial.miscounted) << BurstTrial::names.at(kind) << ", seed " << seed;
            kept += trial.lost_turns ? 0 : 1;
        }
        EXPECT_GT(kept, 150) << BurstTrial::names.at(kind);
    }
}

// Here the flipped words happen to agree, a quarter or half of a turn from the truth.
TEST(CorruptFrame, FlippedBitsThatAgreeMiscountNoTurn) {
    for (const unsigned seed : {91082413U, 91112651U, 91115457U, 91137097U, 91146543U})
        EXPECT_FALSE(BurstTrial(BurstTrial::flipped_bits, seed).miscounted) << seed;
}

TEST(CorruptFrame, ThreeNeighbouringBitsInTurnAreNoParabola) {
    Rig rig({.max_acceleration = 1e8});
    rig.move(0, 50);
    for (const std::int64_t bit : {1 << 16, 1 << 17, 1 << 18})
        EXPECT_TRUE(rig.read(bit).value().suspect) << bit;
}

TEST(CorruptFrame, AStuckTopBitLosesTheTurns) {
    Rig rig({.modulus = 8192});
    rig.move(1, 50);
    rig.counts += 4096;
    EXPECT_FALSE(rig.move(1, 10));
    EXPECT_EQ(rig.axis.problem(), Axis::Problem::turns_lost);
}

// At 100 Hz, half the modulus a sample is 409,600 counts/s.
TEST(StatedLimit, ARunUpPastItIsAProblemAndNeverAWrongNumber) {
    for (const AxisSettings& settings : {AxisSettings{.modulus = 8192, .max_speed = 400000},
                                         {.modulus = 8192, .period = 8192, .max_speed = 400000},
                                         {.modulus = 8192}}) {
        for (const std::int64_t gain : {5, 50, 300}) {
            Axis axis(settings);
            std::int64_t counts = 0;
            for (std::int64_t sample = 0; sample < 1000; ++sample) {
                const std::int64_t step = std::min<std::int64_t>(sample * gain, 4500);
                counts += step;
                const auto reading = axis.update(good(sample * 10ms, counts % 8192));
                if (step > (settings.max_speed != 0 ? 4000 : 4096)) {
                    ASSERT_FALSE(reading) << gain << ", " << sample;
                } else {
                    ASSERT_EQ(position(reading), wrapped(counts, settings.period)) << gain;
                }
            }
        }
    }
}

TEST(StatedLimit, ASlightExcessOfALowSpeedShowsAndEnds) {
    Rig rig({.max_speed = 1000});
    EXPECT_TRUE(rig.move(1, 100));
    for (int pair = 0; pair < 5; ++pair) {
        rig.move(2, 1);
        rig.move(1, 1);
    }
    EXPECT_EQ(rig.axis.problem(), Axis::Problem::too_fast);
    EXPECT_EQ(position(rig.move(0, 3)), 115);
}

TEST(StatedLimit, AnExcessOfSpeedOutlastsTwoCorruptFrames) {
    for (const std::int64_t error : {32, 64, 128}) {
        Rig rig({.max_speed = 200'000, .max_acceleration = 2e6});
        for (std::int64_t step = 0; step < 260; ++step)
            rig.move(step, 1);
        rig.read(rig.counts + 260 + error);
        rig.read(rig.counts + 520 + error);
        rig.read(rig.counts + 780);
        EXPECT_NE(rig.axis.verdict(), Axis::Problem::none) << error;
    }
}

TEST(StatedLimit, LeavingALimitedTravelIsOutOfRangeUntilTheAxisIsBack) {
    Rig rig({.modulus = 8192, .limited_travel = true}, 7000);
    ASSERT_TRUE(rig.move(0, 1) && rig.axis.preset(0));
    EXPECT_EQ(position(rig.move(100, 40)), 4000);
    EXPECT_FALSE(rig.move(100, 10));
    rig.bad_frames(101);
    for (int sample = 0; sample < 20; ++sample) {
        EXPECT_FALSE(rig.move(0, 1));
        EXPECT_EQ(rig.axis.problem(), Axis::Problem::out_of_range);
    }
    EXPECT_EQ(position(rig.move(-100, 20)), 3000);
}

TEST(StatedLimit, TheTwoEndsGiveAllTheModulusFromAnEndStop) {
    for (const bool reversed : {false, true}) {
        const AxisSettings settings{
            .scale = {5, 2}, .reversed = reversed, .modulus = 8192, .travel = Limits{0, 20000}};
        const int onward = reversed ? -100 : 100;
        Rig rig(settings, 7000);
        rig.move(0, 1);
        EXPECT_FALSE(rig.axis.preset(-1));
        ASSERT_TRUE(rig.axis.preset(0));
        EXPECT_EQ(position(rig.move(onward, 80)), 20000);

        Rig restarted(settings, rig.counts);
        restarted.axis.restore(rig.axis.reference().value());
        EXPECT_EQ(position(restarted.move(0, 1)), 20000);
        EXPECT_EQ(rig.ahead(1ms), none);
        EXPECT_FALSE(rig.move(onward, 1));
        EXPECT_EQ(rig.axis.problem(), Axis::Problem::out_of_range);
    }
    EXPECT_THROW(Axis({.modulus = 8192, .travel = Limits{0, 8192}}), Error);
    EXPECT_THROW(Axis({.period = 360, .travel = Limits{0, 90}}), Error);
    EXPECT_THROW(Axis({.travel = Limits{5, 5}}), Error);
}

TEST(KeptTurns, OutlastAGapOfLessThanTheirPromise) {
    Rig rig({.modulus = 1 << 16, .keep_turns = true});
    ASSERT_TRUE(rig.move(0, 20) && rig.axis.preset(0));
    rig.bad_frames(1000, 16);
    EXPECT_EQ(position(rig.move(0, 20)), 16000);
    rig.bad_frames(1000, 30);
    EXPECT_FALSE(rig.move(0, 20));
    EXPECT_EQ(rig.axis.reference().value().travelled, none);
}

// With either encoder, the shorter way from 14° to 230° is backwards through 300°.
TEST(UnknownPath, InventsNoCrossingOnARotaryTable) {
    for (const std::int64_t modulus : {36000, 36000 * 4096}) {
        Rig rig({.modulus = modulus, .period = 36000, .max_speed = 100000}, 1400 - 72 * 19);
        Cam cam({.window = {30000, 31000}, .period = 36000});
        cam.update(rig.move(72, 19).value());
        rig.bad_frames(299, 72);
        int unknown = 0;
        for (int sample = 0; sample < 5; ++sample) {
            const Reading reading = rig.move(72, 1).value();
            EXPECT_EQ(reading.after_gap, sample == 0);
            unknown += reading.path_unknown ? 1 : 0;
            EXPECT_FALSE(cam.update(reading).entered);
        }
        EXPECT_EQ(unknown, 1);
    }
}

TEST(UnknownPath, FollowsAnAcceptedJumpButNotAGapOnALine) {
    Rig jumped({.jump_limit = 10});
    Threshold threshold({.level = 500});
    threshold.update(jumped.move(0, 20).value());
    jumped.counts = 900;
    const Reading resumed = jumped.move(0, 5).value();
    EXPECT_TRUE(resumed.path_unknown);
    EXPECT_FALSE(threshold.update(resumed));

    Rig slide;
    threshold.restart();
    threshold.update(slide.move(3, 20).value());
    slide.bad_frames(300, 3);
    for (int sample = 0; sample < 3; ++sample)
        threshold.update(slide.move(3, 1).value());
    EXPECT_TRUE(threshold.fired());
}

TEST(LookAhead, IsNearARestingAxisAfterAGapOrRefused) {
    for (const int before : {1, 5, 20, 300}) {
        Rig rig({}, 500);
        rig.move(0, before);
        rig.bad_frames(10);
        for (const int counts : {500, 501, 500, 500}) {
            rig.read(counts);
            EXPECT_NEAR(static_cast<double>(rig.ahead(100ms).value_or(500)), 500, 3) << before;
        }
        EXPECT_TRUE(rig.ahead(1ms));
    }
}

TEST(LookAhead, EndsWhereBrakingDoes) {
    Rig rig;
    for (std::int64_t left = 300; left >= 5; --left)
        rig.read(103500 - left * left);
    EXPECT_NEAR(static_cast<double>(rig.ahead(100ms).value()), 103500, 1);
}

TEST(AgedClock, YieldsToAFreshValue) {
    for (const Duration off : {Duration(576ms), Duration(-576ms), Duration(20min)}) {
        ControllerClock clock;
        clock.learn(0, at(0s), 0us);
        const auto cst = static_cast<std::uint32_t>((8h + off) / 1us);
        clock.learn(cst, at(8h), 0us);
        EXPECT_EQ(clock.to_time(cst, at(8h)), at(8h));
    }
}

TEST(Velocity, DoesNotReverseAtADeadStop) {
    for (const int step : {1, 3, 100, -100}) {
        Rig rig;
        rig.move(step, 200);
        for (int sample = 0; sample < 300; ++sample)
            ASSERT_GE(rig.move(0, 1).value().motion.value().velocity * step, 0) << sample;
    }
}

TEST(Velocity, IsZeroWhileTheLastBitFlickers) {
    for (const double share : {0.01, 0.1, 0.5, 0.9}) {
        Dice dice(1);
        Rig rig;
        rig.move(5, 100);
        for (int sample = 0; sample < 3000; ++sample) {
            const Motion motion =
                rig.read(500 + (dice.chance(share) ? 1 : 0)).value().motion.value();
            ASSERT_EQ(motion.direction, Direction::up);
            ASSERT_TRUE(sample < 700 || (motion.standstill && motion.velocity == 0)) << sample;
        }
    }
}

TEST(LearnedNoise, GivesStandstillAndStillShowsACreep) {
    for (unsigned seed = 0; seed < 4; ++seed) {
        const double speed = seed % 2 == 0 ? 0 : 20;
        Dice dice(seed);
        Rig rig;
        double sum = 0;
        for (int sample = 0; sample < 3000; ++sample) {
            const Truth truth{speed * sample * 1e-3 + dice.normal(1)};
            const Motion motion = rig.read(truth.counts()).value().motion.value_or(Motion{});
            if (sample >= 1000) {
                ASSERT_EQ(motion.standstill, speed == 0) << seed << ", " << sample;
                sum += motion.velocity;
            }
        }
        EXPECT_NEAR(sum / 2000, speed, 2);
    }
}

TEST(LearnedNoise, YieldsToAStatedOne) {
    Tracker stated({.noise = 1});
    Tracker learning;
    for (int sample = 0; sample < 1000; ++sample) {
        stated.update(at(sample * 1ms), sample % 2 * 3);
        learning.update(at(sample * 1ms), sample % 2 * 3);
    }
    EXPECT_FALSE(stated.motion().value().standstill);
    EXPECT_TRUE(learning.motion().value().standstill);
}

TEST(ReadingFlags, CarryTheWarningAndWhetherThereIsAPreset) {
    Axis axis;
    Sample sample = latched(1ms, 5, 1ms);
    sample.status.bits |= Status::warning | Status::latch_overrun;
    const Reading reading = axis.update(sample).value();
    EXPECT_EQ(reading.status, sample.status);
    EXPECT_FALSE(reading.referenced);
    EXPECT_FALSE(axis.preset(0, at(52ms)));
    ASSERT_TRUE(axis.preset(0, at(51ms)));
    const Reading next = axis.update(good(2ms, 5)).value();
    EXPECT_TRUE(next.referenced);
    EXPECT_EQ(next.status, Status{});
}

TEST(ReadingFlags, ALatchOnABadFrameComesWithTheNextReading) {
    Rig rig;
    rig.move(1000, 100);
    Sample spoilt = bad(100ms + 300us);
    spoilt.status.bits |= Status::latch | Status::latch_rising;
    spoilt.latch_time = at(100ms + 250us);
    EXPECT_FALSE(rig.axis.update(spoilt));
    const Reading next = rig.move(1000, 1).value();
    EXPECT_EQ(next.latch_position, 100250);
    EXPECT_EQ(next.latch_time, spoilt.latch_time);
    EXPECT_TRUE(next.status.has(Status::latch_rising));
    EXPECT_FALSE(rig.move(1000, 1).value().latch_time);
}

} // namespace
} // namespace ssimod::test
