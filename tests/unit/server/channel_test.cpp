// SPDX-License-Identifier: MIT
#include "fieldbus/server/channel.hpp"
#include "unit/server/recording_log.hpp"
#include "unit/store/scratch.hpp"

#include <thread>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace ssimod::server {
namespace {

using namespace std::chrono_literals;

struct RecordingDevice final : core::Device {
    void on_sample(std::size_t /*channel*/, const Sample& sample) noexcept override {
        positions.push_back(sample.position.value_or(-1));
        unaccounted += sample.sequence - std::exchange(next, sample.sequence + 1) - sample.lost;
        std::this_thread::sleep_for(cost_of_a_sample);
    }
    void on_source_lost(std::size_t /*channel*/, Time /*now*/) noexcept override { ++losses; }
    void on_format_refused(std::size_t /*channel*/, Time /*now*/) noexcept override { ++refusals; }
    [[nodiscard]] std::optional<FormatRequest>
    wanted_format(std::size_t /*channel*/) const noexcept override {
        return format;
    }
    bool has_position(std::size_t /*channel*/) const noexcept override { return accepts; }
    void on_stale(std::size_t /*channel*/, bool now_stale) noexcept override { stale = now_stale; }
    void restore(ByteView /*retained*/) override {}
    std::optional<std::vector<std::uint8_t>> take_retained() override { return std::nullopt; }

    std::optional<FormatRequest> format;
    std::vector<std::int64_t> positions;
    Duration cost_of_a_sample{};
    std::uint64_t next = 0;
    std::uint64_t unaccounted = 0; ///< samples that it neither got nor heard were lost
    bool accepts = true;
    bool stale = false;
    int losses = 0;
    int refusals = 0;
};

class ChannelTest : public test::Scratch {
protected:
    void open(ChannelConfig config) {
        channel.emplace(
            0, std::move(config), loop.context(), workers, device, log, [] {},
            axis ? &*axis : nullptr);
    }

    template <typename Condition>
    [[nodiscard]] bool run_until(Condition condition) {
        const Time deadline = core::now() + 30s;
        while (!condition() && core::now() < deadline)
            loop.run_one();
        return condition();
    }

    [[nodiscard]] bool sampled(std::size_t count = 1) {
        return run_until([&] { return device.positions.size() >= count; });
    }

    void want_low_bits(unsigned bits) {
        device.format = FormatRequest{.format = {.frame_bits = 16, .position_bits = bits}};
        device.positions.clear();
        channel->follow_format();
    }

    void record(const std::string& rows) { std::ofstream(path) << "time_ns,position\n" << rows; }

