// SPDX-License-Identifier: MIT
#include "unit/canopen/network.hpp"

#include <ssimod/error.hpp>

namespace ssimod::canopen {
namespace {

constexpr std::uint32_t save = 0x65766173;
constexpr std::uint32_t load = 0x64616F6C;

struct Stored : NetworkTest {
    Stored() {
        set(0x1017, 0, 100);
        set(0x1808, 1, 0x1E5);
        set(0x6B10, 2, 7);
        set(0x6810, 1, 5);
    }
    Network restarted(std::size_t channels = 2, unsigned id = 5) {
        return Network(channels, id, node.take_retained().value());
    }
};

TEST_F(Stored, WhatARestartWouldLoseIsNamedUntilItIsSaved) {
    EXPECT_EQ(Network().node.unretained(), "");
    EXPECT_TRUE(node.unretained().starts_with("3 value(s): 1017h")) << node.unretained();
    set(0x1010, 1, save);
    EXPECT_EQ(node.unretained(), "");
}

TEST_F(Stored, RetentiveRegistersNeedNoCommand) {
    Network next = restarted();
    EXPECT_EQ(next.read(0x6820, 1), 1005U);
    EXPECT_EQ(next.read(0x1017), 0U);
    EXPECT_EQ(next.read(0x6B10, 2), 0U);
    EXPECT_FALSE(node.take_retained());
    EXPECT_FALSE(next.node.take_retained());
}

TEST_F(Stored, AllSurvivesAResetAndARestart) {
    set(0x1010, 1, save);
    set(0x1017, 0, 0);
    put("000#8105");
    EXPECT_EQ(wait(100ms), "705#7F");
    Network next = restarted();
    EXPECT_EQ(next.read(0x6B10, 2), 7U);
    EXPECT_EQ(next.put("000#0105"), "1E5#ED030000D0070000");
    next.set(0x1010, 2, save);
    EXPECT_EQ(Network(2, 5, next.node.take_retained().value()).read(0x6810, 1), 5U);
}

TEST_F(Stored, EachGroupHasItsOwnCommand) {
    set(0x1010, 2, save);
    Network next = restarted();
    EXPECT_EQ(next.read(0x1017), 100U);
    EXPECT_EQ(next.read(0x6B10, 2), 0U);

    set(0x1010, 3, save);
    set(0x1011, 2, load);
    put("000#8105");
    EXPECT_EQ(read(0x1017), 0U);
    EXPECT_EQ(read(0x6B10, 2), 7U);
    EXPECT_EQ(read(0x6810, 1), 5U);
}

TEST_F(Stored, DefaultsComeWithTheNextResetOrRestart) {
    set(0x1010, 1, save);
    set(0x1011, 1, load);
    EXPECT_EQ(read(0x6810, 1), 5U);
    EXPECT_EQ(restarted().read(0x6810, 1), 0U);
    put("000#8105");
    EXPECT_EQ(read(0x1017), 0U);
    EXPECT_EQ(read(0x6810, 1), 0U);
    set(0x6810, 1, 6);
    EXPECT_EQ(restarted().read(0x6810, 1), 6U) << "the command acts once";
}

TEST_F(Stored, WhatIsWrittenAfterLoadSurvivesTheDefaults) {
    set(0x6810, 2, 9);
    set(0x1011, 1, load);
    put("000#8205");
    EXPECT_EQ(log.count("does not finish load"), 1);
    set(0x5801, 1, 0x99010000);
    set(0x6810, 1, 5); // as it was
    Network next = restarted();
    put("000#8105");
    for (Network* network : {&next, static_cast<Network*>(this)}) {
        EXPECT_EQ(network->read(0x5801, 1), 0x99010000U);
        EXPECT_EQ(network->read(0x6810, 1), 5U);
        EXPECT_EQ(network->read(0x6810, 2), 0U);
        EXPECT_EQ(network->log.count("they replace 1 value(s): 6810h/2 from 9h to 0h"), 1);
    }
    set(0x1011, 1, load);
    EXPECT_EQ(restarted().read(0x6810, 1), 0U)
        << "an earlier write is no shield against a later load";
}

TEST_F(Stored, APresetByRpdoSurvivesToo) {
    set(0x1011, 3, load);
    set(0x1408, 1, 0x265);
    put("000#0105");
    put("265#0500000006000000");
    EXPECT_EQ(restarted().read(0x6810, 2), 6U);
}

TEST_F(Stored, AWrongSignatureIsRefused) {
    static_cast<void>(node.take_retained());
    EXPECT_EQ(read(0x1010, 1), 1U);
    EXPECT_EQ(write(0x1010, 1, load), 0x08000020U);
    EXPECT_EQ(write(0x1011, 1, save), 0x08000020U);
    EXPECT_FALSE(node.take_retained());
}

TEST_F(Stored, IdentifiersFollowANewNodeId) {
    set(0x1800, 1, 0x333);
    set(0x1010, 1, save);
    Network next = restarted(2, 3);
    EXPECT_EQ(next.read(0x1808, 1), 0x1E3U);
    EXPECT_EQ(next.read(0x1800, 1), 0x333U);
    EXPECT_EQ(next.read(0x1014), 0x83U);
    EXPECT_EQ(next.log.count("saved by node 5"), 1);
}

// A channel that comes or goes must not change the length of a PDO that a master expects.
TEST_F(Stored, AMappingOutlastsAChangeOfChannels) {
    set(0x1010, 1, save);
    Network fewer = restarted(1);
    EXPECT_EQ(fewer.put("000#0105"), "") << "it names a channel that is gone";
    EXPECT_EQ(fewer.log.count("TPDO9 is off"), 1);

    Network one(1);
    one.set(0x1808, 1, 0x1E5);
    one.set(0x1010, 1, save);
    EXPECT_EQ(Network(2, 5, one.node.take_retained().value()).put("000#0105"), "1E5#E8030000");
}

// As release 1.0 wrote it. Later releases must go on reading it.
std::vector<std::uint8_t> node_version_1() {
    // clang-format off
    return {1, 23, 0, 1, 21,
            1, 0, 0, 1, 0x19, 0, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFB, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0,
            5, 0,
            0x17, 0x10, 0, 100, 0, 0, 0,
            0x08, 0x18, 1, 0xE5, 1, 0, 0};
    // clang-format on
}

TEST(RetainedNode, Version1) {
    Network network(1, 5, node_version_1());
    EXPECT_EQ(network.read(0x1017), 100U);
    EXPECT_EQ(network.put("000#0105"), "1E5#ED030000");
}

TEST(RetainedNode, ALoadThatRelease1LeftUnfinishedErasesNothing) {
    auto bytes = node_version_1();
    bytes[27] = 1;
    Network network(1, 5, bytes);
    EXPECT_EQ(network.read(0x6810, 1), 5U);
    EXPECT_EQ(network.log.count("left a load (1011h) unfinished"), 1);
    EXPECT_EQ(network.node.take_retained(), node_version_1());
}

TEST(RetainedNode, AnUnfinishedLoadWithALaterWrite) {
    auto bytes = node_version_1();
    bytes[27] = 2;
    EXPECT_EQ(Network(1, 5, bytes).read(0x6810, 1), 0U);
    bytes.insert(bytes.end(), {0x10, 0x68, 1, 0, 0, 0, 0});
    EXPECT_EQ(Network(1, 5, bytes).read(0x6810, 1), 5U);
}

TEST(RetainedNode, DamageChangesNothing) {
    Network network(1);
    for (const std::size_t at : {0, 1, 3, 4, 5, 27, 33}) {
        auto bytes = node_version_1();
        bytes[at] = 99;
        EXPECT_THROW(network.node.restore(bytes), Error) << at;
    }
    const auto whole = node_version_1();
    for (const std::size_t size : {0, 2, 20, 27, 41})
        EXPECT_THROW(network.node.restore(ByteView(whole).first(size)), Error) << size;
    network.put("000#8105");
    EXPECT_EQ(network.read(0x1017), 0U);
    EXPECT_EQ(network.read(0x6810, 1), 0U);
}

} // namespace
} // namespace ssimod::canopen
