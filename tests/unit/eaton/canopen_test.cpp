// SPDX-License-Identifier: MIT
#include "unit/eaton/bench.hpp"

#include <ssimod/modules/xn_1ssi_canopen.hpp>

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <string>

namespace ssimod::xn1ssi {
namespace {

struct Objects : testing::Test, Bench {
    CanopenView view{module};
};

// Table 16 has 5805h as read-only and 6810h and 6820h as VAR; their own tables prevail.
TEST_F(Objects, Table16OverviewOfTheObjectsForEncoders) {
    std::string listed;
    send(1);
    for (const CanopenObject& object : canopen_objects()) {
        std::array<char, 8> index{};
        std::to_chars(index.begin(), index.end(), object.index, 16);
        const bool writable = view.write(object.index, view.read(object.index).value());
        listed +=
            index.data() + std::string(writable ? "w" : "r") + (object.per_module ? " " : "v ");
    }
    EXPECT_EQ(listed, "5800w 5801w 5802r 5803w 5804r 5805w 5806r 5808w 5810w 5811w 5820w 5821w "
                      "5822w 5823w 5840w 6800wv 6810w 6820r 6b00r 6b01w 6b02w 6b10w 6b20w 6b30w "
                      "6c00r 6c01w 6c02w 6d00rv 6d01rv 6d02rv 6fffrv ");
    EXPECT_FALSE(view.read(0x5807));
    EXPECT_FALSE(view.write(0x5807, 0));
}

TEST_F(Objects, Tables17To49DataTypeAndPdoMapping) {
    using enum CanopenObject::Type;
    const std::map<unsigned, std::pair<CanopenObject::Type, bool>> table{
        {0x5801, {unsigned32, false}}, {0x5802, {unsigned8, true}},   {0x5803, {unsigned8, true}},
        {0x5804, {unsigned8, false}},  {0x5805, {unsigned16, true}},  {0x5806, {unsigned8, true}},
        {0x5840, {unsigned32, false}}, {0x6800, {unsigned16, false}}, {0x6810, {integer32, true}},
        {0x6820, {integer32, true}},   {0x6B00, {unsigned8, true}},   {0x6B01, {unsigned8, false}},
        {0x6B02, {unsigned8, false}},  {0x6B10, {integer32, false}},  {0x6B20, {integer32, false}},
        {0x6FFF, {unsigned32, false}}};
    for (const auto& [index, row] : table) {
        const auto object = std::ranges::find(canopen_objects(), index, &CanopenObject::index);
        EXPECT_EQ(std::pair(object->type, object->mappable), row) << std::hex << index;
    }
}

TEST_F(Objects, Table16RegistersBehindTheObjects) {
    const std::map<std::uint16_t, Register> table{
        {0x5801, reg_para1}, {0x5840, reg_ssi_mask},    {0x6B10, reg_cmp2},
        {0x6B20, reg_cmp1},  {0x6C01, reg_lower_limit}, {0x6C02, reg_upper_limit}};
    for (const auto& [index, address] : table) {
        EXPECT_TRUE(view.write(index, index));
        EXPECT_EQ(module.read(address), index);
        EXPECT_EQ(view.read(index), index);
    }
}

TEST_F(Objects, Table21EncoderStatus) {
    view.write(0x6B01, 1);
    send(10);
    send(11);
    EXPECT_EQ(view.read(0x5802), 0x80U);
    send(10);
    EXPECT_EQ(view.read(0x5802), 0x40U);
}

TEST_F(Objects, Table24EncoderFlags) {
    view.write(0x6B10, 100);
    view.write(0x6B20, 200);
    view.write(0x6C01, 50);
    view.write(0x6C02, 250);
    view.write(0x6B01, 1);
    for (const auto& [position, flags] :
         std::map<unsigned, unsigned>{{49, 0x40}, {100, 0x10}, {200, 0x08}, {251, 0x20}}) {
        send(position);
        view.write(0x5803, 0xFF);
        EXPECT_EQ(view.read(0x5803), flags);
    }
}

TEST_F(Objects, Table27EncoderDiag) {
    send(1);
    view.write(0x5840, 0xC0);
    view.write(0x6C01, 2);
    view.write(0x6C02, 0);
    break_cable();
    EXPECT_EQ(view.read(0x5804), 0x0FU);
    view.write(0x5801, 0);
    EXPECT_EQ(view.read(0x5804), 0x1DU);
}

TEST_F(Objects, Table30NativeStatusAndItsReset) {
    view.write(0x6B20, 200);
    view.write(0x6B01, 1);
    send(200);
    send(201);
    EXPECT_EQ(view.read(0x5805), 0xA600U);
    view.write(0x5805, 0x1234);
    EXPECT_EQ(view.read(0x5805), 0xA400U);
}

TEST_F(Objects, Table33And36OptionalEncoderStatus) {
    view.write(0x5840, 0x83828180);
    send(0b1010);
    module.set_output({.reg_wr = true, .reg_wr_adr = reg_cmp1});
    EXPECT_EQ(view.read(0x5806), 0x0AU);
}

TEST_F(Objects, Table39PresetIsAddedToThePosition) {
    send(1000);
    view.write(0x6810, 24);
    EXPECT_EQ(view.read(0x6820), 1024U);
    EXPECT_EQ(module.read(reg_offset), -24U);
    view.write(0x6810, -1500U);
    EXPECT_EQ(view.read(0x6820), -500U);
    EXPECT_EQ(view.read(0x6810), -1500U);
}

TEST_F(Objects, Tables42To46CamStateEnableAndPolarity) {
    view.write(0x6810, -1000U);
    view.write(0x6B10, -10U);
    view.write(0x6B20, 10);
    for (const unsigned enable : {0, 1}) {
        for (const unsigned polarity : {0, 1}) {
            view.write(0x6B01, enable);
            view.write(0x6B02, polarity);
            for (const auto& [frame, inside] :
                 std::map<unsigned, unsigned>{{989, 0}, {990, 1}, {1009, 1}, {1010, 0}}) {
                send(frame);
                EXPECT_EQ(view.read(0x6B00), (inside & enable) ^ polarity) << frame;
            }
        }
    }
    EXPECT_FALSE(view.write(0x6B01, 2));
    EXPECT_FALSE(view.write(0x6B02, 2));
}

TEST_F(Objects, AreaState) {
    view.write(0x6C01, 50);
    view.write(0x6C02, 250);
    for (const auto& [position, state] : std::map<unsigned, unsigned>{{49, 5}, {50, 0}, {251, 3}}) {
        send(position);
        EXPECT_EQ(view.read(0x6C00), state);
    }
}

TEST_F(Objects, Table38And49FixedValues) {
    for (const std::uint16_t index : {0x6800, 0x6D00, 0x6D01, 0x6D02})
        EXPECT_EQ(view.read(index), 0U);
    EXPECT_EQ(view.read(0x6FFF), 0x000A0196U);
}

TEST_F(Objects, NothingThatFollowsFromABadPositionCanBeRead) {
    const auto expect_none = [&] {
        for (const std::uint16_t index : {0x6820, 0x6B00, 0x6C00})
            EXPECT_FALSE(view.read(index));
    };
    expect_none();
    send(77);
    break_cable();
    expect_none();
    EXPECT_EQ(view.held(0x6820), 77U);
    send(78);
    view.write(0x5801, 0);
    expect_none();
    view.write(0x5801, default_parameters);
    expect_none();
}

} // namespace
} // namespace ssimod::xn1ssi
