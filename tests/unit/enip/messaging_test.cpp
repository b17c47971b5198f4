// SPDX-License-Identifier: MIT
#include "unit/enip/fixture.hpp"

namespace ssimod::enip::test {
namespace {

class ExplicitMessage : public AdapterTest {
protected:
    Bytes connected(std::uint32_t id, unsigned count, const Bytes& message) {
        return exchange(client.stream, send_unit_data(client.session, id, count, message));
    }
};

TEST_F(ExplicitMessage, Class3RepliesOnTheOriginatorsIdWithItsCount) {
    EXPECT_EQ(connected(open(class_3()), 7, get(1, 1, 1)),
              send_unit_data(client.session, chosen_id, 7, {0x8E, 0, 0, 0, 10, 0}));
}

TEST_F(ExplicitMessage, Class3RunsARepeatedRequestOnceAlsoAcrossTheWrap) {
    const std::uint32_t id = open(class_3());
    const Bytes first = connected(id, 0xFFFF, set(4, 150, 3, u32(1)));
    EXPECT_EQ(connected(id, 0xFFFF, set(4, 150, 3, u32(1))), first);
    connected(id, 0, set(4, 150, 3, u32(2)));
    EXPECT_EQ(device.outputs, (std::vector{u32(1), u32(2)}));
}

TEST_F(ExplicitMessage, Class3KeepsToItsSize) {
    Open small = class_3();
    small.produced_size = 13;
    const std::uint32_t id = open(small);
    EXPECT_EQ(from(connected(id, 1, get(4, 100, 3)), 46), (Bytes{0x8E, 0, 0x11, 0}));
    device.input.pop_back();
    EXPECT_EQ(Reply(from(connected(id, 2, get(4, 100, 3)), 46)).data, device.input);

    Open huge = class_3(2);
    huge.large = true;
    huge.produced_size = 4003;
    EXPECT_EQ(verdict(huge), (Codes{1, 0x109, 4002}));
}

TEST_F(ExplicitMessage, Class3ReachesAnotherSlot) {
    Open wanted = class_3();
    wanted.path = join({{1, 4}, wanted.path});
    EXPECT_EQ(Reply(from(connected(open(wanted), 1, get(1, 1, 1)), 46)).data, u16(77));
}

TEST_F(ExplicitMessage, Class3BelongsToItsStreamAndTimesOut) {
    const std::uint32_t id = open(class_3());
    const Client other = log_in(plc);
    EXPECT_EQ(exchange(other.stream, send_unit_data(other.session, id, 1, get(1, 1, 1))), Bytes());
    connected(id, 1, get(1, 1, 1));
    pass(8s - 1us);
    EXPECT_TRUE(closed.empty());
    pass(1us);
    EXPECT_EQ(closed, std::set{client.stream});
}

TEST_F(ExplicitMessage, Class3ConnectionsAreLimitedAndFreedWithTheirStream) {
    const Client second = log_in(panel);
    for (unsigned serial = 0; serial < 16; ++serial)
        open(class_3(serial));
    EXPECT_EQ(verdict(class_3(99)), (Codes{1, 0x113}));
    for (unsigned serial = 16; serial < 32; ++serial)
        ASSERT_EQ(ask(second, class_3(serial).message()).status, accepted);
    const Client third = log_in(board);
    EXPECT_EQ(ask(third, class_3(99).message()).status, (Codes{1, 0x113}));
    adapter->close(second.stream);
    EXPECT_EQ(ask(third, class_3(99).message()).status, accepted);
}

TEST_F(ExplicitMessage, AForwardOpenMayBeRouted) {
    EXPECT_EQ(ask(routed(owner().message(), {1, 3})).status, accepted);
}

TEST_F(ExplicitMessage, AMultipleServicePacketAnswersEachRequest) {
    const Reply reply = ask(several({get(1, 1, 1), get(1, 1, 99), several({get(1, 1, 1)})}));
    EXPECT_EQ(reply.status, Codes{0x1E});
    EXPECT_EQ(reply.data, join({u16(3),
                                u16(8),
                                u16(14),
                                u16(18),
                                {0x8E, 0, 0, 0, 10, 0},
                                {0x8E, 0, 0x14, 0},
                                {0x8A, 0, 8, 0}}));
    EXPECT_EQ(ask(several(std::vector(64, get(1, 1, 1)))).status, accepted);
    EXPECT_EQ(ask(several(std::vector(65, get(1, 1, 1)))).status, Codes{0x02});
    device.input.resize(500);
    EXPECT_EQ(ask(several(std::vector(9, get(4, 100, 3)))).status, Codes{0x11});
}

TEST_F(ExplicitMessage, AMalformedMultipleServicePacketRunsNothing) {
    Bytes message = several({set(4, 150, 3, u32(1)), get(1, 1, 1)});
    for (const std::uint8_t second_offset : Bytes{0, 200}) {
        message.at(10) = second_offset;
        EXPECT_EQ(ask(message).status, Codes{0x20});
    }
    EXPECT_TRUE(device.outputs.empty());
}

TEST_F(ExplicitMessage, TheRouterListsItsObjects) {
    EXPECT_EQ(ask(get(2, 1, 1)).data, (Bytes{6, 0, 1, 0, 2, 0, 4, 0, 6, 0, 0xF5, 0, 0xF6, 0}));
}

TEST_F(ExplicitMessage, TcpIpAndLinkObjectsShowTheInterface) {
    EXPECT_EQ(ask(request(1, {0x20, 0xF5, 0x24, 1})).data,
              join({u32(1),
                    u32(0),
                    u32(0),
                    {2, 0, 0x20, 0xF6, 0x24, 1},
                    u32(board),
                    u32(0xFFFFFF00),
                    Bytes(14),
                    {5, 0, 'b', 'o', 'a', 'r', 'd', 0}}));
    EXPECT_EQ(ask(get(0xF5, 1, 9)).data, join({{0, 0}, u16(32), u32(0xEFC00220)}));
    EXPECT_EQ(ask(request(1, {0x20, 0xF6, 0x24, 1})).data,
              join({u32(100), u32(0x0F), {2, 0, 0, 0, 0, 9}}));
}

TEST_F(ExplicitMessage, TcpIpSettingsAreChecked) {
    EXPECT_EQ(ask(set(0xF5, 1, 8, {0})).status, Codes{9});
    EXPECT_EQ(ask(set(0xF5, 1, 9, join({{1, 0}, u16(1), u32(plc)}))).status, Codes{9});
    EXPECT_EQ(ask(set(0xF5, 1, 9, join({{1, 0}, u16(2), u32(0xEFFFFFFF)}))).status, Codes{9});
    EXPECT_EQ(ask(set(0xF5, 1, 13, u16(3601))).status, Codes{9});
    EXPECT_EQ(ask(set(0xF5, 1, 13, u16(5))).status, accepted);
    pass(5s);
    EXPECT_TRUE(closed.contains(client.stream));
}

TEST_F(ExplicitMessage, TheLogSaysThatATcpIpSettingIsNotRetained) {
    for (int again = 0; again < 2; ++again) {
        EXPECT_EQ(ask(set(0xF5, 1, 8, {4})).status, accepted);
        EXPECT_EQ(ask(set(0xF5, 1, 9, join({{1, 0}, u16(1), u32(0xEF000001)}))).status, accepted);
        EXPECT_EQ(ask(set(0xF5, 1, 13, u16(5))).status, accepted);
    }
    for (const std::string key : {"multicast_ttl", "multicast_address", "inactivity_timeout_s"})
        EXPECT_EQ(logged("set " + key + " in [bus]"), 1);
}

TEST_F(ExplicitMessage, ResetIsRefusedWhileAControllerRuns) {
    const std::uint32_t id = open(owner());
    const Bytes reset = request(5, {0x20, 1, 0x24, 1});
    output(id, 1, 1, 0);
    EXPECT_EQ(ask(log_in(panel), reset).status, Codes{0x10});
    EXPECT_EQ(device.states.back(), ControllerState::running);
    EXPECT_EQ(logged("Program mode"), 1);
    output(id, 2, 2, 0, false);
    open(input_only());
    EXPECT_EQ(ask(reset).status, Codes{0x10});
    ask(input_only().close());
    EXPECT_EQ(ask(reset).status, accepted);
    EXPECT_EQ(device.states.back(), ControllerState::absent);
}

TEST_F(ExplicitMessage, ResetAnswersAndThenEndsEveryConnection) {
    open(owner());
    const std::uint32_t id = open(class_3());
    EXPECT_EQ(ask(request(5, {0x20, 1, 0x24, 1}, {1})).status, Codes{0x20});
    EXPECT_EQ(from(connected(id, 1, request(5, {0x20, 1, 0x24, 1})), 46), (Bytes{0x85, 0, 0, 0}));
    EXPECT_EQ(device.states.back(), ControllerState::absent);
    EXPECT_EQ(connected(id, 2, get(1, 1, 1)), Bytes());
}

} // namespace
} // namespace ssimod::enip::test
