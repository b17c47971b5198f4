// SPDX-License-Identifier: MIT
#include "unit/enip/fixture.hpp"

namespace ssimod::enip::test {
namespace {

using Encapsulation = AdapterTest;

unsigned status_in(const Bytes& reply) {
    return number(reply, 8, 4);
}

TEST_F(Encapsulation, ListIdentityIsTheSameOverTcpAndUdp) {
    const Bytes identity = join({u16(1),
                                 {0, 2, 0xAF, 0x12, 192, 168, 1, 10, 0, 0, 0, 0, 0, 0, 0, 0},
                                 {10, 0, 0x22, 0, 0x60, 0x1C, 2, 5, 0x30, 0, 4, 3, 2, 1},
                                 {4, 'F', 'a', 'k', 'e', 3}});
    const Bytes expected = encapsulated(0x63, 0, join({u16(1), item(0x0C, identity)}));
    EXPECT_EQ(exchange(connect(panel), encapsulated(0x63, 0)), expected);
    adapter->receive_datagram({panel, 5000}, board, encapsulated(0x63, 0));
    ASSERT_EQ(datagrams.size(), 1U);
    EXPECT_EQ(datagrams[0].bytes, expected);
    EXPECT_EQ(datagrams[0].route.destination, (Endpoint{panel, 5000}));
}

TEST_F(Encapsulation, ListsServicesAndNoInterfaces) {
    const std::string name = "Communications";
    const Bytes service = join({u16(1), u16(0x120), Bytes(name.begin(), name.end()), u16(0)});
    EXPECT_EQ(from(exchange(client.stream, encapsulated(4, 0)), 24),
              join({u16(1), item(0x100, service)}));
    EXPECT_EQ(from(exchange(client.stream, encapsulated(0x64, 0)), 24), u16(0));
}

TEST_F(Encapsulation, UdpAnswersNothingButDiscoveryRequests) {
    const Bytes own_reply = exchange(client.stream, encapsulated(0x63, 0));
    for (const Bytes& bytes : {own_reply, register_session(), encapsulated(0x99, 0), Bytes(),
                               send_rr_data(client.session, get(1, 1, 1)), Bytes{0x63, 0}})
        adapter->receive_datagram({plc, 44818}, board, bytes);
    EXPECT_TRUE(datagrams.empty());
}

TEST_F(Encapsulation, SegmentsMayBeSplitAndJoinedAnywhere) {
    const Bytes first = send_rr_data(client.session, get(1, 1, 1));
    const Bytes second = send_rr_data(client.session, get(1, 1, 7));
    const Bytes expected = join({exchange(client.stream, first), exchange(client.stream, second)});
    const Bytes all = join({first, encapsulated(0, 0, {1, 2, 3}), second});
    for (std::size_t size = 1; size <= all.size(); ++size) {
        Bytes answer;
        for (std::size_t offset = 0; offset < all.size(); offset += size)
            answer = join({answer, exchange(client.stream, from(all, offset, size))});
        ASSERT_EQ(answer, expected) << size;
    }
}

TEST_F(Encapsulation, ErrorsHaveTheirOwnStatus) {
    const StreamId fresh = connect(panel);
    EXPECT_EQ(status_in(exchange(fresh, encapsulated(0x99, 0))), 0x01U);
    EXPECT_EQ(status_in(exchange(fresh, send_rr_data(0, get(1, 1, 1)))), 0x64U);
    EXPECT_EQ(status_in(exchange(fresh, send_rr_data(client.session, get(1, 1, 1)))), 0x64U);
    EXPECT_EQ(status_in(exchange(fresh, encapsulated(0x65, 0, {2, 0, 0, 0}))), 0x69U);
    EXPECT_EQ(status_in(exchange(fresh, encapsulated(0x65, 0, {1, 0}))), 0x65U);
    EXPECT_EQ(status_in(exchange(client.stream, register_session())), 0x01U);
    EXPECT_EQ(status_in(exchange(client.stream, encapsulated(0x6F, client.session, {1}))), 0x03U);
    EXPECT_TRUE(closed.empty());
}

TEST_F(Encapsulation, UnregisteringClosesTheStream) {
    EXPECT_EQ(exchange(client.stream, encapsulated(0x66, client.session)), Bytes());
    EXPECT_TRUE(closed.contains(client.stream));
}

TEST_F(Encapsulation, AnOversizedMessageIsRefusedAtItsHeader) {
    EXPECT_EQ(status_in(exchange(client.stream, encapsulated(0x64, 0, Bytes(4096)))), 0U);
    EXPECT_EQ(status_in(exchange(client.stream, from(encapsulated(0x6F, 0, Bytes(4097)), 0, 24))),
              0x65U);
    EXPECT_TRUE(closed.contains(client.stream));
}

TEST_F(Encapsulation, SessionsAreLimitedForEachOriginatorAndInAll) {
    const auto status_for = [this](Address peer) {
        return status_in(exchange(connect(peer), register_session()));
    };
    for (int count = 0; count < 16; ++count)
        ASSERT_EQ(status_for(panel), 0U);
    EXPECT_EQ(status_for(panel), 2U);
    for (Address peer = 1; peer <= 15; ++peer)
        ASSERT_EQ(status_for(peer), 0U);
    EXPECT_EQ(status_for(99), 2U);
    adapter->close(client.stream);
    EXPECT_EQ(status_for(99), 0U);
}

TEST_F(Encapsulation, SilentStreamsMakeRoomAndNeverCostASession) {
    for (int count = 0; count < 200; ++count)
        connect(panel);
    EXPECT_EQ(closed.size(), 201U - 48);
    EXPECT_EQ(ask(get(1, 1, 1)).status, accepted);
    EXPECT_EQ(ask(log_in(plc), get(1, 1, 1)).status, accepted);
}

TEST_F(Encapsulation, AClientThatStopsReadingIsDroppedAlone) {
    const Client slow = log_in(panel);
    stalled = slow.stream;
    ask(slow, get(1, 1, 1));
    EXPECT_EQ(closed, std::set{slow.stream});
    EXPECT_EQ(ask(get(1, 1, 1)).status, accepted);
}

TEST_F(Encapsulation, SessionHandlesWrapPastZero) {
    restart({}, {.session = 0xFFFFFFFF});
    EXPECT_EQ(client.session, 0xFFFFFFFFU);
    EXPECT_EQ(log_in(plc).session, 1U);
}

} // namespace
} // namespace ssimod::enip::test
