// SPDX-License-Identifier: MIT
#include <ssimod/modules/xn_1ssi_canopen.hpp>

#include "modules/eaton/bits.hpp"
#include "motion/state.hpp"

#include <algorithm>

namespace ssimod::xn1ssi {
namespace {

using enum CanopenObject::Type;
using Role = CanopenObject::Role;

enum Index : std::uint16_t {
    encoder_config = 0x5801,
    encoder_status = 0x5802,
    encoder_flags = 0x5803,
    encoder_diag = 0x5804,
    native_status = 0x5805,
    optional_status = 0x5806,
    diag_mapping = 0x5840,
    preset_value = 0x6810,
    position_value = 0x6820,
    cam_state = 0x6B00,
    cam_enable = 0x6B01,
    cam_polarity = 0x6B02,
    cam_low_limit = 0x6B10,
    cam_high_limit = 0x6B20,
    area_state = 0x6C00,
    area_low_limit = 0x6C01,
    area_high_limit = 0x6C02,
    device_type = 0x6FFF,
};

constexpr bool mapped = true;
constexpr bool unmapped = false;
constexpr bool single = false;

// Table 16. The objects given by number have no function on this module.
constexpr auto objects = std::to_array<CanopenObject>({
    {0x5800, "Encoder Basic Mode", unsigned32, Role::setting},
    {encoder_config, "Encoder Config", unsigned32, Role::retentive},
    {encoder_status, "Encoder Status", unsigned8, Role::input, mapped},
    {encoder_flags, "Encoder Flags", unsigned8, Role::flags, mapped},
    {encoder_diag, "Encoder Diag", unsigned8, Role::input},
    {native_status, "SSI Native Status", unsigned16, Role::flags, mapped},
    {optional_status, "SSI Optional Encoder Status", unsigned8, Role::input, mapped},
    {0x5808, "Encoder Control", unsigned8, Role::setting},
    {0x5810, "Counter Load Prepare Value", integer32, Role::setting},
    {0x5811, "Counter Pulse Width", unsigned8, Role::setting},
    {0x5820, "Measuring Integration Time", unsigned32, Role::setting},
    {0x5821, "Measuring Low Limit", unsigned32, Role::setting},
    {0x5822, "Measuring High Limit", unsigned32, Role::setting},
    {0x5823, "Measuring Units per Revolution", unsigned16, Role::setting},
    {diag_mapping, "SSI Diag Mapping", unsigned32, Role::retentive},
    {0x6800, "Operating Parameters", unsigned16, Role::setting, unmapped, single},
    {preset_value, "Preset Value", integer32, Role::retentive, mapped},
    {position_value, "Position Value", integer32, Role::input, mapped},
    {cam_state, "CAM State Register", unsigned8, Role::input, mapped},
    {cam_enable, "CAM Enable Register", unsigned8, Role::setting},
    {cam_polarity, "CAM Polarity Register", unsigned8, Role::setting},
    {cam_low_limit, "CAM1 Low Limit", integer32, Role::setting},
    {cam_high_limit, "CAM1 High Limit", integer32, Role::setting},
    {0x6B30, "CAM1 Hysteresis", unsigned16, Role::setting},
    {area_state, "Area State Register", unsigned8, Role::input, mapped},
    {area_low_limit, "Work Area Low Limit", unsigned32, Role::retentive},
    {area_high_limit, "Work Area High Limit", unsigned32, Role::retentive},
    {0x6D00, "Operating Status", unsigned16, Role::constant, unmapped, single},
    {0x6D01, "SingleTurn Resolution", unsigned32, Role::constant, unmapped, single},
    {0x6D02, "Number of Distinguishable Revolutions", unsigned16, Role::constant, unmapped, single},
    {device_type, "Device Type", unsigned32, Role::constant, unmapped, single},
});

constexpr std::uint32_t multi_sensor_encoder = 0x000A0196;
constexpr std::uint16_t additional_modules = 0x7000;
constexpr unsigned both_enabled = Output::en_cmp1 | Output::en_cmp2;

/// By row of `objects`: the values that have no place in the register bank.
using OwnValues = std::array<std::uint32_t, objects.size()>;

/// objects.size() for an unknown index.
constexpr std::size_t row_of(std::uint16_t index) noexcept {
    return static_cast<std::size_t>(std::ranges::find(objects, index, &CanopenObject::index) -
                                    objects.begin());
}

std::optional<Register> register_behind(std::uint16_t index) noexcept {
    switch (index) {
    case encoder_config:
        return reg_para1;
    case diag_mapping:
        return reg_ssi_mask;
    case position_value:
        return reg_ssi_pos;
    case cam_low_limit:
        return reg_cmp2;
    case cam_high_limit:
        return reg_cmp1;
    case area_low_limit:
        return reg_lower_limit;
    case area_high_limit:
        return reg_upper_limit;
    default:
        return std::nullopt;
    }
}

std::uint32_t highest_value(const CanopenObject& object) noexcept {
    if (object.index == cam_enable || object.index == cam_polarity)
        return 1;
    if (object.type == unsigned8)
        return UINT8_MAX;
    return object.type == unsigned16 ? UINT16_MAX : UINT32_MAX;
}

// The three objects are Integer32, so a cam may span zero.
bool inside_cam(const Module& module) noexcept {
    const auto signed_value = [&](Register address) {
        return static_cast<std::int32_t>(module.read(address).value_or(0));
    };
    return module.has_position() && module.output().has(both_enabled) &&
           signed_value(reg_cmp2) <= signed_value(reg_ssi_pos) &&
           signed_value(reg_ssi_pos) < signed_value(reg_cmp1);
}

// Table 24.
unsigned flags_byte(const Input& input) noexcept {
    return bit_if(input.has(Input::flag_cmp1), 0x08) | bit_if(input.has(Input::flag_cmp2), 0x10) |
           bit_if(input.has(Input::sts_oflw), 0x20) | bit_if(input.has(Input::sts_uflw), 0x40);
}

unsigned area_byte(const Input& input) noexcept {
    constexpr unsigned out_of_range = 0x01;
    return bit_if(input.has(Input::sts_oflw), out_of_range | 0x02) |
           bit_if(input.has(Input::sts_uflw), out_of_range | 0x04);
}

void set_control(Module& module, unsigned control) noexcept {
    Output output = module.output();
    output.control = static_cast<std::uint16_t>(control);
    module.set_output(output);
}

} // namespace

std::span<const CanopenObject> canopen_objects() noexcept {
    return objects;
}

CanopenView::CanopenView(Module& module) noexcept : module_(&module) {
    OwnValues values{};
    values[row_of(device_type)] = multi_sensor_encoder;
    motion::put_state(state_, values);
}

std::optional<std::uint32_t> CanopenView::read(std::uint16_t index) const noexcept {
    if ((index == position_value || index == cam_state || index == area_state) &&
        module_->input().has(Input::err_ssi | Input::err_para | Input::sts_stop))
        return std::nullopt;
    return held(index);
}

std::optional<std::uint32_t> CanopenView::held(std::uint16_t index) const noexcept {
    if (const auto address = register_behind(index))
        return module_->read(*address);
    const auto& values = motion::state_in<OwnValues>(state_);
    switch (index) {
    case encoder_status:
        return (module_->input().status & unsigned{Input::sts_up | Input::sts_dn}) >> 8U;
    case encoder_flags:
        return flags_byte(module_->input());
    case encoder_diag:
        return module_->diagnostics();
    case native_status:
        return module_->input().status;
    case optional_status:
        return module_->input().ssi_sts;
    case preset_value:
        return 0 - module_->read(reg_offset).value_or(0);
    case cam_state:
        return bit_if(inside_cam(*module_), 1) ^ values[row_of(cam_polarity)];
    case cam_enable:
        return bit_if(module_->output().has(both_enabled), 1);
    case area_state:
        return area_byte(module_->input());
    default:
        const std::size_t row = row_of(index);
        return row < values.size() ? std::optional(values[row]) : std::nullopt;
    }
}

bool CanopenView::write(std::uint16_t index, std::uint32_t value) noexcept {
    const std::size_t row = row_of(index);
    if (row == objects.size())
        return false;
    const CanopenObject& object = objects[row];
    if (object.role == Role::constant || object.role == Role::input ||
        value > highest_value(object))
        return false;

    const unsigned control = module_->output().control;
    if (object.role == Role::flags) {
        set_control(*module_, control | Output::clr_cmp1 | Output::clr_cmp2);
        set_control(*module_, control);
    } else if (index == cam_enable) {
        set_control(*module_, (control & ~both_enabled) | bit_if(value != 0, both_enabled));
    } else if (index == encoder_config) {
        module_->set_parameters(value);
    } else if (index == preset_value) {
        module_->write(reg_offset, 0 - value);
    } else if (const auto address = register_behind(index)) {
        module_->write(*address, value);
    } else {
        motion::state_in<OwnValues>(state_)[row] = value;
    }
    return true;
}

Emergency emergency(std::uint8_t module_number, std::uint8_t diagnostic) noexcept {
    constexpr std::uint8_t only_channel = 1;
    return {additional_modules, {module_number, only_channel, diagnostic}};
}

} // namespace ssimod::xn1ssi
