// SPDX-License-Identifier: MIT
#include "fieldbus/devices/position_servo/system940.hpp"

#include "modules/lenze/variables.hpp"

#include <array>

namespace ssimod::devices {
namespace {

cip::General general_status(VariableResult result) noexcept {
    switch (result) {
    case VariableResult::ok:
        return cip::General::success;
    case VariableResult::unknown_variable:
        return cip::General::path_destination_unknown;
    case VariableResult::unknown_attribute:
        return cip::General::attribute_not_supported;
    case VariableResult::read_only:
        return cip::General::attribute_not_settable;
    case VariableResult::invalid_value:
        return cip::General::invalid_attribute_value;
    case VariableResult::too_short:
        return cip::General::not_enough_data;
    case VariableResult::too_long:
        return cip::General::too_much_data;
    case VariableResult::no_drive:
        return cip::General::device_state_conflict;
    case VariableResult::not_now:
        break;
    }
    return cip::General::object_state_conflict;
}

} // namespace

cip::Object::ClassInfo System940::class_info() const {
    constexpr std::uint16_t highest_variable = 275;
    return {.max_instance = highest_variable, .instances = highest_variable};
}

cip::Result System940::get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) {
    std::array<std::uint8_t, PositionServo::max_value_size> data{};
    const auto [result, size] = servo_.get(instance, attribute, data);
    value.bytes(std::span(data).first(size));
    return general_status(result);
}

cip::Result System940::set(const cip::Request& request) {
    const VariableResult result =
        servo_.set(request.instance, request.attribute.value_or(0), request.data);
    preset_ |= result == VariableResult::ok && request.instance == lenze::actual_position;
    return general_status(result);
}

std::string System940::unretained() const {
    using namespace lenze;
    PositionServo restarted;
    restarted.restore(servo_.retained());
    const auto value_in = [](const PositionServo& servo, std::uint32_t id) {
        constexpr std::uint32_t as_string = 4;
        std::array<std::uint8_t, PositionServo::max_value_size> data{};
        static_cast<void>(servo.get(id, as_string, data));
        return data;
    };
    std::string list = preset_ ? ", 215 (the preset)" : "";
    for (const auto& [first, last] : {std::pair{v0, v31},
                                      {link_a_in, link_d_out},
                                      {multicast_ttl, multicast_ttl},
                                      {multicast_address, multicast_address}})
        for (std::uint32_t id = first; id <= last; ++id)
            if (value_in(servo_, id) != value_in(restarted, id))
                list += ", " + std::to_string(id);
    return list.empty() ? "" : "variable(s) " + list.substr(2);
}

std::span<const std::uint8_t> System940::all_attributes() const {
    static constexpr std::array<std::uint8_t, 6> attributes{0, 1, 2, 3, 4, 5};
    return attributes;
}

} // namespace ssimod::devices
