// SPDX-License-Identifier: MIT
#include "unit/axis/machine.hpp"

#include <cmath>

namespace ssimod::test {
namespace {

constexpr auto stateless = AxisState::Use::ignore;

TEST(AxisDefaults, ComeFromTheEncoder) {
    const struct {
        AxisKeys keys;
        Settings encoder;
        std::int64_t counts;
        std::string shown;
        std::int64_t modulus, period;
    } cases[] = {
        {{}, linear(5000), 50'100, "250.500 mm", 0, 0},
        {{}, linear(100'000), 7, "0.7 mm", 0, 0},
        {{{"unit", "in"}}, linear(5000), 5080, "1.00000 in", 0, 0},
        {{{"scale", "1/200"}, {"reversed", "1"}}, linear(5000), 1, "-0.005 mm", 0, 0},
        {{}, rotary(13, 8192), 2048, "90.000 deg", 8192, 360'000},
        {{}, rotary(12, 3600), 901, "90.1 deg", 3600, 3600},
        {{}, rotary(25, 8192), 10'240, "450.000 deg", 1 << 25, 0},
        {{{"period", "0"}}, rotary(13, 8192), 1, "0.043 deg", 8192, 0},
        {{{"unit", "mm"}, {"scale", "200/8192"}}, rotary(25, 8192), 4096, "100.000 mm", 1 << 25, 0},
        {{}, rotary(25, 0), 20'000'000, "20000000 counts", 1 << 25, 0},
        {{{"modulus", "8192"}}, rotary(0, 0), 5, "5 counts", 8192, 0},
    };
    for (const auto& row : cases) {
        Driven axis(row.keys, row.encoder, stateless);
        const Unit& unit = axis.follower.unit();
        EXPECT_EQ(unit.text(axis.at(row.counts).value()) + " " + unit.name, row.shown);
        EXPECT_EQ(axis.follower.settings().modulus, row.modulus) << row.shown;
        EXPECT_EQ(axis.follower.settings().period, row.period) << row.shown;
    }
}

TEST(AxisContradiction, IsRefusedNamingBothSides) {
    const struct {
        AxisKeys keys;
        Settings encoder;
        const char *one, *other;
    } cases[] = {
        {{{"scale", "0.004"}}, linear(5000), "scale is 0.004", "resolution_nm of 5000"},
        {{{"unit", "UM"}, {"scale", "0.005"}}, linear(5000), "0.005 UM", "makes it 5"},
        {{{"unit", "millimeters."}, {"scale", "5"}}, linear(5000), "scale is 5", "makes it 0.005"},
        {{{"modulus", "8192"}}, rotary(25, 8192), "modulus is 8192", "33554432"},
        {{{"modulus", "16384"}}, rotary(13, 0), "modulus is 16384", "8192 values"},
        {{{"modulus", "4096"}}, rotary(12, 3600), "modulus is 4096", "3600"},
        {{}, rotary(24, 3600), "modulus is missing", "3600"},
        {{}, rotary(12, 8192), "counts_per_turn is 8192", "4096"},
        {{{"unit", "mm"}}, rotary(13, 8192), "scale is missing", "mm"},
        {{{"period", "360"}, {"travel", "0..90"}}, rotary(13, 8192), "period", "travel"},
        {{{"travel", "0..400"}}, rotary(13, 8192), "400.000 deg", "360.000"},
        {{{"travel", "5..1"}}, linear(5000), "5.000", "1.000"},
        {{{"period", "0.0005"}}, linear(5000), "0.0005", "decimals is 3"},
        {{{"correction", "5:0,1:0"}}, linear(5000), "1.000 after 5.000", "rise"},
        {{{"scale", "1/8192"}, {"max_speed", "500"}},
         rotary(13, 8192),
         "max_speed of 500",
         "1000 Hz"},
        {{{"correction", "0:0,1:-1"}}, linear(5000), "back", "1.000"},
        {{{"correction", "0:0,100:100.02,200:200.01"}}, linear(5000), "true position", "100:0.02"},
        {{{"correction", "0:0.1,180:180.2"}}, rotary(13, 8192), "true position", "180.2 at 180"},
        {{{"correction", "0:0,360:1"}}, rotary(13, 8192), "0.000", "1.000 a period later"},
        {{{"correction", "0:0,400:0"}}, rotary(13, 8192), "400.000", "one period"},
    };
    for (const auto& row : cases)
        EXPECT_THAT(message_of([&] { Driven(row.keys, row.encoder, stateless); }),
                    AllOf(HasSubstr("axis 'x'"), HasSubstr(row.one), HasSubstr(row.other)));
}

TEST(AxisPlan, CountsTurnsAtAMaxSpeedThatTheSamplingCanFollow) {
    Driven axis({{"scale", "1/8192"}, {"max_speed", "499"}}, rotary(13, 8192), stateless);
    axis.preset(0, 0);
    EXPECT_EQ(axis.move_to(2 * 8192), axis.follower.unit().position(2));
}

// 1 µm a count, reading 1 % short up to 100 mm and true from there.
const AxisKeys short_scale{{"correction", "0:0,100:1,200:1"}};

TEST(AxisCorrection, IsLinearBetweenItsPointsAndConstantBeyond) {
    const std::pair<std::int64_t, std::int64_t> cases[] = {
        {-500, -500}, {49, 49}, {50, 51}, {50'000, 50'500}, {100'000, 101'000}, {900'000, 901'000}};
    for (const auto& [counts, position] : cases)
        EXPECT_EQ(Driven(short_scale, linear(1000), stateless).at(counts), position);
}

TEST(AxisCorrection, ReachesVelocityHistoryAndLatch) {
    Driven axis(short_scale, linear(1000), stateless);
    axis.move_to(50'000);
    EXPECT_NEAR(axis.reading->motion->velocity, 101'000, 1);
    EXPECT_EQ(axis.follower.position_at(axis.time - 100ms, axis.time), 40'400);
    const auto latched = axis.follower.update({.time = axis.time + 1ms,
                                               .position = 50'100,
                                               .status = {Status::latch},
                                               .latch_time = axis.time});
    EXPECT_EQ(latched.value().latch_position, 50'500);
}

TEST(AxisCorrection, LeavesAPresetExact) {
    for (std::int64_t position = 50'400; position < 50'620; ++position) {
        Driven axis(short_scale, linear(1000), stateless);
        axis.preset(7, position);
        ASSERT_EQ(axis.at(7), position);
    }
    // At a true 101 mm the scale reads 100 mm, so 100 mm of counts lead back to 0.
    Driven axis(short_scale, linear(1000), stateless);
    axis.preset(300'000, 101'000);
    EXPECT_EQ(axis.move_to(200'000), 0);
}

TEST(AxisCorrection, IsPeriodicOnARotaryAxis) {
    Driven axis({{"correction", "90:1,270:-1"}, {"decimals", "2"}}, rotary(12, 3600), stateless);
    for (std::int64_t counts = 0; counts < 7200; counts += 9) {
        const double degrees = static_cast<double>(counts % 3600) / 10;
        const double triangle = std::asin(std::sin(degrees * M_PI / 180)) * 2 / M_PI;
        ASSERT_NEAR(static_cast<double>(axis.at(counts).value()), (degrees + triangle) * 100, 0.51);
    }
    Driven wrapping({{"correction", "0:1,180:1"}}, rotary(12, 3600), stateless);
    EXPECT_EQ(wrapping.at(3595), 5);
}

TEST(AxisCorrection, StaysInAPeriodThatBeginsBelowZero) {
    const std::pair<std::int64_t, std::int64_t> cases[] = {
        {900, 910}, {1789, 1799}, {1795, -1795}, {2700, -890}, {3595, 5}};
    for (const auto& [counts, tenths] : cases) {
        Driven axis({{"period", "-180,180"}, {"correction", "-90:1,90:1"}}, rotary(12, 3600),
                    stateless);
        EXPECT_EQ(axis.at(counts), tenths);
    }
}

} // namespace
} // namespace ssimod::test
