// SPDX-License-Identifier: MIT
#include "unit/eaton/bench.hpp"

#include <ssimod/modules/xn_1ssi_devicenet.hpp>

#include <gtest/gtest.h>

#include <map>
#include <set>

namespace ssimod::xn1ssi {
namespace {

Bytes bytes_of(const AttributeValue& value) {
    EXPECT_EQ(value.status, AttributeStatus::success);
    return {value.bytes().begin(), value.bytes().end()};
}

struct Class116 : testing::Test, Bench {
    Bytes get(unsigned attribute) { return bytes_of(get_attribute(module, slot, attribute)); }
    unsigned set(unsigned attribute, const Bytes& data) {
        return static_cast<unsigned>(set_attribute(module, attribute, data));
    }

    Slot slot{.number = 3, .module_id = 0x01020304, .order_number = 0x0A0B0C0D};
};

TEST_F(Class116, Table13ClassInstance) {
    EXPECT_EQ(bytes_of(get_class_attribute(100, 2)), (Bytes{0xE8, 0x03}));
    EXPECT_EQ(bytes_of(get_class_attribute(101, 2)), Bytes{2});
    EXPECT_EQ(bytes_of(get_class_attribute(102, 2)), Bytes{2});
    EXPECT_EQ(bytes_of(get_class_attribute(103, 2)), Bytes{103});
    EXPECT_EQ(get_class_attribute(104, 2).status, AttributeStatus::not_supported);
}

TEST_F(Class116, Table14TypesAndValues) {
    send(0x1233);
    send(0x1234);
    const std::map<unsigned, Bytes> table{{100, {130}},
                                          {101, {1}},
                                          {102, {3}},
                                          {103, {4, 3, 2, 1}},
                                          {104, {13, 12, 11, 10}},
                                          {105, {7, 'X', 'N', '-', '1', 'S', 'S', 'I'}},
                                          {106, {1}},
                                          {107, {40}},
                                          {108, {}},
                                          {109, {}},
                                          {110, {3}},
                                          {111, {1}},
                                          {112, {0, 0x80}},
                                          {113, {0}},
                                          {114, {0}},
                                          {115, {0, 0}},
                                          {116, {0x34, 0x12, 0, 0}},
                                          {117, {0, 0}},
                                          {118, {0, 0}},
                                          {119, {0, 0}},
                                          {120, {0, 0, 0, 0}},
                                          {121, {0}},
                                          {123, {0, 0}},
                                          {124, {0, 0}},
                                          {125, {0}},
                                          {126, {1}},
                                          {128, {25}},
                                          {129, {0}},
                                          {130, {0}}};
    for (const auto& [attribute, value] : table)
        EXPECT_EQ(get(attribute), value) << attribute;
    EXPECT_EQ(get_attribute(module, slot, 122).status, AttributeStatus::not_gettable);
    for (const unsigned attribute : {0, 99, 127, 131, 356}) {
        EXPECT_EQ(get_attribute(module, slot, attribute).status, AttributeStatus::not_supported);
        EXPECT_EQ(set(attribute, {0}), 0x14U);
    }
}

TEST_F(Class116, Table14AccessColumn) {
    const std::set<unsigned> settable{117, 118, 119, 120, 121, 124, 125, 126, 128, 129, 130};
    for (unsigned attribute = 100; attribute <= 130; ++attribute) {
        if (attribute == 108 || attribute == 122 || attribute == 127)
            continue;
        EXPECT_EQ(set(attribute, get(attribute)), settable.contains(attribute) ? 0U : 0x0EU)
            << attribute;
    }
    EXPECT_EQ(set(108, {1}), 0x09U);
}

TEST_F(Class116, Table14Attributes113To121AreTheHandshakes) {
    set(119, {50, 0});
    set(120, {1, 2, 0, 0});
    set(118, {50, 0});
    set(121, {1});
    EXPECT_EQ(get(113), Bytes{0xC0});
    EXPECT_EQ(get(115), (Bytes{50, 0}));
    EXPECT_EQ(get(116), (Bytes{1, 2, 0, 0}));
    set(121, {0});
    EXPECT_EQ(get(113), Bytes{0});
    set(118, {5, 0});
    EXPECT_EQ(get(114), Bytes{0x80});
    set(117, {0xFF, 0xFF});
    EXPECT_EQ(get(117), (Bytes{0x80, 0x1B}));
}

TEST_F(Class116, Table14Attribute122IgnoresAWriteInProgress) {
    set(121, {1});
    EXPECT_EQ(set(122, {34, 0, 7, 0, 0, 0}), 0U);
    EXPECT_EQ(module.read(reg_cmp1), 7U);
    EXPECT_EQ(set(122, {34, 1, 8, 0, 0, 0}), 0x09U);
}

TEST_F(Class116, Table14Attribute123Bit2IsTheUpperLimit) {
    send(11);
    write(reg_upper_limit, 10);
    EXPECT_EQ(get(123), (Bytes{0x04, 0}));
}

TEST_F(Class116, Table14Attributes124To130AreRegPara1) {
    set(124, {0x20, 0});
    set(125, {2});
    set(126, {3});
    set(128, {16});
    set(129, {1});
    set(130, {1});
    EXPECT_EQ(module.read(reg_para1), 0x90031220U);
    EXPECT_EQ(module.wanted_format().clock_frequency, 125'000U);
    EXPECT_EQ(set(128, {3}), 0U);
    EXPECT_EQ(get(123), (Bytes{0x10, 0}));
}

TEST_F(Class116, ARefusedWriteChangesNothing) {
    const std::multimap<unsigned, Bytes> out_of_range{{118, {64, 0}}, {119, {0, 1}}, {121, {2}},
                                                      {125, {16}},    {126, {8}},    {128, {0}},
                                                      {128, {33}},    {129, {2}},    {130, {8}}};
    for (const auto& [attribute, data] : out_of_range)
        EXPECT_EQ(set(attribute, data), 0x09U) << attribute;
    for (const unsigned attribute : {117, 118, 119, 120, 121, 122, 124, 125, 126, 128, 129, 130}) {
        EXPECT_EQ(set(attribute, {}), 0x13U);
        EXPECT_EQ(set(attribute, Bytes(7, 1)), 0x15U);
    }
    EXPECT_EQ(module.retained(), Module().retained());
    EXPECT_EQ(module.output(), Output{});
}

} // namespace
} // namespace ssimod::xn1ssi
