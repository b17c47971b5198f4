// SPDX-License-Identifier: MIT
// Scaling, unwrapping and the jump check, each alone.
#include "samples.hpp"

#include <ssimod/error.hpp>
#include <ssimod/jump_check.hpp>
#include <ssimod/unwrapper.hpp>

#include <gtest/gtest.h>

namespace ssimod::test {
namespace {

using Verdict = JumpCheck::Verdict;

TEST(Scale, DoesNotOverflowOnAFullTurn) {
    EXPECT_EQ(scaled(33554431, {360000, 1 << 25}), 359999);
}

TEST(Scale, GivesInchesFromAMetricTransducer) {
    EXPECT_EQ(scaled(25400, {50, 127}), 10000);
}

TEST(Scale, RoundsDownBelowZero) {
    EXPECT_EQ(scaled(-1, {1, 3}), -1);
    EXPECT_EQ(scaled(-3, {1, 3}), -1);
    EXPECT_EQ(scaled(1, {-1, 3}), -1);
}

TEST(Scale, RefusesOnlyResultsBeyond64Bits) {
    EXPECT_EQ(scaled(INT64_MAX, {INT64_MAX, INT64_MAX}), INT64_MAX);
    EXPECT_EQ(scaled(INT64_MIN, {3, 3}), INT64_MIN);
    EXPECT_EQ(scaled(INT64_MIN, {-1, 1}), none);
    EXPECT_EQ(scaled(INT64_MAX, {3, 2}), none);
    EXPECT_EQ(scaled(1, {1, 0}), none);
    EXPECT_EQ(scaled(1, {1, -1}), none);
}

TEST(Scale, ReproducesTheAmciResolutionTable) {
    // 0.00005, 0.0001, 0.0002, 0.0005, 0.001, 0.002 and 0.005 inch; a row fills the last columns.
    const std::vector<std::int64_t> units_nm{1270, 2540, 5080, 12700, 25400, 50800, 127000};
    const std::vector<std::pair<std::int64_t, std::vector<Scale>>> table{
        {1000, {{100, 127}, {50, 127}, {25, 127}, {10, 127}, {5, 127}, {5, 254}, {1, 127}}},
        {2000, {{100, 127}, {50, 127}, {20, 127}, {10, 127}, {5, 127}, {2, 127}}},
        {5000, {{125, 127}, {50, 127}, {25, 127}, {25, 254}, {5, 127}}},
        {10000, {{100, 127}, {50, 127}, {25, 127}, {10, 127}}},
        {20000, {{100, 127}, {50, 127}, {20, 127}}},
        {40000, {{100, 127}, {40, 127}}},
    };
    for (const auto& [count_nm, row] : table) {
        std::size_t column = units_nm.size() - row.size();
        for (const Scale expected : row)
            EXPECT_EQ(scale_from_resolutions(count_nm, units_nm[column++]), expected) << count_nm;
    }
    EXPECT_THROW((void)scale_from_resolutions(0, 1), Error);
}

TEST(Wrapped, IsNeverNegative) {
    EXPECT_EQ(wrapped(-1, 360), 359);
    EXPECT_EQ(wrapped(720, 360), 0);
    EXPECT_EQ(wrapped(-1, 0), -1);
}

Positions unwrap(std::int64_t modulus, const std::vector<std::int64_t>& readings) {
    Unwrapper unwrapper(modulus);
    Positions totals;
    for (const std::int64_t counts : readings)
        totals.push_back(unwrapper.update(counts));
    return totals;
}

TEST(Unwrapper, CountsOnAtRollover) {
    EXPECT_EQ(unwrap(8192, {8190, 2, 8190}), (Positions{8190, 8194, 8190}));
    EXPECT_EQ(unwrap(8192, {4095, -4096}), (Positions{4095, 4096}));
}

TEST(Unwrapper, TakesAModulusThatIsNoPowerOfTwo) {
    EXPECT_EQ(unwrap(4000, {3999, 0}), (Positions{3999, 4000}));
}

TEST(Unwrapper, NeverWrapsWithoutAModulus) {
    EXPECT_EQ(unwrap(0, {1000, 12000000, 24000000, 1001}).back(), 1001);
    EXPECT_EQ(unwrap(0, {INT64_MIN, INT64_MAX}).back(), INT64_MAX);
}

TEST(Unwrapper, RefusesReadingsBeyondTheModulus) {
    EXPECT_EQ(unwrap(4000, {10, 4000, -2001, 11}), (Positions{10, none, none, 11}));
    EXPECT_THROW(Unwrapper(1), Error);
    EXPECT_THROW(Unwrapper(-8), Error);
}

TEST(Unwrapper, RefusesToOverflow) {
    constexpr std::int64_t quarter = std::int64_t{1} << 60;
    const auto totals = unwrap(4 * quarter, {3 * quarter, 0, quarter, 2 * quarter, 3 * quarter, 0});
    EXPECT_EQ(totals[4], 7 * quarter);
    EXPECT_EQ(totals[5], none);
}

TEST(Unwrapper, ForgetsTurnsOnReset) {
    Unwrapper unwrapper(100);
    EXPECT_EQ(unwrapper.update(99), 99);
    unwrapper.reset();
    EXPECT_EQ(unwrapper.update(1), 1);
}

TEST(JumpCheck, DoesNotFireAtRollover) {
    JumpCheck check(10, 4096);
    EXPECT_EQ(check.update(4095), Verdict::unconfirmed);
    EXPECT_EQ(check.update(0), Verdict::accepted);
    EXPECT_EQ(check.update(4095), Verdict::accepted);
}

TEST(JumpCheck, DoesNotLockOnToAWrongFirstSample) {
    JumpCheck check(10);
    EXPECT_EQ(check.update(3), Verdict::unconfirmed);
    EXPECT_EQ(check.update(1000), Verdict::unconfirmed);
    EXPECT_EQ(check.update(1010), Verdict::accepted);
    EXPECT_EQ(check.update(1021), Verdict::jump);
}

JumpCheck settled_at_zero() {
    JumpCheck check(10);
    EXPECT_EQ(check.update(0), Verdict::unconfirmed);
    EXPECT_EQ(check.update(0), Verdict::accepted);
    return check;
}

TEST(JumpCheck, AllowsForMissedSamples) {
    EXPECT_EQ(settled_at_zero().update(40, 3), Verdict::accepted);
    EXPECT_EQ(settled_at_zero().update(41, 3), Verdict::jump);
    EXPECT_EQ(settled_at_zero().update(INT64_MIN, UINT64_MAX), Verdict::accepted);
}

TEST(JumpCheck, ResumesAfterALastingJumpButNotAfterNoise) {
    JumpCheck check = settled_at_zero();
    for (std::int64_t sample = 0; sample < 20; ++sample)
        EXPECT_EQ(check.update(5000 + sample % 2 * 1000), Verdict::jump);
    for (int sample = 0; sample < 4; ++sample)
        EXPECT_EQ(check.update(9000), Verdict::jump);
    EXPECT_EQ(check.update(9000), Verdict::resumed);
    EXPECT_EQ(check.update(9001), Verdict::accepted);
}

} // namespace
} // namespace ssimod::test
