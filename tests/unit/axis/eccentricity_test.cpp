// SPDX-License-Identifier: MIT
#include "axis/file.hpp"
#include "unit/axis/machine.hpp"

#include <ssimod/axis_keys.hpp>

#include <fmt/core.h>

#include <cmath>
#include <numbers>

namespace ssimod::test {
namespace {

// A sensor of 20 bits that is off by up to a degree, and the table that undoes that.
struct OffCentre : Machine {
    static constexpr std::int64_t turn = 1 << 20;
    static constexpr double steps_a_degree = 1e4;
    const Settings sensor = rotary(20, turn);

    static double error_at(double degrees) { return std::sin(degrees * std::numbers::pi / 180); }
    static std::int64_t counts_at(double degrees) {
        return std::llround((degrees + error_at(degrees)) / 360 * turn);
    }
    static AxisKeys keys(AxisKeys more = {}) {
        std::string table;
        for (int degrees = -180; degrees <= 180; ++degrees)
            table += fmt::format("{}{:.6f}:{:.6f}", table.empty() ? "" : ",",
                                 degrees + error_at(degrees), -error_at(degrees));
        more.insert({{"decimals", "4"}, {"eccentricity", table}});
        return more;
    }
};

TEST_F(OffCentre, IsUndoneWhereverThePresetIs) {
    for (const double from : {0.0, 90.0, 180.0, 250.0}) {
        for (const int direction : {1, -1}) {
            Driven axis(keys({{"period", "0"}, {"reversed", direction < 0 ? "true" : "false"}}),
                        sensor, AxisState::Use::ignore);
            for (int i = 0; i < 3; ++i)
                axis.at(counts_at(from));
            ASSERT_TRUE(axis.follower.preset(70'000, axis.time));
            EXPECT_EQ(axis.at(counts_at(from)), 70'000);
            for (int quarters = 1; quarters < 3000; ++quarters) {
                ASSERT_NEAR(axis.at(counts_at(from + quarters / 4.0)).value(),
                            (7 + direction * quarters / 4.0) * steps_a_degree, 6);
            }
        }
    }
}

TEST_F(OffCentre, IsInTheSensorsDegreesBehindAGearAndInEachTurn) {
    Driven axis(keys({{"unit", "mm"}, {"scale", "5/1048576"}}), rotary(26, turn),
                AxisState::Use::ignore);
    for (int degrees = 1000; degrees < 2000; ++degrees)
        ASSERT_NEAR(axis.at(counts_at(degrees)).value(), degrees * 5e4 / 360, 1.1);
}

TEST_F(OffCentre, KeepsAPresetThatWasMadeWithoutIt) {
    Driven({{"decimals", "4"}}, sensor).preset(counts_at(90), 123'456);
    Driven axis(keys(), sensor);
    EXPECT_EQ(axis.at(counts_at(90)), 123'456);
    EXPECT_NEAR(axis.move_to(counts_at(270)).value(), 1'923'456, 6);
}

TEST_F(OffCentre, ComesBeforeTheVelocityTheLatchAndAPrediction) {
    Driven axis(keys({{"period", "0"}}), sensor, AxisState::Use::ignore);
    constexpr double speed = 5.003; // degrees a sample
    for (int sample = 0; sample < 400; ++sample) {
        const Time time(sample * 1ms);
        const Reading reading = axis.follower
                                    .update({.time = time,
                                             .position = counts_at(speed * sample) % turn,
                                             .status = {Status::latch},
                                             .latch_time = time - 500us})
                                    .value();
        if (sample < 100)
            continue;
        ASSERT_NEAR(reading.motion.value().velocity, speed * 1e7, speed * 1e7 * 2e-4);
        ASSERT_NEAR(reading.latch_position.value(), speed * (sample - 0.5) * steps_a_degree, 16);
        ASSERT_NEAR(axis.follower.position_at(time + 2ms, time).value(),
                    speed * (sample + 2) * steps_a_degree, 25);
    }
}

TEST_F(OffCentre, NeverTurnsACoarsePositionBack) {
    Driven axis(keys({{"decimals", "0"}, {"period", "0"}}), sensor, AxisState::Use::ignore);
    for (std::int64_t counts = 0, last = -1; counts < turn; counts += 97) {
        const std::int64_t position = axis.at(counts).value();
        ASSERT_GE(position, std::exchange(last, position));
    }
}

TEST_F(OffCentre, IsRefusedWithItsCause) {
    const struct {
        const char* table;
        Settings encoder;
        const char* cause;
    } cases[] = {
        {"0:0", sensor, "2 to 1024 points"},
        {"0:0,90:90.1,180:180", sensor, "what to add there"},
        {"0:0,8192:1", sensor, "in degrees"},
        {"90:0,10:0", sensor, "must rise"},
        {"-10:0,355:0", sensor, "within one turn"},
        {"0:2,1:0", sensor, "turn the axis back"},
        {"0:0,360:0.1", sensor, "make them equal"},
        {"0:0,180:0.1", linear(5000), "use correction"},
        {"0:0,180:0.1", rotary(0, 0), "counts_per_turn"},
        {"0:0,180:0.1", rotary(25, 0), "counts_per_turn"},
    };
    for (const auto& row : cases) {
        EXPECT_THAT(message_of([&] { Driven({{"eccentricity", row.table}}, row.encoder); }),
                    testing::AllOf(HasSubstr("eccentricity"), HasSubstr(row.cause)));
    }
}

TEST_F(OffCentre, MakesTheFileVersion2) {
    AxisDefinition made = define_axis("x", "sim:", {.eccentricity = {{0, 0.25}, {180, -0.25}}});
    EXPECT_THAT(axis::file_text(made), testing::StartsWith("version = 2\n"));
    save_axis(made);
    EXPECT_EQ(load_axis("x"), made);
    made.keys.clear();
    EXPECT_THAT(axis::file_text(made), testing::StartsWith("version = 1\n"));
}

} // namespace
} // namespace ssimod::test
