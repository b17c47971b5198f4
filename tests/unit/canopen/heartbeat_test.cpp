// SPDX-License-Identifier: MIT
#include "unit/canopen/network.hpp"

namespace ssimod::canopen {
namespace {

using Heartbeat = NetworkTest;

TEST_F(Heartbeat, StartsAtOnceAndKeepsItsPeriod) {
    set(0x1017, 0, 100);
    EXPECT_EQ(aside, "705#7F");
    EXPECT_EQ(wait(99ms), "");
    put("000#0205");
    EXPECT_EQ(wait(201ms), "705#04 705#04 705#04");
}

TEST_F(Heartbeat, LatenessNeitherAddsUpNorCausesABurst) {
    set(0x1017, 0, 100);
    now += 130ms;
    EXPECT_EQ(move(0, 1), "705#7F");
    EXPECT_EQ(wait(70ms), "705#7F");
    now += 1s;
    EXPECT_EQ(move(0, 1), "705#7F");
    EXPECT_EQ(wait(99ms), "");
}

TEST_F(Heartbeat, NodeIsNotStuckAfterHeartbeatLoss) {
    set(0x1016, 1, 0x007F00C8);
    set(0x1808, 1, 0x1E5);
    for (int loss = 0; loss < 2; ++loss) {
        EXPECT_EQ(put("000#0105"), "1E5#E8030000D0070000");
        put("77F#05");
        EXPECT_EQ(wait(199ms), "");
        EXPECT_EQ(wait(10s), "085#3081110100000000");
        EXPECT_EQ(put("705#R"), loss == 0 ? "705#7F" : "705#FF");
        EXPECT_EQ(read(0x1001), 0x11U);
        EXPECT_EQ(put("77F#05"), "085#0000000100000000");
    }
    EXPECT_EQ(log.count("the heartbeat of node 127 has stopped"), 2);
}

TEST_F(Heartbeat, WatchingBeginsWithTheFirstHeartbeat) {
    set(0x1016, 1, 0x007F00C8);
    for (const char* frame : {"77F#00", "77E#05", "77F#R", "77F#0500"})
        put(frame);
    EXPECT_EQ(wait(10s), "");
}

TEST_F(Heartbeat, ANodeIsWatchedOnce) {
    set(0x1016, 1, 0x007F00C8);
    set(0x1016, 1, 0x007F0064);
    EXPECT_EQ(write(0x1016, 2, 0x007F00C8), 0x06040043U);
    set(0x1016, 2, 0x007F0000);
}

TEST(ErrorBehaviour, ChoosesTheStateAfterALoss) {
    for (const auto& [choice, state] : {std::pair{0U, "705#7F"}, {1U, "705#05"}, {2U, "705#04"}}) {
        Network network;
        network.set(0x1029, 1, choice);
        network.set(0x1016, 4, 0x00010064);
        network.put("000#0105");
        network.put("701#05");
        EXPECT_EQ(network.wait(1s), "085#3081110400000000");
        EXPECT_EQ(network.put("705#R"), state);
    }
    EXPECT_EQ(Network().write(0x1029, 1, 3), 0x06090030U);
}

} // namespace
} // namespace ssimod::canopen
