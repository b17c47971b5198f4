// SPDX-License-Identifier: MIT
#include "unit/profibus/bench.hpp"

namespace ssimod::profibus {
namespace {

using testing::IsEmpty;
using DpLine = DpBench;

TEST_F(DpLine, WaitsElevenBitTimesBeforeItAnswers) {
    hear(status_request);
    EXPECT_EQ(line.next_deadline(), now + 572917ns); // 11 / 19200 s
    EXPECT_TRUE(line.advance(now + 572us).bytes().empty());
    EXPECT_EQ(answer(), status_reply);
    EXPECT_THAT(answer(), IsEmpty());
}

TEST_F(DpLine, WaitsAsLongAsTheMasterAsks) {
    call(61, {0x00, 0, 0, 96, 0, 0, 0});
    hear(status_request);
    EXPECT_EQ(line.next_deadline(), now + 5ms);
    EXPECT_EQ(slave.state(), Slave::State::wait_prm);
}

TEST_F(DpLine, TakesATelegramCutAnywhere) {
    const Bytes request = sd2({0x85, 0x82, 0x6D, 59, 62});
    for (auto cut = request.begin() + 1; cut != request.end(); ++cut) {
        EXPECT_THAT(wire({request.begin(), cut}), IsEmpty());
        EXPECT_EQ(wire({cut, request.end()}), sd2({0x82, 0x85, 0x08, 62, 59, 0xB7}));
    }
}

TEST_F(DpLine, TakesTheFixedLengthForm) {
    start_up();
    EXPECT_EQ(wire({0xA2, 5, 2, 0x7D, 1, 1, 1, 1, 1, 1, 1, 1, 0x8C, 0x16}), input_reply);
    EXPECT_EQ(slots.outputs[0], (Image{1, 1, 1, 1, 1, 1, 1, 1}));
}

TEST_F(DpLine, NoSingleBitErrorIsActedOn) {
    call(61, {0x80, 1, 1, 11, 0x55, 0x51, 0});
    call(62, {0xB7});
    const Bytes good = sd2(Bytes{5, 2, 0x7D} + some_output);
    for (std::size_t bit = 0; bit < good.size() * 8; ++bit) {
        Bytes bad = good;
        bad[bit / 8] ^= static_cast<std::uint8_t>(1U << (bit % 8));
        EXPECT_THAT(wire(bad), IsEmpty()) << bit;
        EXPECT_EQ(wire(status_request), status_reply) << bit;
    }
    EXPECT_EQ(slots.outputs[0], Image{});
    EXPECT_EQ(wire(good), input_reply);
}

TEST_F(DpLine, FindsTheNextRequestAfterATruncatedOne) {
    const Bytes other = sd2(Bytes{9, 2, 0x7D} + Bytes(40, 0x68));
    for (auto cut = other.begin() + 1; cut != other.end(); ++cut) {
        wire({other.begin(), cut});
        EXPECT_EQ(wire(status_request), status_reply) << cut - other.begin();
    }
}

TEST_F(DpLine, FindsARequestRightBehindNoiseOrOtherTraffic) {
    EXPECT_EQ(wire(Bytes{0x00, 0x10, 0xFF, 0xDC} + status_request), status_reply);
    EXPECT_EQ(wire(Bytes{0xDC, 2, 2, 0xE5} + sd2({2, 9, 0x08, 1}) + status_request), status_reply);
}

TEST_F(DpLine, ARequestInsideAnotherTelegramIsOnlyData) {
    Bytes carrier = sd2(Bytes{9, 2, 0x7D} + status_request);
    EXPECT_THAT(wire(carrier), IsEmpty());
    for (const std::size_t damaged : {std::size_t{0}, std::size_t{1}, carrier.size() - 2}) {
        carrier[damaged] ^= 1U;
        EXPECT_THAT(wire(carrier), IsEmpty()) << damaged;
        carrier[damaged] ^= 1U;
    }
}

TEST_F(DpLine, ACharacterWithBadParityVoidsItsTelegram) {
    line.receive(Bytes{0x10, 0x05, 0xFF, 0x00, 0x02, 0x49, 0x50, 0x16}, now);
    EXPECT_THAT(answer(), IsEmpty());
    EXPECT_EQ(wire(status_request), status_reply);
}

TEST_F(DpLine, HalvesThatAreFarApartMakeNoTelegram) {
    wire({0x10, 0x05, 0x02});
    now += 200ms;
    EXPECT_THAT(wire({0x49, 0x50, 0x16}), IsEmpty());
}

TEST_F(DpLine, StaysSilentOnceTheMasterHasMovedOn) {
    EXPECT_THAT(wire(status_request + Bytes{0xDC, 2, 2}), IsEmpty());
    hear(status_request);
    hear({0x10});
    EXPECT_THAT(answer(), IsEmpty());
}

TEST_F(DpLine, IgnoresOtherStationsBroadcastRequestsAndItsOwnEcho) {
    EXPECT_THAT(wire({0x10, 0x06, 0x02, 0x49, 0x51, 0x16}), IsEmpty());
    EXPECT_THAT(wire({0x10, 0x7F, 0x02, 0x49, 0xCA, 0x16}), IsEmpty());
    EXPECT_THAT(wire(status_reply), IsEmpty());
    EXPECT_THAT(wire(sd2({5, 2, 0x08, 1})), IsEmpty());
    EXPECT_THAT(wire(sd2({0x85, 0x82, 0x6D, 60})), IsEmpty());
}

} // namespace
} // namespace ssimod::profibus
