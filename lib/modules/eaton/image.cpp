// SPDX-License-Identifier: MIT
#include <ssimod/modules/xn_1ssi_image.hpp>

#include "modules/eaton/bits.hpp"
#include "support/bytes.hpp"

#include <algorithm>
#include <utility>

namespace ssimod::xn1ssi {
namespace {

/// Both directions have this shape. On DeviceNet it is little-endian; PROFIBUS-DP reverses it.
struct Fields {
    unsigned word;
    unsigned write_byte;
    unsigned read_byte;
    std::uint32_t data;
};

Image pack(const Fields& fields, Layout layout) noexcept {
    Image image{};
    ByteWriter(image)
        .u16(static_cast<std::uint16_t>(fields.word))
        .u8(static_cast<std::uint8_t>(fields.write_byte))
        .u8(static_cast<std::uint8_t>(fields.read_byte))
        .u32(fields.data);
    if (layout == Layout::profibus)
        std::ranges::reverse(image);
    return image;
}

std::optional<Fields> unpack(ByteView bytes, Layout layout) noexcept {
    Image image{};
    if (bytes.size() != image.size())
        return std::nullopt;
    std::ranges::copy(bytes, image.begin());
    if (layout == Layout::profibus)
        std::ranges::reverse(image);
    ByteReader reader(image);
    return Fields{reader.u16(), reader.u8(), reader.u8(), reader.u32()};
}

/// Table 12 alone has the read address before the write address.
Fields in_output_order(Fields fields, Layout layout) noexcept {
    if (layout == Layout::devicenet)
        std::swap(fields.write_byte, fields.read_byte);
    return fields;
}

} // namespace

Image to_image(const Input& input, Layout layout) noexcept {
    return pack({input.status & status_bits, write_result(input) | (input.ssi_sts & ssi_sts_bits),
                 read_result(input) | (input.reg_rd_adr & address_bits), input.reg_rd_data},
                layout);
}

Image to_image(const Output& output, Layout layout) noexcept {
    const Fields fields{output.control & control_bits,
                        bit_if(output.reg_wr, reg_wr_bit) | (output.reg_wr_adr & address_bits),
                        output.reg_rd_adr & address_bits, output.reg_wr_data};
    return pack(in_output_order(fields, layout), layout);
}

std::optional<Input> to_input(std::span<const std::uint8_t> image, Layout layout) noexcept {
    const auto fields = unpack(image, layout);
    if (!fields)
        return std::nullopt;
    return Input{.status = static_cast<std::uint16_t>(fields->word & status_bits),
                 .ssi_sts = static_cast<std::uint8_t>(fields->write_byte & ssi_sts_bits),
                 .reg_wr_accept = (fields->write_byte & reg_wr_accept_bit) != 0,
                 .reg_wr_akn = (fields->write_byte & reg_wr_akn_bit) != 0,
                 .reg_rd_abort = (fields->read_byte & reg_rd_abort_bit) != 0,
                 .reg_rd_adr = static_cast<std::uint8_t>(fields->read_byte & address_bits),
                 .reg_rd_data = fields->data};
}

std::optional<Output> to_output(std::span<const std::uint8_t> image, Layout layout) noexcept {
    const auto unpacked = unpack(image, layout);
    if (!unpacked)
        return std::nullopt;
    const Fields fields = in_output_order(*unpacked, layout);
    return Output{.control = static_cast<std::uint16_t>(fields.word & control_bits),
                  .reg_wr = (fields.write_byte & reg_wr_bit) != 0,
                  .reg_wr_adr = static_cast<std::uint8_t>(fields.write_byte & address_bits),
                  .reg_rd_adr = static_cast<std::uint8_t>(fields.read_byte & address_bits),
                  .reg_wr_data = fields.data};
}

} // namespace ssimod::xn1ssi
