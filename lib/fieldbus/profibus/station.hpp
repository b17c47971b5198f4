// SPDX-License-Identifier: MIT
// What a DP slave is configured as, and the modules in its slots.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

namespace ssimod::profibus {

constexpr std::size_t max_slots = 8;
constexpr std::size_t image_size = 8;
constexpr std::size_t parameter_size = 4;
/// Eight bytes in and eight out, consistent over their whole length.
constexpr std::uint8_t module_identifier = 0xB7;

using Image = std::array<std::uint8_t, image_size>;

/// The XN-1SSI modules, in the byte order of the manual's PROFIBUS-DP chapter. Slots count from 0.
class Slots {
public:
    virtual ~Slots() = default;

    [[nodiscard]] virtual Image input(std::size_t slot) const noexcept = 0;
    virtual void set_output(std::size_t slot, const Image& output) noexcept = 0;
    /// REG_PARA1.
    virtual void set_parameters(std::size_t slot, std::uint32_t parameters) noexcept = 0;
    /// Bit 0 group diagnostics, 1 wire-break, 2 overflow, 3 underflow, 4 parameter error.
    [[nodiscard]] virtual std::uint8_t diagnostics(std::size_t slot) const noexcept = 0;
};

/// The manual's "Gateway Diagnostics" parameter.
enum class DiagnosisForm { device, channel };

struct Station {
    std::uint8_t address = 5;
    std::size_t slot_count = 1;
    DiagnosisForm diagnosis_form = DiagnosisForm::device;
    std::uint16_t ident_number = 0x5551;
    std::string vendor_name = "ssimod";
    std::string product_name = "XN-1SSI";
};

/// A rate that a Linux UART can keep up with.
struct Rate {
    unsigned baud;
    const char* gsd_name;
    /// In bit times: a 16550's receive timeout of 44, and at least 4 ms for the scheduler.
    unsigned max_tsdr;
};
constexpr std::array<Rate, 3> rates{
    {{9600, "9.6", 100}, {19200, "19.2", 150}, {45450, "45.45", 250}}};

} // namespace ssimod::profibus
