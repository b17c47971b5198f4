// SPDX-License-Identifier: MIT
#include "unit/eaton/bench.hpp"

#include <gtest/gtest.h>

#include <array>

namespace ssimod::xn1ssi {
namespace {

FormatRequest request_for(std::uint32_t parameters) {
    Module module;
    module.set_parameters(parameters);
    EXPECT_FALSE(module.input().has(Input::err_para)) << std::hex << parameters;
    return module.wanted_format();
}

TEST(Parameters, Table19Defaults) {
    const FormatRequest expected{.format = {.frame_bits = 25, .position_bits = 25},
                                 .clock_frequency = 500'000,
                                 .trailing_check = true};
    EXPECT_EQ(Module().wanted_format(), expected);
}

TEST(Parameters, Table18StructureOfTheDataBytes) {
    const FormatRequest expected{
        .format = {.frame_bits = 32, .position_shift = 15, .position_bits = 10, .code = Code::gray},
        .clock_frequency = 250'000,
        .trailing_check = false};
    EXPECT_EQ(request_for(0xA0027F20), expected);
    EXPECT_EQ(request_for(0xA0027F20 | 0x40F080DF), expected) << "the bits marked X";
}

TEST(Parameters, Table19BitRates) {
    const std::array rates{1'000'000U, 500'000U, 250'000U, 125'000U,
                           100'000U,   83'000U,  71'000U,  62'500U};
    for (std::uint32_t code = 0; code < rates.size(); ++code)
        EXPECT_EQ(request_for(0x19000000 | code << 16U).clock_frequency, rates[code]);
}

TEST(Parameters, TransmissionProcedureMasksAndShiftsInvalidBits) {
    Bench bench;
    bench.module.set_parameters(0x10013200);
    bench.send(0b111'00000000101'11);
    EXPECT_EQ(bench.position(), 5U);
    EXPECT_EQ(bench.module.read(reg_ssi_frame), 0b111'00000000101'11U);
}

TEST(Parameters, InvalidBitsGoBeforeGrayDecoding) {
    Bench bench;
    bench.module.set_parameters(0x90012100);
    bench.send(0xC000 | 0x21C << 1 | 1);
    EXPECT_EQ(bench.position(), 1000U);
    EXPECT_EQ(bench.module.read(reg_gray_pos), 0x21CU);
}

TEST(Parameters, ShortestAndLongestFrame) {
    Bench bench;
    bench.module.set_parameters(0x01010000);
    bench.send(1);
    EXPECT_EQ(bench.position(), 1U);
    bench.module.set_parameters(0x20010000);
    bench.send(0xFFFFFFFF);
    EXPECT_EQ(bench.position(), 0xFFFFFFFFU);
    EXPECT_EQ(bench.status(), 0U);
}

// No bits, 33 bits, the first and last reserved rate, and invalid bits that fill the frame.
constexpr std::array unusable_parameters{0x00010000U, 0x21010000U, 0x19080000U, 0x190F0000U,
                                         0x0A013700U};

TEST(Parameters, AnUnusableSetStopsTheModule) {
    for (const std::uint32_t parameters : unusable_parameters) {
        Bench bench;
        bench.send(7);
        bench.module.set_parameters(parameters);
        bench.send(8);
        EXPECT_EQ(bench.status(), Input::err_para | Input::sts_stop) << std::hex << parameters;
        EXPECT_EQ(bench.module.diagnostics(), 0x10);
        EXPECT_EQ(bench.position(), 7U);

        bench.module.set_parameters(default_parameters);
        EXPECT_EQ(bench.status(), Input::sts_stop) << "the position is still old";
        bench.send(9);
        EXPECT_EQ(bench.status(), 0U);
    }
}

TEST(Parameters, TheHandshakeRefusesAnUnusableSet) {
    Bench bench;
    bench.send(7);
    for (const std::uint32_t parameters : unusable_parameters)
        EXPECT_FALSE(bench.write(reg_para1, parameters));
    EXPECT_EQ(bench.module.read(reg_para1), default_parameters);
    EXPECT_EQ(bench.status(), 0U);
}

TEST(Parameters, AFormatThatTheSourceRefusesIsAParameterError) {
    Bench bench;
    bench.module.set_parameters(0x0D000000);
    bench.module.format_refused();
    EXPECT_EQ(bench.status(), Input::err_para | Input::sts_stop);
    bench.module.set_parameters(default_parameters);
    bench.send(1);
    EXPECT_EQ(bench.status(), 0U);
}

TEST(Parameters, ANewFormatWithdrawsTheOldPosition) {
    Bench bench;
    bench.send(100'000);
    bench.module.set_parameters(0x0D010000);
    EXPECT_EQ(bench.status(), Input::err_ssi);
    EXPECT_EQ(bench.position(), 0U);
    EXPECT_EQ(bench.module.diagnostics(), 0) << "no alarm for the wait";
    bench.module.update({.position = 100'000});
    EXPECT_FALSE(bench.module.has_position()) << "too wide for 13 bits";
}

} // namespace
} // namespace ssimod::xn1ssi
