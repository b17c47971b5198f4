// SPDX-License-Identifier: MIT
// What the cams are told of the motion: it must keep to the counts, whatever the filter does.
#include "healthy_machines.hpp"
#include "motion/outlook.hpp"
#include "samples.hpp"

#include <gtest/gtest.h>

namespace ssimod::test {
namespace {

// Calls `check(machine, outlook)` at each position from 50 ms on, when the machine starts.
void follow_outlook(const Move& move, const SensorModel& model, double duration,
                    const auto& check) {
    MachineRun machine(move, model, 1);
    Axis axis(model.scale.settings());
    while (machine.time < duration && !testing::Test::HasFailure()) {
        axis.update(machine.next());
        if (machine.time > 0.05 && axis.verdict() == Axis::Problem::none)
            check(machine, axis.outlook());
    }
}

TEST(Outlook, TakesNoSlowSensorsStepsForNoise) {
    for (const double rate : {1000, 2000, 4000}) {
        follow_outlook(servo(2, 30, 0.02), {resolutions[1], rate, 0.7e-3}, 1,
                       [](const MachineRun& machine, const detail::Outlook& outlook) {
                           EXPECT_LT(outlook.noise, 3.5) << machine.time;
                       });
    }
}

TEST(Outlook, HasThreeCountsAndSixDeviationsOfRealNoise) {
    for (const double update_time : {0.0, 0.175e-3}) {
        follow_outlook(servo(2, 30, 0.02), {resolutions[1], 4000, update_time, 3}, 2,
                       [](const MachineRun& machine, const detail::Outlook& outlook) {
                           EXPECT_NEAR(outlook.noise, 21, 7) << machine.time;
                       });
    }
}

TEST(Outlook, LearnsNoiseThatSetsIn) {
    Axis axis;
    Dice dice(1);
    feed(axis, Positions(1000, 0));
    for (int row = 1000; row < 1500; ++row)
        axis.update(good(row * 1ms, std::llround(dice.normal(3))));
    EXPECT_NEAR(axis.outlook().noise, 21, 7);
}

TEST(Outlook, KeepsAVelocityWhileASlowSensorClimbs) {
    for (const double update_time : {0.7e-3, 1.03e-3, 4.03e-3}) {
        follow_outlook(servo(1, 10), {resolutions[2], 1000, update_time}, 10,
                       [](const MachineRun& machine, const detail::Outlook& outlook) {
                           const double truth = machine.velocity();
                           EXPECT_TRUE(std::abs(truth) < 4e5 || outlook.velocity / truth > 0.5)
                               << machine.time;
                       });
    }
}

TEST(Outlook, StartsFromTheReadingWhileTheSpeedChanges) {
    follow_outlook(servo(25, 250, 0.02), {resolutions[6], 2000}, 0.5,
                   [](const MachineRun& machine, const detail::Outlook& outlook) {
                       EXPECT_LT(std::abs(outlook.offset), 3 + std::abs(outlook.velocity) * 25e-6)
                           << machine.time;
                   });
}

TEST(Outlook, StandsStillWithTheCountsWhileTheFilterRings) {
    follow_outlook(indexer(0.25, 0.06, 0.04), {resolutions[6], 2000, 0, 1}, 2,
                   [](const MachineRun& machine, const detail::Outlook& outlook) {
                       const bool stands = machine.velocity() == 0 && machine.velocity(0.01) == 0;
                       EXPECT_TRUE(!stands || std::abs(outlook.velocity) < 5000) << machine.time;
                   });
}

TEST(Outlook, DoesNotCarryOnAfterAStopThatLooksLikeAStair) {
    for (double dwell = 0.08; dwell < 0.083; dwell += 0.0001) {
        follow_outlook(indexer(50e-6, 0.005, dwell), {resolutions[2], 2000, 0.7e-3}, 0.2,
                       [](const MachineRun& machine, const detail::Outlook& outlook) {
                           EXPECT_LT(outlook.offset, 50) << machine.time;
                       });
    }
}

} // namespace
} // namespace ssimod::test
