// SPDX-License-Identifier: MIT
// Positions at other instants, and the controller's clock.
#include "samples.hpp"

#include <ssimod/controller_clock.hpp>
#include <ssimod/error.hpp>
#include <ssimod/history.hpp>

#include <gtest/gtest.h>

#include <random>

namespace ssimod::test {
namespace {

TEST(History, InterpolatesAmongTheNewestSamples) {
    constexpr std::int64_t far = std::int64_t{1} << 60;
    History history(4, 10ms);
    EXPECT_EQ(history.at(at(0ms)), none);
    for (std::int64_t sample = 0; sample < 7; ++sample)
        history.update(at(sample * 1ms), far + 10 * sample * sample);
    EXPECT_EQ(history.at(at(3ms - 1ns)), none);
    EXPECT_EQ(history.at(at(3ms)), far + 90);
    EXPECT_EQ(history.at(at(3500us)), far + 125);
    EXPECT_EQ(history.at(at(5100us)), far + 261);
    EXPECT_EQ(history.at(at(6ms)), far + 360);
    EXPECT_EQ(history.at(at(6ms + 1ns)), none);
    EXPECT_THROW(History(1, 10ms), Error);
}

TEST(History, BridgesOnlyTheEdgesOfAGap) {
    History history(4, 10ms);
    history.update(at(0ms), 0);
    history.update(at(1s), 1000000);
    EXPECT_EQ(history.at(at(500ms)), none);
    EXPECT_EQ(history.at(at(1s - 20us)), 999980);
}

TEST(History, ForgetsWhenTimeStepsBack) {
    History history(4, 10ms);
    history.update(at(5ms), 5);
    history.update(at(1ms), 100);
    EXPECT_EQ(history.at(at(1ms)), 100);
    EXPECT_EQ(history.at(at(5ms)), none);
}

constexpr Duration cst_wrap = std::chrono::microseconds(std::int64_t{1} << 32);

TEST(ControllerClock, TakesTheNearestInstantAcrossAWrap) {
    ControllerClock clock;
    EXPECT_EQ(clock.to_time(0, at(0s)), none);
    clock.set(0xFFFFFF00, at(10s));
    EXPECT_EQ(clock.to_time(0x10, at(10s + 1ns)), at(10s + 0x110us));
    EXPECT_EQ(clock.to_time(0xFFFFFE00, at(11s)), at(10s - 0x100us));
    EXPECT_EQ(clock.to_time(0x10, at(1000 * cst_wrap)), at(1000 * cst_wrap + 10s + 0x110us));
}

TEST(ControllerClock, FollowsTheSystemClockPlusAnOffset) {
    const std::chrono::system_clock::time_point system(400000 * cst_wrap + 1000us + 250ns);
    ControllerClock clock;
    clock.follow(system, at(5s), -3000us);
    EXPECT_EQ(clock.to_time(0, at(5s)), at(5s + 2000us - 250ns));
}

// A value every 10 ms, 0.2 to 5.2 ms in transit, while the controller's clock wraps.
TEST(ControllerClock, LearnsFromTheFastestDeliveriesDespiteDrift) {
    for (const int ppm : {-100, 0, 100}) {
        std::mt19937 random(1);
        ControllerClock clock;
        for (Duration sent = 0s; sent < 60s; sent += 10ms) {
            const auto cst = static_cast<std::uint32_t>((sent + sent * ppm / 1000000 - 25s) / 1us);
            const Time arrival = at(sent + 200us + Duration(random() % 5000000));
            clock.learn(cst + 5000, arrival, 5000us);
            const Duration late = clock.to_time(cst, arrival).value() - at(sent);
            ASSERT_GE(late, 199us);
            ASSERT_LE(late, sent > 2s ? 900us : 5201us) << ppm;
        }
    }
}

// 2^32 µs is 71.6 minutes, so in five hours the controller's clock wraps four times.
TEST(ControllerClock, GivesAnAxisPositionAtEveryCstThroughManyWraps) {
    Axis axis({.modulus = 8192, .max_age = 2s});
    ControllerClock clock;
    for (Duration time = 0s; time < 5h; time += 1s) {
        const auto cst = static_cast<std::uint32_t>(time / 1us + 0xFFFF0000);
        ASSERT_TRUE(axis.update(good(time, time / 1ms % 8192)));
        clock.learn(cst + 80000, at(time), 80ms);
        const Time wanted = clock.to_time(cst + 80000, at(time)).value();
        ASSERT_EQ(axis.position_at(wanted, at(time)),
                  time == 0s ? none : std::optional(time / 1ms + 80));
    }
}

TEST(ControllerClock, IgnoresAStrayValueButFollowsAStep) {
    ControllerClock clock;
    clock.learn(1000000, at(0ms), 0us);
    clock.learn(77000000, at(10ms), 0us);
    clock.learn(1020000, at(20ms), 0us);
    clock.learn(30000, at(30ms), 0us);
    clock.learn(40000, at(40ms), 0us);
    EXPECT_EQ(clock.to_time(1040000, at(40ms)), at(40ms));
    clock.learn(50000, at(50ms), 0us);
    EXPECT_EQ(clock.to_time(50000, at(50ms)), at(50ms));
}

// A value every 10 ms, `ahead` of the truth; gives how late the clock then maps the truth.
Duration error_after(ControllerClock& clock, Duration time, Duration ahead) {
    clock.learn(static_cast<std::uint32_t>((time + ahead) / 1us), at(time), 0us);
    return clock.to_time(static_cast<std::uint32_t>(time / 1us), at(time)).value() - at(time);
}

TEST(ControllerClock, IgnoresOneOrTwoValuesThatAreSlightlyAhead) {
    for (const Duration stray : {2ms, 50ms, 99ms}) {
        ControllerClock clock;
        for (Duration time = 0s; time < 1s; time += 10ms) {
            const bool strays = time == 10ms || time == 500ms || time == 510ms;
            ASSERT_EQ(error_after(clock, time, strays ? stray : 0ms), 0ms);
        }
    }
}

TEST(ControllerClock, GetsOverALateFirstValueInThreeMore) {
    ControllerClock clock;
    EXPECT_EQ(error_after(clock, 100ms, -40ms), 40ms);
    error_after(clock, 110ms, 0ms);
    error_after(clock, 120ms, 0ms);
    EXPECT_EQ(error_after(clock, 130ms, 30ms), 0ms);
}

TEST(ControllerClock, GetsOverAnEarlyFirstValueInTwoSeconds) {
    ControllerClock clock;
    error_after(clock, 0ms, 50ms);
    for (Duration time = 10ms; time <= 2s; time += 10ms)
        ASSERT_LT(error_after(clock, time, 0ms), -49ms);
    EXPECT_LT(std::chrono::abs(error_after(clock, 2010ms, -5ms)), 10us);
}

} // namespace
} // namespace ssimod::test
