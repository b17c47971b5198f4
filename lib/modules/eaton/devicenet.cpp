// SPDX-License-Identifier: MIT
#include <ssimod/modules/xn_1ssi_devicenet.hpp>

#include "modules/eaton/bits.hpp"
#include "modules/eaton/parameters.hpp"
#include "support/bytes.hpp"

#include <algorithm>
#include <string_view>

namespace ssimod::xn1ssi {
namespace {

// Table 13.
enum class ClassAttribute : unsigned { revision = 100, max_instance, instances, max_attribute };

// Table 14.
enum class Attribute : unsigned {
    max_object_attribute = 100,
    module_present,
    terminal_slot_number,
    module_id,
    module_order_number,
    module_order_name,
    module_revision_number,
    module_type_id,
    module_command_interface,
    module_response_interface,
    module_registered_index,
    number_of_supported_channels,
    diagnostics_and_status,
    result_write_operation,
    result_read_operation,
    address_read_register_status,
    value_read_register,
    control,
    address_read_register,
    address_write_register,
    value_write_register,
    write_operation,
    write_register_and_execute,
    diagnostics,
    check_mode,
    invalid_bits_lsb,
    bitrate,
    frame_length = 128,
    kind_of_coding_ssi,
    invalid_bits_msb,
};

constexpr unsigned class_revision = 1000;
constexpr unsigned ssi_module_type = 40;

template <typename Wire>
AttributeValue as(std::uint32_t number) noexcept {
    AttributeValue value{.size = sizeof(Wire)};
    ByteWriter(value.data).le(static_cast<Wire>(number));
    return value;
}
constexpr auto usint = as<std::uint8_t>;
constexpr auto word = as<std::uint16_t>;
constexpr auto dword = as<std::uint32_t>;

AttributeValue short_string(std::string_view text) noexcept {
    AttributeValue value = usint(static_cast<std::uint32_t>(text.size()));
    std::ranges::copy(text, value.data.begin() + 1);
    value.size += text.size();
    return value;
}

/// The attributes that are one field of REG_PARA1, as a USINT or BOOL.
std::optional<ParameterField> parameter_field(Attribute attribute) noexcept {
    switch (attribute) {
    case Attribute::invalid_bits_lsb:
        return invalid_bits_lsb;
    case Attribute::bitrate:
        return ssi_bit_rate;
    case Attribute::frame_length:
        return ssi_frame_len;
    case Attribute::kind_of_coding_ssi:
        return ssi_code_gray;
    case Attribute::invalid_bits_msb:
        return invalid_bits_msb;
    default:
        return std::nullopt;
    }
}

std::uint32_t parameters_of(const Module& module) noexcept {
    return module.read(reg_para1).value_or(0);
}

AttributeStatus set_parameter(Module& module, ParameterField field, std::uint32_t value) noexcept {
    if (!field.allows(value))
        return AttributeStatus::invalid_value;
    module.set_parameters(field.replaced(parameters_of(module), value));
    return AttributeStatus::success;
}

AttributeStatus set_output_part(Module& module, Attribute attribute, std::uint32_t value) noexcept {
    Output output = module.output();
    if (attribute == Attribute::control)
        output.control = static_cast<std::uint16_t>(value);
    else if (attribute == Attribute::value_write_register)
        output.reg_wr_data = value;
    else if (attribute == Attribute::write_operation && value <= 1)
        output.reg_wr = value != 0;
    else if (attribute == Attribute::address_read_register && value < register_count)
        output.reg_rd_adr = static_cast<std::uint8_t>(value);
    else if (attribute == Attribute::address_write_register && value < register_count)
        output.reg_wr_adr = static_cast<std::uint8_t>(value);
    else
        return AttributeStatus::invalid_value;
    module.set_output(output);
    return AttributeStatus::success;
}

AttributeStatus check_size(ByteView data, std::size_t size) noexcept {
    if (data.size() == size)
        return AttributeStatus::success;
    return data.size() < size ? AttributeStatus::not_enough_data : AttributeStatus::too_much_data;
}

AttributeStatus write_and_execute(Module& module, ByteView data) noexcept {
    const auto status = check_size(data, sizeof(std::uint16_t) + sizeof(std::uint32_t));
    if (status != AttributeStatus::success)
        return status;
    ByteReader reader(data);
    const unsigned address = reader.u16();
    return module.write(address, reader.u32()) ? status : AttributeStatus::invalid_value;
}

} // namespace

AttributeValue get_class_attribute(unsigned attribute, std::uint8_t instances) noexcept {
    switch (ClassAttribute{attribute}) {
    case ClassAttribute::revision:
        return word(class_revision);
    case ClassAttribute::max_instance:
    case ClassAttribute::instances:
        return usint(instances);
    case ClassAttribute::max_attribute:
        return usint(attribute);
    }
    return {AttributeStatus::not_supported};
}

AttributeValue get_attribute(const Module& module, const Slot& slot, unsigned attribute) noexcept {
    if (const auto field = parameter_field(Attribute{attribute}))
        return usint(field->of(parameters_of(module)));
    const Input input = module.input();
    const Output output = module.output();
    switch (Attribute{attribute}) {
    case Attribute::max_object_attribute:
        return usint(static_cast<unsigned>(Attribute::invalid_bits_msb));
    case Attribute::module_present:
    case Attribute::number_of_supported_channels:
        return usint(1);
    case Attribute::terminal_slot_number:
    case Attribute::module_registered_index:
        return usint(slot.number);
    case Attribute::module_id:
        return dword(slot.module_id);
    case Attribute::module_order_number:
        return dword(slot.order_number);
    case Attribute::module_order_name:
        return short_string("XN-1SSI");
    case Attribute::module_revision_number:
        return usint(module.read(reg_sw_ver).value_or(0));
    case Attribute::module_type_id:
        return usint(ssi_module_type);
    case Attribute::module_command_interface:
    case Attribute::module_response_interface:
        return {};
    case Attribute::diagnostics_and_status:
        return word(input.status);
    case Attribute::result_write_operation:
        return usint(write_result(input));
    case Attribute::result_read_operation:
        return usint(read_result(input));
    case Attribute::address_read_register_status:
    case Attribute::address_read_register:
        return word(input.reg_rd_adr);
    case Attribute::value_read_register:
        return dword(input.reg_rd_data);
    case Attribute::control:
        return word(output.control);
    case Attribute::address_write_register:
        return word(output.reg_wr_adr);
    case Attribute::value_write_register:
        return dword(output.reg_wr_data);
    case Attribute::write_operation:
        return usint(bit_if(output.reg_wr, 1));
    case Attribute::write_register_and_execute:
        return {AttributeStatus::not_gettable};
    case Attribute::diagnostics:
        return word(module.diagnostics());
    case Attribute::check_mode:
        return word(dis_err_ssi.of(parameters_of(module)) << dis_err_ssi.shift);
    default:
        return {AttributeStatus::not_supported};
    }
}

AttributeStatus set_attribute(Module& module, unsigned attribute,
                              std::span<const std::uint8_t> data) noexcept {
    const Attribute which{attribute};
    if (which == Attribute::write_register_and_execute)
        return write_and_execute(module, data);
    // The manual lists no command, so every sequence is an unknown one.
    if (which == Attribute::module_command_interface)
        return AttributeStatus::invalid_value;

    const AttributeValue present = get_attribute(module, {}, attribute);
    if (present.status != AttributeStatus::success)
        return present.status;
    if (which < Attribute::control || which == Attribute::diagnostics)
        return AttributeStatus::not_settable;
    if (const auto status = check_size(data, present.size); status != AttributeStatus::success)
        return status;

    std::array<std::uint8_t, sizeof(std::uint32_t)> padded{};
    ByteWriter(padded).bytes(data);
    const std::uint32_t value = ByteReader(padded).u32();
    if (which == Attribute::check_mode)
        return set_parameter(module, dis_err_ssi, dis_err_ssi.of(value));
    if (const auto field = parameter_field(which))
        return set_parameter(module, *field, value);
    return set_output_part(module, which, value);
}

} // namespace ssimod::xn1ssi
