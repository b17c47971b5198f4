// SPDX-License-Identifier: MIT
#include "unit/canopen/network.hpp"

namespace ssimod::canopen {
namespace {

using Emergency = NetworkTest;

TEST_F(Emergency, AdditionalEmergenciesTable) {
    set(0x5840, 2, 0xC0);
    node.on_sample(1, {.position = 2001, .frame = 2001});
    EXPECT_EQ(wait(0s), "085#0070010201010000");
    EXPECT_EQ(move(1, 2000), "085#0000000201010000");
    EXPECT_EQ(break_cable(1), "085#0070010201020000");
    EXPECT_EQ(move(1, 2000), "085#0000000201020000");
    set(0x6C02, 2, 1999);
    EXPECT_EQ(aside, "085#0070010201040000");
    set(0x6C01, 2, 2001);
    EXPECT_EQ(aside, "085#0070010201080000");
    set(0x5801, 2, 0x19080000);
    EXPECT_EQ(aside, "085#0070010201100000");
}

TEST_F(Emergency, TheRegisterClearsWithTheLastError) {
    break_cable(0);
    EXPECT_EQ(break_cable(0), "");
    break_cable(1);
    EXPECT_EQ(move(0, 1), "085#0000010101020000");
    EXPECT_EQ(read(0x1001), 1U);
    EXPECT_EQ(move(1, 1), "085#0000000201020000");
    EXPECT_EQ(read(0x1001), 0U);
}

TEST_F(Emergency, OneBadFrameWithinABatchIsReported) {
    node.on_sample(0, {.status = {Status::start_bit}});
    EXPECT_EQ(move(0, 1), "085#0070010101020000 085#0000000101020000");
}

TEST_F(Emergency, ARefusedFormatIsAParameterError) {
    node.on_format_refused(0, now);
    EXPECT_EQ(put("080#"), "085#0070010101100000");
}

TEST_F(Emergency, HistoryHasTheNewestEightAndCanBeCleared) {
    for (int fault = 0; fault < 10; ++fault) {
        break_cable(0);
        move(0, 1000);
    }
    set(0x6C02, 2, 0);
    EXPECT_EQ(read(0x1003, 0), 8U);
    EXPECT_EQ(read(0x1003, 1), 0x04027000U);
    EXPECT_EQ(read(0x1003, 8), 0x02017000U);
    EXPECT_EQ(write(0x1003, 0, 1), 0x06090030U);
    set(0x1003, 0, 0);
    EXPECT_EQ(read(0x1003, 0), 0U);
    EXPECT_EQ(read(0x1003, 1), 0U);
}

TEST_F(Emergency, UnderAnInhibitTimeARestlessErrorHidesNoOther) {
    set(0x1015, 0, 1000);
    EXPECT_EQ(break_cable(0), "085#0070010101020000");
    for (int fault = 0; fault < 100; ++fault) {
        EXPECT_EQ(move(0, 1), "");
        EXPECT_EQ(break_cable(0), "");
    }
    break_cable(1);
    EXPECT_EQ(wait(100ms), "085#0070010201020000");
    EXPECT_EQ(wait(10s), "085#0070010101020000");
}

TEST_F(Emergency, WaitsWhileStoppedAndIsRepeatedAfterABootUp) {
    put("000#0205");
    EXPECT_EQ(break_cable(0), "");
    EXPECT_EQ(put("000#8005"), "085#0070010101020000");
    EXPECT_EQ(put("000#8105"), "705#00 085#0070010101020000");
    EXPECT_EQ(read(0x1003, 0), 1U);
}

TEST_F(Emergency, CobIdCanBeSwitchedOffAndMoved) {
    EXPECT_EQ(write(0x1014, 0, 0x90), 0x06090030U);
    set(0x1014, 0, 0x80000085);
    EXPECT_EQ(break_cable(0), "");
    set(0x1014, 0, 0x90);
    EXPECT_EQ(break_cable(1), "090#0070010201020000");
}

} // namespace
} // namespace ssimod::canopen
