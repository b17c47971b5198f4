// SPDX-License-Identifier: MIT
// The frame formats of the soak, and which words each of them cannot tell from a position.
#pragma once

#include "guest/simulated_encoder.hpp"

#include <array>
#include <bit>

namespace ssimod::guest {

struct SoakFormat {
    enum Kind { plain, parity, crc, double_read, biss_c };
    static constexpr std::array names{"plain", "parity", "crc", "double-read", "biss-c"};
    static constexpr std::uint64_t polynomial = 0x43;

    Kind kind = plain;
    int position_bits = 13;
    bool gray = false;

    [[nodiscard]] std::int64_t modulus() const { return std::int64_t{1} << position_bits; }
    [[nodiscard]] int shift() const { return std::array{0, 2, 7, 1, 8}.at(kind); }
    [[nodiscard]] int frame_bits() const { return position_bits + shift(); }
    /// The flag lies just below the position.
    [[nodiscard]] std::uint64_t error_mask() const { return (std::uint64_t{1} << shift()) / 2; }

    /// The simulator's attributes. `double_read` itself is a setting of the driver.
    [[nodiscard]] Attributes attributes() const {
        Attributes all{{"frame_bits", frame_bits()},
                       {"position_shift", shift()},
                       {"error_mask", error_mask()},
                       {"code", gray ? "gray" : "binary"},
                       {"ring_shift", kind == double_read ? 1 : 0}};
        if (kind == parity)
            all.emplace_back("parity", "even");
        if (kind == crc || kind == biss_c)
            all.emplace_back("crc_polynomial", polynomial);
        if (kind == biss_c) {
            all.insert(all.end(), {{"protocol", "biss-c"},
                                   {"crc_inverted", 1},
                                   {"warning_mask", 0x40},
                                   {"active_low_mask", 0xC0}});
        }
        return all;
    }

    /// Whether a sound encoder could have sent this word, with no error flag.
    [[nodiscard]] bool passes_checks(std::uint64_t word) const {
        if (((word & error_mask()) != 0) != (kind == biss_c))
            return false;
        if (kind == parity)
            return std::popcount(word) % 2 == 0;
        if (kind != crc && kind != biss_c)
            return true;
        while (word >= 0x40)
            word ^= polynomial << (std::bit_width(word) - std::bit_width(polynomial));
        return word == (kind == biss_c ? 0x3F : 0);
    }

    /// The position field of a word that says `counts`.
    [[nodiscard]] std::uint64_t field(std::int64_t counts) const {
        const auto binary = static_cast<std::uint64_t>(counts & (modulus() - 1));
        return gray ? binary ^ binary >> 1U : binary;
    }
};

} // namespace ssimod::guest
