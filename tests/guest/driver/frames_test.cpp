// SPDX-License-Identifier: MIT
// Frames with known bits, and the positions that the sensors' makers mean by them.
#include "guest/driver/fixture.hpp"

namespace ssimod::guest {
namespace {

class Frames : public OnEachBus {
protected:
    static std::int64_t decoded(const Attributes& format, std::uint64_t frame) {
        const auto encoder = make(format);
        encoder.set("raw_frame", frame);
        EXPECT_EQ(static_cast<std::uint64_t>(encoder.driver.number("in_count2_raw")), frame);
        return position_of(encoder);
    }
    static void expect_refused(const Attributes& format, std::uint64_t frame, Status::Bit fault) {
        const auto encoder = make(format);
        encoder.set("raw_frame", frame);
        expect_fault(encoder, fault);
    }
};
SSIMOD_ON_EACH_BUS(Frames);

TEST_P(Frames, StartBitIsNotData) {
    EXPECT_EQ(decoded({{"frame_bits", 13}}, 1000), 1000);
}

TEST_P(Frames, GrayDecodeCoversNeitherStartBitNorPadding) {
    EXPECT_EQ(decoded({{"frame_bits", 13}, {"code", "gray"}}, 0x21C), 1000);
}

TEST_P(Frames, GrayPositionWithPlainErrorBitLast) {
    const Attributes format{{"position_shift", 1}, {"code", "gray"}, {"error_mask", 1}};
    EXPECT_EQ(decoded(format, 0x43A), 1001);
    expect_refused(format, 0x43B, Status::sensor);
}

TEST_P(Frames, ShiftingDragsNoOnesIn) {
    EXPECT_EQ(decoded({{"frame_bits", 28}, {"position_shift", 2}}, 0xFA3), 1000);
}

TEST_P(Frames, AmciSingleTurnValueIn25Bits) {
    EXPECT_EQ(decoded({{"position_bits", 12}}, 0x1FFFABC), 0xABC);
}

TEST_P(Frames, Bei12BitsWithParity) {
    const Attributes format{{"frame_bits", 14}, {"position_shift", 2}, {"parity", "even"}};
    EXPECT_EQ(decoded(format, 0x2AF1), 0xABC);
    expect_refused(format, 0x2AF0, Status::parity);
}

TEST_P(Frames, Bei13BitsWithParity) {
    EXPECT_EQ(decoded({{"frame_bits", 14}, {"position_shift", 1}, {"parity", "even"}}, 0x2469),
              0x1234);
}

TEST_P(Frames, Rockwell24BitWord) {
    EXPECT_EQ(decoded({{"frame_bits", 24}}, 0xAE921C), 0xAE921C);
}

TEST_P(Frames, BalluffLostMagnetIsNoPosition) {
    expect_refused({{"position_bits", 21}, {"error_mask", 0x200000}}, 0x200000, Status::sensor);
}

TEST_P(Frames, All33PositionBitsOf43) {
    EXPECT_EQ(decoded({{"frame_bits", 43}, {"position_shift", 2}, {"position_bits", 33}},
                      0x1'8765'4321ULL << 2 | 3),
              0x1'8765'4321);
}

TEST_P(Frames, SignedOnlyIfAsked) {
    EXPECT_EQ(decoded({{"frame_bits", 24}}, 0xFFFFFF), 16777215);
    EXPECT_EQ(decoded({{"frame_bits", 24}, {"position_signed", 1}}, 0xFFFFFF), -1);
}

TEST_P(Frames, GrayExcessOf360Steps) {
    const Attributes format{{"frame_bits", 9}, {"code", "gray"}, {"gray_excess_steps", 360}};
    EXPECT_EQ(decoded(format, 0x06A), 0);
    EXPECT_EQ(decoded(format, 0x16A), 359);
    expect_refused(format, 0, Status::range);
}

TEST_P(Frames, InvertedLogic) {
    EXPECT_EQ(decoded({{"frame_bits", 13}, {"code", "gray"}, {"inverted", 1}}, 0x1FFF ^ 0x21C),
              1000);
}

TEST_P(Frames, GrayOverTheWholeFrame) {
    // 0x21C is the Gray code of 1000, of which the low eight bits are 232.
    EXPECT_EQ(
        decoded(
            {{"frame_bits", 13}, {"position_bits", 8}, {"code", "gray"}, {"gray_whole_frame", 1}},
            0x21C),
        232);
}

TEST_P(Frames, OddParityFirstThatSkipsAStatusBit) {
    const Attributes format{{"frame_bits", 10}, {"position_shift", 1}, {"position_bits", 8},
                            {"parity", "odd"},  {"parity_bit", 9},     {"parity_mask", 0x1FE}};
    EXPECT_EQ(decoded(format, 0b1'00000011'0), 3);
    EXPECT_EQ(decoded(format, 0b1'00000011'1), 3);
    expect_refused(format, 0b0'00000011'1, Status::parity);
}

TEST_P(Frames, ActiveLowWarningKeepsThePositionAndErrorDoesNot) {
    const auto encoder = make({{"position_shift", 2},
                               {"error_mask", 2},
                               {"warning_mask", 1},
                               {"active_low_mask", 3},
                               {"raw_frame", 77 << 2 | 0b10}});
    EXPECT_EQ(status_of(encoder), Status::warning);
    EXPECT_EQ(position_of(encoder), 77);
    encoder.set("raw_frame", 77 << 2 | 0b01);
    expect_fault(encoder, Status::sensor);
    EXPECT_EQ(encoder.driver.number("warning_count"), 2);
    EXPECT_EQ(encoder.driver.number("sensor_fault_count"), 2);
}

TEST_P(Frames, EveryLengthFrom1To64) {
    for (int bits = 1; bits <= 64; ++bits) {
        const auto position = static_cast<std::int64_t>(0xA5C3'96F0'1E2D'4B78ULL) >> (64 - bits);
        const auto encoder = make({{"frame_bits", bits},
                                   {"code", bits % 2 != 0 ? "gray" : "binary"},
                                   {"position_signed", 1},
                                   {"spi_word_bits", 8 + bits % 25},
                                   {"position", position}});
        EXPECT_EQ(position_of(encoder), position) << bits << " bits";
    }
}

TEST_P(Frames, UnsignedValueBeyondTheChannelIsNoPosition) {
    expect_refused({{"frame_bits", 64}}, 1ULL << 63 | 5, Status::range);
}

} // namespace
} // namespace ssimod::guest
