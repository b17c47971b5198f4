// SPDX-License-Identifier: MIT
#include "modules/eaton/parameters.hpp"

#include <array>

namespace ssimod::xn1ssi {

std::optional<FormatRequest> format_for(std::uint32_t parameters) noexcept {
    constexpr std::array<std::uint32_t, ssi_bit_rate.max + 1> bit_rates{
        1'000'000, 500'000, 250'000, 125'000, 100'000, 83'000, 71'000, 62'500};

    const unsigned rate = ssi_bit_rate.of(parameters);
    const unsigned length = ssi_frame_len.of(parameters);
    const unsigned invalid = invalid_bits_lsb.of(parameters) + invalid_bits_msb.of(parameters);
    if (!ssi_bit_rate.allows(rate) || !ssi_frame_len.allows(length) || invalid >= length)
        return std::nullopt;
    return FormatRequest{
        .format = {.frame_bits = length,
                   .position_shift = invalid_bits_lsb.of(parameters),
                   .position_bits = length - invalid,
                   .code = ssi_code_gray.of(parameters) != 0 ? Code::gray : Code::binary},
        .clock_frequency = bit_rates[rate],
        .trailing_check = dis_err_ssi.of(parameters) == 0};
}

} // namespace ssimod::xn1ssi
