// SPDX-License-Identifier: MIT
#include "unit/devicenet/bench.hpp"

namespace ssimod::devicenet {
namespace {

struct DuplicateMac : DeviceNetBench {
    const Frame own_request{mac_check, {0x00, 68, 0, 4, 3, 2, 1}};
    const Bytes other_request{0x00, 1, 0, 9, 0, 0, 0};
    const Bytes other_response{0x80, 1, 0, 9, 0, 0, 0};
};

TEST_F(DuplicateMac, AsksTwiceAndWaitsASecondEachTime) {
    slave.link_up(now, *this);
    EXPECT_THAT(wait(999ms), ElementsAre(own_request));
    EXPECT_THAT(wait(1ms), ElementsAre(own_request));
    EXPECT_THAT(wait(999ms), IsEmpty());
    EXPECT_THAT(allocate(1), IsEmpty());
    EXPECT_THAT(wait(1ms), IsEmpty());
    EXPECT_EQ(allocate(1), allocated);
}

TEST_F(DuplicateMac, ARivalDuringTheCheckKeepsItSilentUntilTheLinkReturns) {
    for (const Bytes& rival : {other_request, other_response}) {
        slave.link_up(now, *this);
        wait(1500ms);
        EXPECT_THAT(hear(mac_check, rival), IsEmpty());
        EXPECT_THAT(wait(1min), IsEmpty());
        EXPECT_THAT(allocate(1), IsEmpty());
        EXPECT_THAT(hear(mac_check, other_request), IsEmpty());
        slave.link_down(now);
    }
    EXPECT_EQ(log.count("MAC ID 5 is also used by vendor 1, serial number 0x00000009"), 2);
    connect();
}

TEST_F(DuplicateMac, OnLineItDefendsItsId) {
    connect();
    EXPECT_THAT(hear(mac_check, other_request),
                ElementsAre(Frame{mac_check, {0x80, 68, 0, 4, 3, 2, 1}}));
    EXPECT_THAT(hear(mac_check, {0x80, 1, 0}), IsEmpty());
    EXPECT_THAT(hear(mac_check + 8, other_response), IsEmpty());
    EXPECT_EQ(state_of(2), (Bytes{0x8E, 3}));
}

TEST_F(DuplicateMac, AResponseOnLineEndsEverything) {
    connect();
    hear(poll_command, stop_output);
    hear(mac_check, other_response);
    EXPECT_FALSE(stopped());
    EXPECT_THAT(hear(poll_command, stop_output), IsEmpty());
}

TEST_F(DuplicateMac, AResetIsAnsweredAndThenChecksAgain) {
    connect();
    EXPECT_EQ(ask({0x05, 1, 1, 1}), refusal(0x20));
    EXPECT_THAT(hear(request, {1, 0x05, 1, 1}),
                ElementsAre(Frame{response, {1, 0x85}}, own_request));
    EXPECT_THAT(wait(2s), ElementsAre(own_request));
    EXPECT_EQ(allocate(3, 2), allocated);
}

} // namespace
} // namespace ssimod::devicenet
