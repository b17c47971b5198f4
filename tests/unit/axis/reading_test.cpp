// SPDX-License-Identifier: MIT
#include "unit/axis/machine.hpp"

namespace ssimod::test {
namespace {

struct AxisByName : Machine {
    /// Plays these counts, a millisecond apart.
    NamedAxis playing(std::initializer_list<std::pair<int, std::int64_t>> runs) const {
        std::ofstream log(path);
        log << "time_ms,position\n";
        int time = 0;
        for (const auto& [count, counts] : runs)
            for (int i = 0; i < count; ++i)
                log << time++ << ',' << counts << '\n';
        log.close();
        // With so long a latency, every sample is fresh.
        return NamedAxis({"x", "file:" + path}, {.source = {.latency = 1min}});
    }
};
using Outcome = ReadResult::Outcome;

TEST_F(AxisByName, IsReadInTwoLines) {
    define("x", R"(source = "sim:position=50100,resolution_nm=5000")");
    auto slide = open_axis("x");
    EXPECT_EQ(slide.read().value, 250.5);

    slide.preset(-0.125);
    EXPECT_EQ(slide.read().value, -0.125);
    EXPECT_EQ(open_axis("axis:x").read().value, -0.125);

    define("x", "source = \"sim:resolution_nm=5000\"\nreversed = true");
    EXPECT_THAT(message_of([] { (void)open_axis("x"); }), HasSubstr("reversed"));
}

TEST_F(AxisByName, GivesNoValueAndTakesNoPresetOnABadFrame) {
    NamedAxis axis({"x", "sim:frame=0x2AF0,frame_bits=14,position_shift=2,parity=even"});
    const AxisReading read = axis.read();
    EXPECT_TRUE(read);
    EXPECT_EQ(read.value, std::nullopt);
    EXPECT_EQ(read.problem, Axis::Problem::bad_frame);
    EXPECT_EQ(failure_of([&] { axis.preset(1); }), Error::Kind::io);
}

TEST_F(AxisByName, GivesNoValueForASuspectFrame) {
    NamedAxis axis = playing({{20, 1000}, {1, 1000 + 0x10000}, {1, 1000}});
    for (int i = 0; i < 20; ++i)
        ASSERT_EQ(axis.read().value, 1000);
    const AxisReading corrupt = axis.read();
    EXPECT_EQ(corrupt.value, std::nullopt);
    EXPECT_EQ(corrupt.problem, Axis::Problem::jump);
    EXPECT_TRUE(corrupt.reading.value().suspect);
    EXPECT_EQ(axis.read().value, 1000);
}

TEST_F(AxisByName, LookedAtNowAndThenWaitsUntilAStepIsBelieved) {
    NamedAxis axis = playing({{20, 1000}, {20, 90'000}});
    for (int i = 0; i < 20; ++i)
        ASSERT_EQ(axis.read().value, 1000);
    EXPECT_EQ(axis.read_newest().value, 90'000);
}

TEST_F(AxisByName, LookedAtNowAndThenShowsAComparatorThatItWasPreset) {
    NamedAxis axis({"x", "sim:position=1000"});
    Threshold threshold({.level = 2000});
    threshold.update(axis.read_newest().reading.value());
    axis.preset(3000);
    std::this_thread::sleep_for(10ms);
    const Reading reading = axis.read_newest().reading.value();
    EXPECT_EQ(reading.position, 3000);
    EXPECT_TRUE(reading.rebased);
    EXPECT_FALSE(threshold.update(reading));
    EXPECT_FALSE(axis.read_newest().reading.value().rebased);
}

TEST_F(AxisByName, InAGroupThatIsReadOnceOutlastsTheGroup) {
    define("a", R"(source = "sim:position=5")");
    std::vector<std::optional<double>> values;
    for (const auto value : open_axes({"a", "a"}).read().values)
        values.push_back(value);
    EXPECT_THAT(values, testing::ElementsAre(5, 5));
}

TEST_F(AxisByName, SkipsToTheNewestSample) {
    NamedAxis axis({"x", "sim:velocity=1000,resolution_nm=5000"});
    std::this_thread::sleep_for(200ms);
    const Time asked = std::chrono::steady_clock::now();
    const AxisReading read = axis.read_newest();
    EXPECT_LT(asked - read.sample.time, 52ms);
    EXPECT_GT(read.value, 0.7);
    EXPECT_NEAR(read.velocity.value(), 5, 0.5);
}

TEST_F(AxisByName, InAGroupIsInterpolatedToOneInstant) {
    define("a", R"(source = "sim:velocity=1000000,resolution_nm=1000")");
    define("b", R"(source = "sim:velocity=2000000,resolution_nm=1000,sampling_frequency=170")");
    AxisGroup group = open_axes({"a", "b"});
    std::optional<double> offset;
    Time last{};
    int whole = 0;
    for (int i = 0; i < 30; ++i) {
        const GroupReading& read = group.read();
        ASSERT_TRUE(read);
        EXPECT_GT(read.time, std::exchange(last, read.time));
        if (!read.values[0] || !read.values[1])
            continue;
        // The axes move in step, so this is constant. A millisecond's skew would make it 2 mm.
        const double difference = *read.values[1] - 2 * *read.values[0];
        EXPECT_NEAR(difference, offset.value_or(difference), 0.01);
        offset = difference;
        ++whole;
    }
    EXPECT_GE(whole, 20);
    group.cancel();
    EXPECT_EQ(group.read().outcome, Outcome::cancelled);
}

TEST_F(AxisByName, InAGroupHoldsUpNoOtherWhenItFails) {
    std::ofstream(path) << "time_ns,position\n0,1\n1000000,2\n";
    std::ofstream(path + "2") << "time_ns,position\n0,1\n900000000000,2\n";
    define("good", R"(source = "sim:position=5")");
    define("bad", R"(source = "sim:frame=0x2AF0,frame_bits=14,position_shift=2,parity=even")");
    define("ended", "source = \"file:" + path + "\"");
    define("silent", "source = \"file:" + path + "2\"");
    AxisGroup group = open_axes({"good", "bad", "ended", "silent"});
    std::this_thread::sleep_for(10ms);
    ASSERT_TRUE(group.read());
    EXPECT_THAT(group.read().values,
                testing::ElementsAre(5, std::nullopt, std::nullopt, std::nullopt));
    AxisGroup alone = open_axes({"ended"});
    std::this_thread::sleep_for(10ms);
    EXPECT_EQ(alone.read().outcome, Outcome::end);
}

} // namespace
} // namespace ssimod::test
