// SPDX-License-Identifier: MIT
/// \file
/// The process data of an Eaton XN-1SSI, under the manual's names, and its bytes on each bus.
/// These functions keep no state and may be called from any thread.
#pragma once

#include <ssimod/export.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <span>

namespace ssimod::xn1ssi {

/// The addresses from 0 to 63 that are not reserved.
enum Register : std::uint8_t {
    reg_ssi_pos = 0,
    reg_magic_no = 1,
    reg_hw_ver = 2,
    reg_sw_ver = 3,
    reg_sf = 4,
    reg_wr_adr = 14,
    reg_rd_adr = 15,
    reg_diag1 = 16,
    reg_para1 = 20,
    reg_gray_pos = 32,
    reg_ssi_frame = 33,
    reg_cmp1 = 34,
    reg_cmp2 = 35,
    reg_lower_limit = 48,
    reg_upper_limit = 49,
    reg_offset = 50,
    reg_ssi_mask = 51,
};
inline constexpr unsigned register_count = 64;

/// Written to REG_SF, these reset the retentive registers, with and without REG_PARA1.
inline constexpr std::uint32_t signature_ld20 = 0x6C643230;
inline constexpr std::uint32_t signature_ld48 = 0x6C643438;

/// From the module to the controller.
struct Input {
    /// The first five are also the bits of the diagnostics byte.
    enum Bit : std::uint16_t {
        ssi_diag = 1U << 0,
        err_ssi = 1U << 1,
        sts_oflw = 1U << 2,
        sts_uflw = 1U << 3,
        err_para = 1U << 4,
        sts_stop = 1U << 7,
        sts_cmp1 = 1U << 8,
        flag_cmp1 = 1U << 9,
        rel_cmp1 = 1U << 10,
        sts_cmp2 = 1U << 11,
        flag_cmp2 = 1U << 12,
        rel_cmp2 = 1U << 13,
        sts_dn = 1U << 14,
        sts_up = 1U << 15,
    };

    std::uint16_t status = 0;
    std::uint8_t ssi_sts = 0; ///< SSI_STS0 to SSI_STS3
    bool reg_wr_accept = false;
    bool reg_wr_akn = false;
    bool reg_rd_abort = false;
    std::uint8_t reg_rd_adr = 0;
    std::uint32_t reg_rd_data = 0;

    /// Whether any of the bits in `mask` is set in `status`.
    [[nodiscard]] constexpr bool has(unsigned mask) const noexcept { return (status & mask) != 0; }

    friend constexpr bool operator==(const Input&, const Input&) = default;
};

/// From the controller to the module.
struct Output {
    enum Bit : std::uint16_t {
        stop = 1U << 7,
        en_cmp1 = 1U << 8,
        clr_cmp1 = 1U << 9,
        en_cmp2 = 1U << 11,
        clr_cmp2 = 1U << 12,
    };

    std::uint16_t control = 0;
    bool reg_wr = false;
    std::uint8_t reg_wr_adr = 0;
    std::uint8_t reg_rd_adr = 0;
    std::uint32_t reg_wr_data = 0;

    /// Whether any of the bits in `mask` is set in `control`.
    [[nodiscard]] constexpr bool has(unsigned mask) const noexcept { return (control & mask) != 0; }

    friend constexpr bool operator==(const Output&, const Output&) = default;
};

enum class Layout {
    profibus,
    devicenet,         ///< the manual's Tables 10 and 12
    devicenet_swapped, ///< output bytes 2 and 3 change places, as Turck documents the module
};

using Image = std::array<std::uint8_t, 8>;

/// Reserved bits are 0. Only the low six bits of an address are sent.
[[nodiscard]] SSIMOD_API Image to_image(const Input& input, Layout layout) noexcept;
[[nodiscard]] SSIMOD_API Image to_image(const Output& output, Layout layout) noexcept;

/// Empty unless there are exactly eight bytes. Reserved bits are ignored.
[[nodiscard]] SSIMOD_API std::optional<Input> to_input(std::span<const std::uint8_t> image,
                                                       Layout layout) noexcept;
[[nodiscard]] SSIMOD_API std::optional<Output> to_output(std::span<const std::uint8_t> image,
                                                         Layout layout) noexcept;

} // namespace ssimod::xn1ssi
