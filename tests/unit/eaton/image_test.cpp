// SPDX-License-Identifier: MIT
#include "unit/eaton/bench.hpp"

#include <ssimod/modules/xn_1ssi_controller.hpp>

#include <gtest/gtest.h>

#include <deque>
#include <random>
#include <utility>
#include <vector>

namespace ssimod::xn1ssi {
namespace {

void expect_image(const Input& input, Layout layout, const Image& image) {
    EXPECT_EQ(to_image(input, layout), image);
    EXPECT_EQ(to_input(image, layout), input);
}

void expect_image(const Output& output, Layout layout, const Image& image) {
    EXPECT_EQ(to_image(output, layout), image);
    EXPECT_EQ(to_output(image, layout), output);
}

TEST(Image, ProfibusProcessInput) {
    const std::vector<std::pair<Input, Image>> table{
        {{.reg_rd_data = 0x11223344}, {0x11, 0x22, 0x33, 0x44}},
        {{.reg_rd_abort = true, .reg_rd_adr = 63}, {0, 0, 0, 0, 0xBF}},
        {{.ssi_sts = 9, .reg_wr_accept = true}, {0, 0, 0, 0, 0, 0x89}},
        {{.reg_wr_akn = true}, {0, 0, 0, 0, 0, 0x40}},
        {{Input::sts_up}, {0, 0, 0, 0, 0, 0, 0x80}},
        {{Input::sts_dn}, {0, 0, 0, 0, 0, 0, 0x40}},
        {{Input::rel_cmp2}, {0, 0, 0, 0, 0, 0, 0x20}},
        {{Input::flag_cmp2}, {0, 0, 0, 0, 0, 0, 0x10}},
        {{Input::sts_cmp2}, {0, 0, 0, 0, 0, 0, 0x08}},
        {{Input::rel_cmp1}, {0, 0, 0, 0, 0, 0, 0x04}},
        {{Input::flag_cmp1}, {0, 0, 0, 0, 0, 0, 0x02}},
        {{Input::sts_cmp1}, {0, 0, 0, 0, 0, 0, 0x01}},
        {{Input::sts_stop}, {0, 0, 0, 0, 0, 0, 0, 0x80}},
        {{Input::err_para}, {0, 0, 0, 0, 0, 0, 0, 0x10}},
        {{Input::sts_uflw}, {0, 0, 0, 0, 0, 0, 0, 0x08}},
        {{Input::sts_oflw}, {0, 0, 0, 0, 0, 0, 0, 0x04}},
        {{Input::err_ssi}, {0, 0, 0, 0, 0, 0, 0, 0x02}},
        {{Input::ssi_diag}, {0, 0, 0, 0, 0, 0, 0, 0x01}}};
    for (const auto& [input, image] : table)
        expect_image(input, Layout::profibus, image);
}

TEST(Image, ProfibusProcessOutput) {
    const std::vector<std::pair<Output, Image>> table{
        {{.reg_wr_data = 0x11223344}, {0x11, 0x22, 0x33, 0x44}},
        {{.reg_rd_adr = 63}, {0, 0, 0, 0, 0x3F}},
        {{.reg_wr = true, .reg_wr_adr = 50}, {0, 0, 0, 0, 0, 0xB2}},
        {{Output::clr_cmp2}, {0, 0, 0, 0, 0, 0, 0x10}},
        {{Output::en_cmp2}, {0, 0, 0, 0, 0, 0, 0x08}},
        {{Output::clr_cmp1}, {0, 0, 0, 0, 0, 0, 0x02}},
        {{Output::en_cmp1}, {0, 0, 0, 0, 0, 0, 0x01}},
        {{Output::stop}, {0, 0, 0, 0, 0, 0, 0, 0x80}}};
    for (const auto& [output, image] : table)
        expect_image(output, Layout::profibus, image);
    EXPECT_EQ(to_output(Image{0, 0, 0, 0, 0xC0, 0x40, 0xE4, 0x7F}, Layout::profibus), Output{});
}

TEST(Image, Table10And11DeviceNetProcessInput) {
    const Input input{.status = Input::sts_up | Input::err_ssi,
                      .ssi_sts = 5,
                      .reg_wr_akn = true,
                      .reg_rd_abort = true,
                      .reg_rd_adr = 34,
                      .reg_rd_data = 0x11223344};
    for (const Layout layout : {Layout::devicenet, Layout::devicenet_swapped})
        expect_image(input, layout, {0x02, 0x80, 0x45, 0xA2, 0x44, 0x33, 0x22, 0x11});
}

TEST(Image, Table12DeviceNetProcessOutput) {
    const Output output{.control = Output::stop | Output::en_cmp2,
                        .reg_wr = true,
                        .reg_wr_adr = 50,
                        .reg_rd_adr = 1,
                        .reg_wr_data = 0x11223344};
    expect_image(output, Layout::devicenet, {0x80, 0x08, 0x01, 0xB2, 0x44, 0x33, 0x22, 0x11});
    expect_image(output, Layout::devicenet_swapped,
                 {0x80, 0x08, 0xB2, 0x01, 0x44, 0x33, 0x22, 0x11});
}

TEST(Image, OnlyEightBytesAreAnImage) {
    for (std::size_t size = 0; size < 20; ++size) {
        EXPECT_EQ(to_input(Bytes(size, 0xFF), Layout::profibus).has_value(), size == 8);
        EXPECT_EQ(to_output(Bytes(size, 0xFF), Layout::devicenet).has_value(), size == 8);
    }
}

// Whatever the PLC writes, a position without a fault bit is the last frame's, and that was good.
TEST(Image, NoContentMakesAnOldPositionLookGood) {
    std::mt19937 random(1);
    Bench bench({.flag_on_crossing = true});
    std::optional<std::int64_t> counts;
    int good = 0;
    for (int step = 0; step < 20'000; ++step) {
        const FormatRequest format = bench.module.wanted_format();
        Image image{};
        for (std::uint8_t& byte : image)
            byte = static_cast<std::uint8_t>(random());
        if (random() % 2 == 0) {
            bench.module.set_output(to_output(image, Layout::profibus).value());
        } else if (random() % 4 == 0) {
            bench.break_cable();
            counts.reset();
        } else {
            const std::uint64_t frame = random() >> (32 - format.format.frame_bits);
            bench.send(frame);
            counts = decode(format.format, frame).position;
        }
        if (bench.module.wanted_format() != format)
            counts.reset();
        if (bench.status(Input::err_ssi | Input::err_para | Input::sts_stop) != 0)
            continue;
        ++good;
        ASSERT_TRUE(counts) << step;
        ASSERT_EQ(bench.position() + bench.module.read(reg_offset).value(), *counts) << step;
    }
    EXPECT_GT(good, 1000);
}

/// A controller and a module, three bus cycles apart.
struct FunctionBlock : testing::TestWithParam<Layout> {
    void run() {
        for (int cycle = 0; cycle < 20; ++cycle) {
            in_flight.push_back(controller.cycle(to_image(bench.module.input(), GetParam())));
            bench.module.set_output(to_output(in_flight.front(), GetParam()).value());
            in_flight.pop_front();
            bench.send(1500);
        }
    }

