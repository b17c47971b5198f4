// SPDX-License-Identifier: MIT
#include "unit/canopen/network.hpp"

namespace ssimod::canopen {
namespace {

using NodeGuarding = NetworkTest;

TEST_F(NodeGuarding, IsOfferedWhenHeartbeatIsOff) {
    set(0x1017, 0, 100);
    EXPECT_EQ(put("705#R"), "");
    set(0x1017, 0, 0);
    EXPECT_EQ(put("705#R"), "705#7F");
    EXPECT_EQ(wait(10s), "");
    put("000#8205");
    EXPECT_EQ(put("705#R"), "705#7F") << "the toggle starts again";
}

TEST_F(NodeGuarding, LifeTimeRunsOutAndRecovers) {
    set(0x100C, 0, 100);
    set(0x100D, 0, 3);
    put("000#0105");
    EXPECT_EQ(wait(10s), "");
    EXPECT_EQ(put("705#R"), "705#05");
    EXPECT_EQ(wait(299ms), "");
    EXPECT_EQ(wait(1ms), "085#3081110000000000");
    EXPECT_EQ(put("705#R"), "705#FF 085#0000000000000000");
}

TEST_F(NodeGuarding, EndsWhenTheHeartbeatBegins) {
    set(0x100C, 0, 100);
    set(0x100D, 0, 3);
    put("705#R");
    set(0x1017, 0, 1000);
    EXPECT_EQ(wait(1s), "705#7F");
}

} // namespace
} // namespace ssimod::canopen
