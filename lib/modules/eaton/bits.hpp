// SPDX-License-Identifier: MIT
// The bits of the process data that more than one view needs.
#pragma once

#include <ssimod/modules/xn_1ssi_image.hpp>

namespace ssimod::xn1ssi {

constexpr unsigned status_bits = 0xFF9F;
constexpr unsigned control_bits =
    Output::stop | Output::en_cmp1 | Output::clr_cmp1 | Output::en_cmp2 | Output::clr_cmp2;
constexpr unsigned address_bits = register_count - 1;
constexpr unsigned ssi_sts_bits = 0x0F;
constexpr unsigned reg_wr_bit = 0x80;
constexpr unsigned reg_wr_accept_bit = 0x80;
constexpr unsigned reg_wr_akn_bit = 0x40;
constexpr unsigned reg_rd_abort_bit = 0x80;

constexpr unsigned bit_if(bool condition, unsigned bit) noexcept {
    return condition ? bit : 0;
}

constexpr unsigned write_result(const Input& input) noexcept {
    return bit_if(input.reg_wr_accept, reg_wr_accept_bit) |
           bit_if(input.reg_wr_akn, reg_wr_akn_bit);
}

constexpr unsigned read_result(const Input& input) noexcept {
    return bit_if(input.reg_rd_abort, reg_rd_abort_bit);
}

} // namespace ssimod::xn1ssi
