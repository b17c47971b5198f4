// SPDX-License-Identifier: MIT
#include "samples.hpp"

#include <ssimod/comparator.hpp>
#include <ssimod/error.hpp>

#include <gtest/gtest.h>

namespace ssimod::test {
namespace {

// A character a sample: u for up, d for down.
std::string crossings(const ThresholdSettings& settings, const std::vector<std::int64_t>& path) {
    Threshold threshold(settings);
    std::string seen;
    for (const std::int64_t position : path) {
        const auto crossing = threshold.update(at(1ms * static_cast<int>(seen.size())), position);
        if (crossing)
            seen += crossing->direction == Direction::up ? 'u' : 'd';
        else
            seen += '.';
    }
    return seen;
}

TEST(Threshold, CatchesAFastAxisAndInterpolatesTheTime) {
    Threshold threshold({.level = 1000});
    EXPECT_FALSE(threshold.update(at(0us), 900));
    EXPECT_FALSE(threshold.update(at(1000us), 990));
    const auto crossing = threshold.update(at(3300us), 1013);
    ASSERT_TRUE(crossing);
    EXPECT_EQ(crossing->direction, Direction::up);
    EXPECT_EQ(crossing->time, at(2000us));
}

TEST(Threshold, FiresOnReachingTheLevelFromEitherSide) {
    EXPECT_EQ(crossings({10}, {9, 10, 10, 11, 10, 9}), ".u..d.");
    EXPECT_EQ(crossings({10}, {9, 10, 9}), ".ud");
    EXPECT_EQ(crossings({10}, {10, 11, 9}), "..d");
    EXPECT_EQ(crossings({10, Direction::down}, {9, 11, 9}), "..d");
}

TEST(Threshold, IgnoresChatterWithinTheHysteresis) {
    EXPECT_EQ(crossings({.level = 10, .hysteresis = 3}, {0, 10, 7, 13, 9, 14, 10, 13, 14}),
              ".u....d.u");
}

TEST(Threshold, OnARotaryAxisIgnoresTheWrapAndTheFarSide) {
    EXPECT_EQ(crossings({.level = 180, .period = 360}, {350, 5, 350}), "...");
    EXPECT_EQ(crossings({.level = 0, .period = 360}, {350, 5, 170, 190, 355, 0, 10, 359}),
              ".u...u.d");
}

TEST(Threshold, WorksAtTheEndsOfTheRange) {
    EXPECT_EQ(crossings({INT64_MAX}, {INT64_MIN, INT64_MAX, INT64_MIN}), ".ud");
    EXPECT_EQ(crossings({INT64_MIN}, {INT64_MAX, INT64_MIN, INT64_MAX}), ".du");
    EXPECT_THROW(Threshold({.hysteresis = 180, .period = 360}), Error);
    EXPECT_THROW(Threshold({.hysteresis = -1}), Error);
}

TEST(Threshold, KeepsTheFirstCrossingUntilCleared) {
    Threshold threshold({.level = 0});
    for (const int position : {-1, 1, -1})
        threshold.update(at(0ms), position);
    EXPECT_EQ(threshold.fired().value().direction, Direction::up);
    threshold.clear();
    threshold.restart();
    EXPECT_FALSE(threshold.update(at(1ms), 1000));
    EXPECT_FALSE(threshold.fired());
}

TEST(Window, IncludesOnAndExcludesOff) {
    const auto pattern = [](Window window) {
        std::string inside;
        for (int position = 0; position < 5; ++position)
            inside += window.contains(position) ? '#' : '.';
        return inside;
    };
    EXPECT_EQ(pattern({1, 3}), ".##..");
    EXPECT_EQ(pattern({3, 1}), "#..##");
    EXPECT_EQ(pattern({2, 2}), ".....");
}

TEST(Limits, IncludeBothEnds) {
    const Limits limits{-5, 5};
    EXPECT_TRUE(limits.below(-6) && limits.above(6));
    EXPECT_FALSE(limits.below(-5) || limits.above(5));
}

TEST(Cam, NoticesAStepOverAWindowThatWraps) {
    Cam cam({.window = {358, 2}, .period = 360});
    cam.update(at(0ms), 350);
    const CamChange change = cam.update(at(20ms), 10);
    EXPECT_EQ(change.entered, at(8ms));
    EXPECT_EQ(change.left, at(12ms));
    EXPECT_FALSE(cam.active());
    EXPECT_TRUE(cam.fired());

    cam.clear();
    cam.restart();
    EXPECT_FALSE(cam.update(at(21ms), 0).entered);
    EXPECT_TRUE(cam.active());
    EXPECT_FALSE(cam.fired());
    EXPECT_THROW(Cam({.window = {0, 360}, .period = 360}), Error);
}

TEST(Cam, HoldsWithinTheHysteresis) {
    Cam cam({.window = {100, 200}, .hysteresis = 2});
    std::string active;
    for (const int position : {90, 100, 98, 97, 101, 150, 200, 198, 197}) {
        cam.update(at(0ms), position);
        active += cam.active() ? '#' : '.';
    }
    EXPECT_EQ(active, ".##.##..#");
}

TEST(Cam, RefusesAHysteresisThatWouldInvertIt) {
    EXPECT_THROW(Cam({.window = {100, 103}, .hysteresis = 4}), Error);
    EXPECT_THROW(Cam({.window = {103, 100}, .hysteresis = 4}), Error);
    EXPECT_THROW(Cam({.window = {359, 2}, .hysteresis = 4, .period = 360}), Error);
    EXPECT_THROW(Cam({.window = {2, 359}, .hysteresis = 4, .period = 360}), Error);
    Cam widest({.window = {100, 103}, .hysteresis = 3});
    std::string active;
    for (const int position : {80, 101, 104, 111, 99, 92, 103, 100, 99, 103, 106}) {
        widest.update(at(0ms), position);
        active += widest.active() ? '#' : '.';
    }
    EXPECT_EQ(active, ".#.........");
}

} // namespace
} // namespace ssimod::test
