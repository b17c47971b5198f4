// SPDX-License-Identifier: MIT
// Explicit messages, whole and in fragments.
#include "unit/devicenet/bench.hpp"

namespace ssimod::devicenet {
namespace {

struct Explicit : DeviceNetBench {
    void SetUp() override {
        go_on_line();
        allocate(1);
    }

    static Frames acknowledgement(std::uint8_t count, std::uint8_t status = 0) {
        return {{response, {0x81, static_cast<std::uint8_t>(0xC0U | count), status}}};
    }

    // WRITE REGISTER AND EXECUTE, of 0x01020304 to REG_CMP1.
    const Bytes write_first{0x81, 0x00, 0x10, 116, 1, 122, 34, 0};
    const Bytes write_last{0x81, 0x81, 4, 3, 2, 1};
    const Bytes get_name{0x41, 0x0E, 1, 1, 7};
    const Frame name_first{response, {0xC1, 0x00, 0x8E, 7, 'X', 'N', '-', '1'}};
    const Frame name_last{response, {0xC1, 0x81, 'S', 'S', 'I'}};
};

TEST_F(Explicit, EachMistakeHasItsError) {
    EXPECT_EQ(ask({0x0E, 99, 1, 1}), refusal(0x16));
    EXPECT_EQ(ask({0x0E, 116, 2, 112}), refusal(0x16));
    EXPECT_EQ(ask({0x0E, 116, 1, 127}), refusal(0x14));
    EXPECT_EQ(ask({0x0E, 116, 1, 122}), refusal(0x2C));
    EXPECT_EQ(ask({0x10, 116, 1, 112, 0, 0}), refusal(0x0E));
    EXPECT_EQ(ask({0x10, 116, 1, 128, 33}), refusal(0x09));
    EXPECT_EQ(ask({0x10, 3, 1, 1, 6}), refusal(0x0E));
    EXPECT_EQ(ask({0x33, 1, 1}), refusal(0x08));
    EXPECT_EQ(ask({0x0E, 1, 1}), refusal(0x13));
    EXPECT_THAT(ask({0x8E, 1, 1, 1}), IsEmpty());
    EXPECT_THAT(ask({}), IsEmpty());
}

TEST_F(Explicit, TheClassesAnswerForThemselves) {
    EXPECT_EQ(ask({0x0E, 3, 0, 1}), (Bytes{0x8E, 2, 0}));
    EXPECT_EQ(ask({0x0E, 3, 1, 1}), (Bytes{0x8E, 5}));
    EXPECT_EQ(ask({0x0E, 116, 0, 103}), (Bytes{0x8E, 103}));
    EXPECT_EQ(ask({0x0E, 116, 1, 116}), (Bytes{0x8E, 0xE8, 0x03, 0, 0}));
    EXPECT_EQ(ask({0x0E, 4, 101, 4}), (Bytes{0x8E, 8, 0}));
}

TEST_F(Explicit, ARepeatedFragmentIsAcknowledgedButActsOnce) {
    EXPECT_EQ(hear(request, write_first), acknowledgement(0));
    EXPECT_THAT(hear(request, write_last),
                ElementsAre(acknowledgement(1)[0], Frame{response, {0x01, 0x90}}));
    EXPECT_EQ(modules[0].read(34), 0x01020304U);
    modules[0].write(34, 0);
    EXPECT_EQ(hear(request, write_last), acknowledgement(1));
    EXPECT_EQ(modules[0].read(34), 0U);
}

TEST_F(Explicit, AMissingFragmentDropsTheRequest) {
    EXPECT_THAT(hear(request, write_last), IsEmpty());
    hear(request, write_first);
    EXPECT_THAT(hear(request, {0x81, 0x82, 4, 3, 2, 1}), IsEmpty());
    EXPECT_THAT(hear(request, write_last), IsEmpty());
    hear(request, write_first);
    state_of(1);
    EXPECT_THAT(hear(request, write_last), IsEmpty());
    EXPECT_EQ(modules[0].read(34), 0U);
}

TEST_F(Explicit, MoreThan128BytesAreRefused) {
    hear(request, write_first);
    for (std::uint8_t count = 1; count <= 21; ++count)
        EXPECT_EQ(hear(request, {0x81, static_cast<std::uint8_t>(0x40U | count), 0, 0, 0, 0, 0, 0}),
                  acknowledgement(count, count == 21 ? 1 : 0));
    EXPECT_EQ(state_of(1), (Bytes{0x8E, 3}));
}

TEST_F(Explicit, ALongResponseWaitsForEachAcknowledgement) {
    EXPECT_THAT(hear(request, get_name), ElementsAre(name_first));
    EXPECT_THAT(hear(request, {0xC1, 0xC1, 0}), IsEmpty());
    allocate(1, 2); // a stranger does not disturb it
    EXPECT_THAT(hear(request, {0xC1, 0xC0, 0}), ElementsAre(name_last));
    EXPECT_THAT(hear(request, {0xC1, 0xC1, 0}), IsEmpty());
    EXPECT_THAT(wait(5s), IsEmpty());
}

TEST_F(Explicit, AnUnacknowledgedFragmentIsSentOnceMore) {
    hear(request, get_name);
    EXPECT_THAT(wait(5s), ElementsAre(name_first));
    hear(request, get_name);
    EXPECT_THAT(hear(request, {0xC1, 0xC0, 1}), IsEmpty());
    EXPECT_THAT(wait(5s), IsEmpty());
}

TEST_F(Explicit, TheOutputAssemblyCanBeWrittenUnlessItIsPolled) {
    const auto write = [&] {
        hear(request, {0x81, 0x00, 0x10, 4, 102, 3, 0x80, 0});
        return hear(request, {0x81, 0x81, 0, 0, 0, 0, 0, 0}).at(1).second;
    };
    EXPECT_EQ(write(), (Bytes{1, 0x90}));
    EXPECT_TRUE(stopped());
    EXPECT_EQ(ask({0x10, 4, 102, 3, 0}), refusal(0x13));
    EXPECT_EQ(ask({0x10, 4, 101, 3, 0}), refusal(0x0E));
    allocate(2);
    ask({0x10, 5, 2, 9, 100, 0});
    EXPECT_EQ(write(), (Bytes{1, 0x94, 0x0C, 0xFF}));
}

} // namespace
} // namespace ssimod::devicenet