    core::Loop loop;
    core::Workers workers{2};
    RecordingDevice device;
    RecordingLog log;
    std::optional<core::ServedAxis> axis;
    std::optional<Channel> channel;
};

TEST_F(ChannelTest, AppliesTheConfigsSettingsBeforeTheFirstSample) {
    open({.source = "sim:frame=0x21C", .settings = {{"frame_bits", "13"}, {"code", "gray"}}});
    ASSERT_TRUE(sampled());
    EXPECT_EQ(device.positions.front(), 1000);
}

TEST_F(ChannelTest, AVendorsModuleRidesThroughOnlyIfAskedTo) {
    std::ofstream(path) << "time_ns,position,status\n0,1,0x0\n1000000,,0x4\n2000000,3,0x0\n"
                           "3000000,,0x4\n4000000,,0x4\n5000000,6,0x0\n";
    open({.source = "file:" + path, .ride_through = 1500us});
    ASSERT_TRUE(sampled(4));
    EXPECT_THAT(device.positions, testing::ElementsAre(1, 3, -1, 6));
}

// Good frames, a bad one, and then nothing for an hour.
std::string bad_frame_before_silence() {
    std::string text = "time_ns,position,status\n";
    for (int row = 0; row < 20; ++row)
        text += std::to_string(row * 1'000'000) + ",1,0x0\n";
    return text + "20000000,,0x4\n3600000000000,3,0x0\n";
}

TEST_F(ChannelTest, AModulesRideEndsAlsoIfNoSampleFollowsTheBadOne) {
    std::ofstream(path) << bad_frame_before_silence();
    open({.source = "file:" + path, .timeout = 60s, .ride_through = 3ms});
    ASSERT_TRUE(sampled(20));
    std::this_thread::sleep_for(10ms);
    channel->drain();
    EXPECT_EQ(device.positions.back(), -1);
    EXPECT_EQ(device.positions.size(), 21U);
    EXPECT_EQ(device.unaccounted, 0U);
}

TEST_F(ChannelTest, AnAxisRideEndsAlsoIfNoSampleFollowsTheBadOne) {
    std::ofstream(path) << bad_frame_before_silence();
    const AxisDefinition definition{.name = "x", .source = "file:" + path};
    axis.emplace(definition);
    open({.source = definition.source,
          .timeout = 60s,
          .axis = definition,
          .axis_state = {AxisState::Use::ignore}});
    ASSERT_TRUE(sampled(21));
    std::this_thread::sleep_for(10ms);
    channel->drain();
    EXPECT_EQ(axis->ride_through().count(), 1U);
    EXPECT_FALSE(axis->reading());
    EXPECT_EQ(axis->verdict(), Axis::Problem::bad_frame);
}

TEST_F(ChannelTest, APositionGoesStaleAfterTheTimeoutAndComesBackWithOneSample) {
    open({.source = "sim:position=5", .timeout = 40ms});
    ASSERT_TRUE(sampled());
    ASSERT_FALSE(device.stale);
    device.accepts = false;
    ASSERT_TRUE(run_until([&] { return device.stale; }));
    device.accepts = true;
    EXPECT_TRUE(run_until([&] { return !device.stale; }));
}

TEST_F(ChannelTest, BadFramesAndAMissingSourceGoStaleToo) {
    const Time start = core::now();
    open({.source = "sim:frame=0x1",
          .settings = {{"frame_bits", "13"},
                       {"position_shift", "1"},
                       {"position_bits", "12"},
                       {"error_mask", "1"}},
          .timeout = 40ms});
    ASSERT_TRUE(run_until([&] { return device.stale && !device.positions.empty(); }));
    EXPECT_GE(core::now() - start, 40ms);
    EXPECT_EQ(device.positions.back(), -1);

    core::Loop other;
    device.stale = false;
    const Channel missing(0, {.source = "file:" + path, .timeout = 40ms}, other.context(), workers,
                          device, log, [] {});
    for (int turn = 0; turn < 100 && !device.stale; ++turn)
        other.run_one();
    EXPECT_TRUE(device.stale);
}

TEST_F(ChannelTest, NoSampleInAnOldFormatFollowsAChange) {
    open({.source = "sim:frame=0xFFFF"});
    ASSERT_TRUE(sampled());
    for (unsigned bits = 2; bits <= 16; ++bits) {
        want_low_bits(1); // overtaken while the source is still following it
        want_low_bits(bits);
        ASSERT_TRUE(sampled(3));
        for (const std::int64_t position : device.positions)
            EXPECT_EQ(position, (1 << bits) - 1);
    }
    EXPECT_EQ(log.count("being lost"), 0);
}

TEST_F(ChannelTest, ARefusedFormatStopsTheSamplesUntilAnotherIsWanted) {
    open({.source = "sim:frame=0xFFFF"});
    ASSERT_TRUE(sampled());
    want_low_bits(17);
    ASSERT_TRUE(run_until([&] { return device.refusals == 1; }));
    for (int turn = 0; turn < 20; ++turn)
        loop.run_one();
    EXPECT_TRUE(device.positions.empty());
    want_low_bits(4);
    ASSERT_TRUE(sampled());
    EXPECT_EQ(device.positions.front(), 15);
}

TEST_F(ChannelTest, AnAbsentSourceIsReportedOnceAndOpenedWhenItComes) {
    open({.source = "file:" + path, .timeout = 60s});
    ASSERT_TRUE(run_until([&] { return channel->settled(); }));
    for (int turn = 0; turn < 4; ++turn)
        loop.run_one();
    EXPECT_EQ(device.losses, 1);
    EXPECT_EQ(log.count("lost"), 1);
    EXPECT_FALSE(channel->hopeless());

    record("0,5\n1000,6\n");
    ASSERT_TRUE(run_until([&] { return log.count("the recording has ended") == 1; }));
    EXPECT_EQ(device.positions, (std::vector<std::int64_t>{5, 6}));
    EXPECT_EQ(device.losses, 2);
}

TEST_F(ChannelTest, ASilentSourceIsLost) {
    record("0,5\n3600000000000,6\n");
    open({.source = "file:" + path});
    ASSERT_TRUE(sampled());
    ASSERT_TRUE(run_until([&] { return device.losses == 1; }));
    EXPECT_EQ(log.count("it sends no samples"), 1);
}

TEST_F(ChannelTest, TheOldSamplesOfAFullBufferLeaveNoPosition) {
    std::string rows;
    for (int row = 0; row < 1024; ++row)
        rows += "0,5\n";
    record(rows + "3600000000000,6\n");
    // The loop is held up from the first news, which is that the source is open.
    channel.emplace(0, ChannelConfig{.source = "file:" + path, .timeout = 200ms}, loop.context(),
                    workers, device, log, [&] {
                        if (device.positions.empty())
                            std::this_thread::sleep_for(210ms);
                    });
    ASSERT_TRUE(sampled());
    EXPECT_EQ(device.losses, 1);
}

TEST_F(ChannelTest, ABacklogThatGrowsIsAFaultAndDoesNotHoldTheLoop) {
    open({.source = "sim:sampling_frequency=1000", .timeout = 60s});
    ASSERT_TRUE(sampled());
    device.positions.clear();
    device.cost_of_a_sample = 2ms;
    ASSERT_TRUE(run_until([&] { return log.count("faster than they can be handled") > 0; }));
    EXPECT_GE(device.losses, 1);
    EXPECT_LT(device.positions.size(), 1000U);
    device.cost_of_a_sample = {};
    EXPECT_TRUE(sampled(device.positions.size() + 1));
    EXPECT_EQ(device.unaccounted, 0U);
}

TEST_F(ChannelTest, SettingsThatCannotFitTheSourceAreHopeless) {
    open({.source = "sim:frame_bits=13", .settings = {{"position_bits", "14"}}});
    ASSERT_TRUE(run_until([&] { return channel->settled(); }));
    EXPECT_TRUE(channel->hopeless());
}

TEST_F(ChannelTest, AModulusMustFitThePositionField) {
    open({.source = "sim:frame_bits=13", .modulus = 8193});
    ASSERT_TRUE(run_until([&] { return channel->settled(); }));
    ASSERT_TRUE(channel->hopeless());
    EXPECT_THAT(channel->hopeless()->what(), testing::HasSubstr("has only 8192 values"));
}

TEST_F(ChannelTest, AModulusMayFillThePositionField) {
    open({.source = "sim:frame_bits=13", .modulus = 8192});
    EXPECT_TRUE(sampled());
}

} // namespace
} // namespace ssimod::server
