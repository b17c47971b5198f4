// SPDX-License-Identifier: MIT
#include "unit/cams/line.hpp"
#include "unit/motion/healthy_machines.hpp"

namespace ssimod::test {
namespace {

using testing::IsEmpty;
using testing::SizeIs;

std::string cam(const std::string& keys, const std::string& name = "a") {
    return "[[cam]]\nname = '" + name + "'\noutput = 0\n" + keys + "\n";
}

TEST(CamEdge, IsWithinACountAtASteadySpeedEitherWay) {
    for (const double speed : {100'370.0, -100'370.0, 3'210.0, -3'210.0}) {
        Line line("scale = 1\n" + cam("on = -150\noff = 333"));
        const auto truth = steady(speed, 0.4 - speed / 2);
        line.run(1, truth);
        ASSERT_THAT(line.pulses(), SizeIs(1)) << speed;
        EXPECT_NEAR(truth(line.pulses()[0].from), speed > 0 ? -150 : 333, 1) << speed;
        EXPECT_NEAR(truth(line.pulses()[0].to), speed > 0 ? 333 : -150, 1) << speed;
    }
}

TEST(CamEdge, IsWithinFiveCountsAllAlongAnSCurve) {
    const auto truth = [](double time) { return s_curves(time + 0.9).position; };
    for (int on = 37; on < 29'000; on += 1'777) {
        Line line(cam("on = " + std::to_string(on) + "\noff = 29950"));
        line.run(1, truth);
        ASSERT_THAT(line.pulses(), SizeIs(2)) << on;
        EXPECT_NEAR(truth(line.pulses()[0].from), on, 5);
        EXPECT_NEAR(truth(line.pulses()[0].to), 29'950, 5);
        EXPECT_NEAR(truth(line.pulses()[1].from), 29'950, 5);
        EXPECT_NEAR(truth(line.pulses()[1].to), on, 5);
    }
}

TEST(CamEdge, ComesEarlyByEachOfItsLeads) {
    Line line(cam("on = 50000\noff = 50300\nlead = '12ms'\nlead_off = '4ms'"));
    const auto truth = steady(100'370);
    line.run(1, truth);
    ASSERT_THAT(line.pulses(), SizeIs(1));
    EXPECT_NEAR(truth(line.pulses()[0].from + 0.012), 50'000, 2);
    EXPECT_NEAR(truth(line.pulses()[0].to + 0.004), 50'300, 2);
}

TEST(CamEdge, WithALeadComesOnceWhileTheSpeedChanges) {
    for (int on = 37; on < 29'000; on += 1'777) {
        Line line(
            cam("on = " + std::to_string(on) + "\noff = 29500\nlead = '12ms'\nlead_off = '3ms'"));
        line.run(1, [](double time) { return s_curves(time + 0.9).position; });
        EXPECT_THAT(line.pulses(), SizeIs(2)) << on;
    }
}

TEST(CamEdge, OfASlowSensorComesOnce) {
    for (int on = 30'000; on < 30'400; on += 37) {
        Line line(cam("on = " + std::to_string(on) + "\noff = 40000"));
        line.run(0.5, [](double time) { return std::floor(time / 0.004 + 1e-6) * 400; });
        EXPECT_THAT(line.pulses(), SizeIs(1)) << on;
    }
}

TEST(CamEdge, OfASlowSensorIsNotLateAfterARestOnIt) {
    // Out to 86,667, a rest of 50 ms, and back. The value is renewed each 0.7 ms.
    const auto truth = [move = servo(2, 30, 0.02)](double time) {
        return move(time).position * 2e5;
    };
    Line line(cam("on = 86665\noff = 90000"));
    line.run(0.5, [&](double time) { return truth(std::floor(time / 0.0007) * 0.0007); });
    ASSERT_FALSE(line.pulses().empty());
    EXPECT_NEAR(truth(line.pulses().back().to), 86'665, 15);
}

TEST(CamWindow, GoesAcrossZeroInEachTurnAlsoIfReversed) {
    for (const bool reversed : {false, true}) {
        Line line(std::string(reversed ? "reversed = true\n" : "") + cam("on = 350\noff = 10"),
                  one_turn);
        const auto counts = steady(81'920, 4'000);
        line.run(1, counts);
        ASSERT_THAT(line.pulses(), SizeIs(10));
        for (const auto& [from, to] : line.pulses()) {
            EXPECT_NEAR(std::fmod(counts(from) * 360 / 8192, 360), 350, 0.07);
            EXPECT_NEAR(std::fmod(counts(to) * 360 / 8192, 360), 10, 0.07);
        }
    }
}

TEST(CamWindow, ThatIsPassedBetweenTwoSamplesStillSwitches) {
    Line line(cam("on = 50020\noff = 50040"));
    line.run(1, steady(100'000));
    ASSERT_THAT(line.pulses(), SizeIs(1));
    EXPECT_NEAR(line.pulses()[0].to - line.pulses()[0].from, 200e-6, 2e-6);
}

TEST(CamWindow, SharesAnOutputWithAnother) {
    Line line(cam("on = 1000\noff = 3000") + cam("on = 2000\noff = 4000", "b"));
    line.run(1, steady(10'000));
    ASSERT_THAT(line.pulses(), SizeIs(1));
    EXPECT_NEAR(line.pulses()[0].to, 0.4, 1e-4);
}

TEST(CamDirection, LetsItActOneWayAndEndsItAtAReversal) {
    Line up(cam("on = 2000\noff = 20000\ndirection = 'up'"));
    up.run(1, to_and_fro(10'000));
    ASSERT_THAT(up.pulses(), SizeIs(1));
    EXPECT_NEAR(to_and_fro(10'000)(up.pulses()[0].from), 2'000, 2);
    EXPECT_NEAR(up.pulses()[0].to, 0.51, 0.01);

    Line down(cam("on = 2000\noff = 5000\ndirection = 'down'"));
    down.run(1, to_and_fro(10'000));
    ASSERT_THAT(down.pulses(), SizeIs(1));
    EXPECT_NEAR(down.pulses()[0].from, 0.75, 1e-4);
}

TEST(CamDuration, RunsFromEachCrossingThatItsDirectionAllows) {
    for (const auto& [direction, count] : {std::pair{"both", 4}, {"up", 2}, {"down", 2}}) {
        Line line(
            cam(std::string("on = 5000\nduration = '35.5ms'\ndirection = '") + direction + "'"));
        line.run(2, to_and_fro(10'000));
        ASSERT_THAT(line.pulses(), SizeIs(count));
        EXPECT_NEAR(line.pulses()[0].from, direction[0] == 'd' ? 0.75 : 0.25, 1e-4);
        for (const auto& [from, to] : line.pulses())
            EXPECT_NEAR(to - from, 0.0355, 1e-8);
    }
}

TEST(CamDuration, WithALeadComesOnceInAPassHoweverTheAxisSlows) {
    for (const double pause : {0.0, 0.3}) {
        Line line(cam("on = 10000\nduration = '3ms'\nlead = '50ms'\ndirection = 'up'"));
        // At 9,600 it slows to a tenth, or stops for a while first. Then it goes back, and again.
        const auto pass = [pause](double time) {
            return std::min(10'000 * time, 9'600.0) + 1'000 * std::max(time - 0.96 - pause, 0.0);
        };
        line.run(2, pass);
        EXPECT_THAT(line.pulses(), SizeIs(1)) << pause;
        line.run(3, [&](double time) { return pass(2) - to_and_fro(5'000)(time); });
        EXPECT_THAT(line.pulses(), SizeIs(2)) << pause;
    }
}

TEST(CamDuration, ComesAgainForAnAxisThatStoppedShortAndWentBack) {
    Line line(cam("on = 10000\nduration = '3ms'\nlead = '50ms'\ndirection = 'up'"));
    line.run(1.5, [](double time) { return std::min(10'000 * time, 9'600.0); });
    line.run(2, [](double time) { return 9'600 - 10'000 * (time - 1.5); });
    line.run(3, [](double time) { return 4'600 + 10'000 * (time - 2); });
    EXPECT_THAT(line.pulses(), SizeIs(2));
}

TEST(CamHysteresis, HoldsOnlyNearTheEndThatWasJustCrossed) {
    for (const auto& [peak, off_at] : {std::pair{1'050, 900}, {1'200, 1'000}}) {
        Line line(cam("on = 1000\noff = 5000\nhysteresis = 100"));
        line.run(1, to_and_fro(peak));
        ASSERT_THAT(line.pulses(), SizeIs(1));
        EXPECT_NEAR(to_and_fro(peak)(line.pulses()[0].to), off_at, 2);
    }
}

TEST(CamAtRest, OnItsSetpointDoesNotChatter) {
    unsigned seed = 0;
    for (const double noise : {0.3, 1.0, 3.0}) {
        for (const char* const keys : {"off = 9000", "off = 9000\nlead = '12ms'",
                                       "duration = '1ms'", "off = 9000\ndirection = 'up'"}) {
            Dice dice(++seed);
            Line line(cam(std::string("on = 5000\n") + keys));
            line.run(5, [&](double time) {
                return smooth_move(5'000, 0.5, time / 0.5).position + dice.normal(noise);
            });
            EXPECT_THAT(line.pulses(), SizeIs(1)) << noise << ' ' << keys;
        }
    }
}

TEST(CamAtRest, ShortOfItsSetpointTakesBackAnEarlyEdge) {
    Line line(cam("on = 10500\noff = 20000\nlead = '12ms'"));
    line.run(0.5, [](double time) { return std::min(100'000 * time, 10'000.0); });
    ASSERT_THAT(line.pulses(), SizeIs(1));
    EXPECT_LT(line.pulses()[0].to, 0.13);
}

TEST(CamMark, CountsFromEachLatchEdge) {
    Line line(cam("from = 'latch'\non = 30\noff = 12000"), one_turn);
    const auto counts = steady(819'200);
    Line wide("decimals = 2\n" + cam("from = 'latch'\non = 100\noff = 500"), one_turn);
    for (const double mark : {0.1, 0.25}) {
        wide.run(mark, counts);
        wide.take(std::llround(std::floor(counts(mark))), 300us);
        wide.offer();
        wide.time += 1ms;
    }
    wide.run(0.4, counts);
    ASSERT_THAT(wide.pulses(), SizeIs(2));
    EXPECT_NEAR(wide.pulses()[1].from, 0.2497 + 100 / 36e3, 3e-6);
    EXPECT_NEAR(wide.pulses()[1].to, 0.2497 + 500 / 36e3, 3e-6);
    line.run(0.4, counts);
    EXPECT_THAT(line.pulses(), IsEmpty());
}

TEST(CamPath, APresetFiresNothingThatItJumpsOver) {
    Line line(cam("on = 1000\noff = 2000") + cam("on = 3000\nduration = '5ms'", "b") +
              "[trigger]\nstart = 100\nstep = 100\noutput = 0");
    line.run(0.1, steady(0));
    ASSERT_TRUE(line.follower.preset(5'050, line.time));
    line.run(0.2, steady(0));
    EXPECT_THAT(line.pulses(), IsEmpty());
    EXPECT_EQ(line.scheduler.states().skipped, 0);
}

TEST(CamPath, WhatPassedWhileThePositionWasLostFiresNothing) {
    Line line(cam("on = 1500\noff = 1600") + cam("on = 1700\nduration = '5ms'", "b"));
    line.run(0.1, steady(10'000));
    line.scheduler.lose_position();
    for (; line.now() < 0.19; line.time += 1ms) {
        line.take(std::nullopt);
        line.offer();
    }
    line.run(0.3, steady(10'000));
    EXPECT_THAT(line.pulses(), IsEmpty());
}

TEST(CamPath, AnOwnerThatStallsLeavesItOffUntilItIsBack) {
    Line line(cam("on = 500\noff = 9000"));
    line.run(0.1, steady(10'000));
    line.time += 50ms;
    line.run(0.2, steady(10'000));
    ASSERT_THAT(line.pulses(), SizeIs(2));
    EXPECT_NEAR(line.pulses()[0].to, 0.119, 1e-6);
    EXPECT_EQ(line.scheduler.states().timeouts, 1);
}

} // namespace
} // namespace ssimod::test
