// SPDX-License-Identifier: MIT
// The CIP objects and paths that DeviceNet shares.
#include "unit/enip/fixture.hpp"

namespace ssimod::enip::test {
namespace {

using ObjectModel = AdapterTest;

TEST(ElectronicKey, RevisionsMatchExactlyOrCompatibly) {
    const cip::Identity identity{.major_revision = 2, .minor_revision = 5};
    struct Row {
        bool compatible;
        std::uint8_t major;
        std::uint8_t minor;
        bool fits;
    };
    for (const Row row : {Row{false, 0, 0, true}, Row{false, 2, 0, true}, Row{false, 2, 5, true},
                          Row{false, 2, 4, false}, Row{false, 1, 5, false}, Row{true, 2, 4, true},
                          Row{true, 2, 5, true}, Row{true, 2, 6, false}, Row{true, 2, 0, false},
                          Row{true, 1, 1, false}})
        EXPECT_EQ(!cip::check_key({0, 0, 0, row.compatible, row.major, row.minor}, identity),
                  row.fits)
            << row.compatible << ' ' << +row.major << '.' << +row.minor;
}

TEST_F(ObjectModel, EachWrongRequestHasItsStatus) {
    const std::vector<std::pair<Bytes, unsigned>> rows{
        {get(0x99, 1, 1), 0x05},
        {get(1, 2, 1), 0x05},
        {get(4, 101, 3), 0x05},
        {get(1, 1, 99), 0x14},
        {get(1, 0, 99), 0x14},
        {set(1, 1, 99, {0}), 0x14},
        {set(1, 1, 1, u16(1)), 0x0E},
        {set(4, 100, 4, u16(1)), 0x0E},
        {request(0x4B, {0x20, 1, 0x24, 1}), 0x08},
        {request(0x0E, {0x20, 1, 0x24, 1}), 0x04},
        {request(0x0E, {0x24, 1, 0x30, 1}), 0x04},
        {request(0x0E, {0x20, 1, 0x25, 0}), 0x04},
        {request(0x4C, {0x91, 2, 'a', 'b'}), 0x04},
        {{0x0E, 9, 0x20, 1}, 0x26},
    };
    for (const auto& [message, status] : rows)
        EXPECT_EQ(ask(message).status, Codes{status}) << testing::PrintToString(message);
}

TEST_F(ObjectModel, ReadsWorkOnClassesInstancesAndLists) {
    EXPECT_EQ(
        ask(request(1, {0x20, 1, 0x24, 1})).data,
        (Bytes{10, 0, 0x22, 0, 0x60, 0x1C, 2, 5, 0x30, 0, 4, 3, 2, 1, 4, 'F', 'a', 'k', 'e'}));
    EXPECT_EQ(ask(request(1, {0x20, 4, 0x24, 0})).data, join({u16(2), u16(150), u16(3)}));
    EXPECT_EQ(ask(request(0x0E, {0x21, 0, 4, 0, 0x25, 0, 100, 0, 0x31, 0, 4, 0})).data, u16(8));
    EXPECT_EQ(ask(get(1, 0, 6)).data, u16(7));
    EXPECT_EQ(ask(get(1, 0, 7)).data, u16(8));
    const Reply list = ask(request(3, {0x20, 1, 0x24, 1}, join({u16(2), u16(99), u16(1)})));
    EXPECT_EQ(list.status, Codes{0x0A});
    EXPECT_EQ(list.data, join({u16(2), u16(99), u16(0x14), u16(1), u16(0), u16(10)}));
}

} // namespace
} // namespace ssimod::enip::test
