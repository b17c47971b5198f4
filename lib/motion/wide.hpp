// SPDX-License-Identifier: MIT
// The only arithmetic wider than 64 bits.
#pragma once

#include <cstdint>

namespace ssimod::motion {

struct Quotient {
    std::uint64_t whole = 0;
    std::uint64_t remainder = 0;
    bool overflow = false; // then only the remainder is meaningful
};

// a × b / divisor by shift and add, for processors without 128-bit integers. divisor ≤ 2^63.
constexpr Quotient multiply_divide_portable(std::uint64_t a, std::uint64_t b,
                                            std::uint64_t divisor) noexcept {
    Quotient result;
    const auto add = [&](std::uint64_t whole, std::uint64_t remainder) {
        result.remainder += remainder;
        const bool carry = result.remainder >= divisor;
        if (carry)
            result.remainder -= divisor;
        result.overflow |= __builtin_add_overflow(result.whole, whole, &result.whole);
        result.overflow |= __builtin_add_overflow(result.whole, carry ? 1U : 0U, &result.whole);
    };
    const Quotient part{a / divisor, a % divisor};
    for (std::uint64_t bit = std::uint64_t{1} << 63U; bit != 0; bit >>= 1U) {
        add(result.whole, result.remainder);
        if ((b & bit) != 0)
            add(part.whole, part.remainder);
    }
    return result;
}

inline Quotient multiply_divide(std::uint64_t a, std::uint64_t b, std::uint64_t divisor) noexcept {
#ifdef __SIZEOF_INT128__
    const __uint128_t product = __uint128_t{a} * b;
    const __uint128_t whole = product / divisor;
    return {static_cast<std::uint64_t>(whole),
            static_cast<std::uint64_t>(product - whole * divisor), whole > UINT64_MAX};
#else
    return multiply_divide_portable(a, b, divisor);
#endif
}

} // namespace ssimod::motion