    Bench bench;
    Controller controller{GetParam()};
    std::deque<Image> in_flight = std::deque<Image>(3);
};
INSTANTIATE_TEST_SUITE_P(Layouts, FunctionBlock,
                         testing::Values(Layout::profibus, Layout::devicenet,
                                         Layout::devicenet_swapped));

TEST_P(FunctionBlock, Table8And9WritesOneAfterAnother) {
    EXPECT_EQ(controller.write_state(), Controller::Write::none);
    EXPECT_TRUE(controller.write(reg_offset, 500));
    EXPECT_FALSE(controller.write(reg_cmp1, 1));
    run();
    EXPECT_EQ(controller.write_state(), Controller::Write::accepted);
    EXPECT_EQ(controller.position(), 1000U);

    EXPECT_TRUE(controller.write(reg_magic_no, 1));
    run();
    EXPECT_EQ(controller.write_state(), Controller::Write::refused);
    EXPECT_FALSE(controller.write(64, 1));
}

TEST_P(FunctionBlock, Table8And9ReadsOnlyTheSelectedRegister) {
    run();
    EXPECT_TRUE(controller.select(reg_magic_no));
    EXPECT_FALSE(controller.value());
    run();
    EXPECT_EQ(controller.value(), 0xAA55CC33U);
    EXPECT_FALSE(controller.position());
    EXPECT_TRUE(controller.select(5));
    run();
    EXPECT_FALSE(controller.value());
    EXPECT_FALSE(controller.select(64));
}

TEST_P(FunctionBlock, GivesNoPositionThatIsInDoubt) {
    controller.set_control(Output::stop);
    run();
    EXPECT_FALSE(controller.position());
    controller.set_control(0);
    run();
    EXPECT_EQ(controller.position(), 1500U);
    static_cast<void>(controller.cycle(Bytes(7)));
    EXPECT_FALSE(controller.position());
    for (const std::uint16_t bit : {Input::err_ssi, Input::err_para, Input::ssi_diag}) {
        static_cast<void>(controller.cycle(to_image(Input{bit}, GetParam())));
        EXPECT_FALSE(controller.position()) << bit;
    }
}

} // namespace
} // namespace ssimod::xn1ssi
