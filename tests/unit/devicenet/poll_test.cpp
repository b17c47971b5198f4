// SPDX-License-Identifier: MIT
#include "unit/devicenet/bench.hpp"

namespace ssimod::devicenet {
namespace {

using Poll = DeviceNetBench;

TEST_F(Poll, AnEmptyOneIsIdleAndStillGetsTheInputs) {
    connect();
    for (int cycle = 0; cycle < 3; ++cycle)
        EXPECT_THAT(hear(poll_command, stop_output),
                    ElementsAre(Frame{poll_reply, {0x80, 0, 0, 0, 0xE8, 0x03, 0, 0}}));
    EXPECT_EQ(log.count("the master runs"), 1);
    EXPECT_EQ(ask({0x0E, 1, 1, 5}), (Bytes{0x8E, 0x61, 0}));
    for (int cycle = 0; cycle < 10; ++cycle) {
        wait(300ms);
        EXPECT_EQ(hear(poll_command, {}).size(), 1U);
    }
    EXPECT_FALSE(stopped());
    EXPECT_EQ(ask({0x0E, 1, 1, 5}), (Bytes{0x8E, 0x71, 0}));
}

TEST_F(Poll, ALostLinkZeroesTheOutputs) {
    connect();
    hear(poll_command, stop_output);
    slave.link_down(now);
    EXPECT_FALSE(stopped());
    EXPECT_EQ(slave.next_deadline(), std::nullopt);
}

struct SwappedPoll : DeviceNetBench {
    SwappedPoll() : DeviceNetBench(1, xn1ssi::Layout::devicenet_swapped) {}
};

TEST_F(SwappedPoll, HasTheWriteRequestInByteTwo) {
    connect();
    EXPECT_THAT(hear(poll_command, {0, 0, 0x80 | 34, 34, 7, 0, 0, 0}),
                ElementsAre(Frame{poll_reply, {0, 0, 0xC0, 34, 7, 0, 0, 0}}));
}

struct FragmentedPoll : DeviceNetBench {
    FragmentedPoll() : DeviceNetBench(2) {}

    const Bytes first{0x00, 0, 0, 0, 0, 0, 0, 0};
    const Bytes middle{0x41, 0, 0x80, 0, 0, 0, 0, 0};
    const Bytes last{0x82, 0, 0};
};

TEST_F(FragmentedPoll, CarriesSevenBytesAFrame) {
    connect();
    EXPECT_THAT(hear(poll_command, first), IsEmpty());
    EXPECT_THAT(hear(poll_command, middle), IsEmpty());
    EXPECT_THAT(hear(poll_command, last),
                ElementsAre(Frame{poll_reply, {0x00, 0, 0, 0, 0, 0xE8, 0x03, 0}},
                            Frame{poll_reply, {0x41, 0, 0x80, 0, 0, 0, 0xE8, 0x03}},
                            Frame{poll_reply, {0x82, 0, 0}}));
    EXPECT_FALSE(stopped(0));
    EXPECT_TRUE(stopped(1));
}

TEST_F(FragmentedPoll, OneThatIsIncompleteChangesNothing) {
    connect();
    for (const auto& frames : std::vector<std::vector<Bytes>>{
             {first, last}, {middle, last}, {first, middle, {0x82, 0}}, {{0x3F, 0x80}}})
        for (const Bytes& frame : frames)
            EXPECT_THAT(hear(poll_command, frame), IsEmpty());
    EXPECT_FALSE(stopped(0) || stopped(1));
}

TEST_F(FragmentedPoll, IdleIsAnEmptyFrameOrAnEmptyLoneFragment) {
    connect();
    EXPECT_EQ(hear(poll_command, {}).size(), 3U);
    EXPECT_EQ(hear(poll_command, {0x3F}).size(), 3U);
}

} // namespace
} // namespace ssimod::devicenet
