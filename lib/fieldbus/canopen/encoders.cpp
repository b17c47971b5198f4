// SPDX-License-Identifier: MIT
#include "fieldbus/canopen/encoders.hpp"

#include <string>
#include <utility>

namespace ssimod::canopen {
namespace {

using Role = xn1ssi::CanopenObject::Role;

constexpr std::uint16_t encoder_flags_index = 0x5803;
constexpr std::uint32_t preset_value_index = 0x6810;
constexpr std::uint32_t position_value_index = 0x6820;

Access access_to(const xn1ssi::CanopenObject& object) noexcept {
    if (object.role == Role::constant || object.role == Role::input)
        return Access::ro;
    if (object.role == Role::flags)
        return Access::rwr;
    return object.mappable ? Access::rww : Access::rw;
}

} // namespace

Encoders::Encoders(Dictionary& dictionary, Emergencies& emergencies,
                   std::span<xn1ssi::Module> modules)
    : emergencies_(emergencies) {
    for (xn1ssi::Module& module : modules) {
        Channel& channel = channels_.emplace_back(Channel{&module, xn1ssi::CanopenView(module)});
        for (std::size_t bit = 0; bit < channel.errors.size(); ++bit) {
            const auto [code, detail] = xn1ssi::emergency(
                static_cast<std::uint8_t>(channels_.size()), static_cast<std::uint8_t>(1U << bit));
            channel.errors[bit] = emergencies.declare(code, detail);
        }
    }
    for (const xn1ssi::CanopenObject& object : xn1ssi::canopen_objects()) {
        if (!object.per_module) {
            dictionary.add(object.index, entry_for(object, 0));
            continue;
        }
        std::vector<Entry> entries;
        for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
            Entry& entry = entries.emplace_back(entry_for(object, channel));
            entry.sub_index = static_cast<std::uint8_t>(channel + 1);
            entry.name += " " + std::to_string(channel + 1);
        }
        dictionary.add(object.index, Object::Code::array, std::string(object.name),
                       std::move(entries));
    }
}

Entry Encoders::entry_for(const xn1ssi::CanopenObject& object, std::size_t channel) {
    const std::uint16_t index = object.index;
    const bool measured = object.role == Role::input || object.role == Role::flags;
    return {.name = std::string(object.name),
            .type = static_cast<Type>(object.type),
            .access = access_to(object),
            .initial = measured ? std::nullopt : channels_[channel].view.read(index),
            .mappable = object.mappable,
            .stored = object.role == Role::setting,
            .read = [this, channel, index] { return read(channel, index); },
            .write =
                [this, channel, index](std::uint32_t value) {
                    const bool taken = channels_[channel].view.write(index, value);
                    report(channel);
                    return abort_if(!taken, Abort::invalid_value);
                }};
}

Reading Encoders::read(std::size_t channel, std::uint16_t index) const noexcept {
    const Channel& one = channels_[channel];
    if (const auto value = one.view.read(index))
        return {*value};
    const unsigned faults = xn1ssi::Input::err_ssi | xn1ssi::Input::err_para;
    return {one.view.held(index).value_or(0), (one.module->diagnostics() & faults) != 0
                                                  ? Reading::Quality::faulty
                                                  : Reading::Quality::awaited};
}

void Encoders::report(std::size_t channel) noexcept {
    unsigned diagnostics = channels_[channel].module->diagnostics();
    for (const Emergencies::Error error : channels_[channel].errors) {
        emergencies_.set(error, (diagnostics & 1U) != 0);
        diagnostics >>= 1U;
    }
}

void Encoders::restart(bool with_defaults) noexcept {
    for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
        if (with_defaults)
            channels_[channel].module->write(xn1ssi::reg_sf, xn1ssi::signature_ld20);
        channels_[channel].view.write(encoder_flags_index, 0);
        report(channel);
    }
}

// PDOs 1 to 4 are those of the predefined connection set, and 9 to 12 those of Table 15.
PdoDefaults Encoders::pdo_defaults(Pdo::Direction direction, unsigned number) const {
    constexpr unsigned group_size = 4;
    constexpr unsigned first_encoder_pdo = 9;
    constexpr unsigned spacing = 0x100;
    const bool transmit = direction == Pdo::Direction::transmit;
    if (number <= group_size)
        return {number, (transmit ? 0x180 : 0x200) + (number - 1) * spacing};
    if (number < first_encoder_pdo)
        return {number};

    const unsigned pair = number - first_encoder_pdo;
    PdoDefaults defaults{number, (transmit ? 0x1E0 : 0x260) + pair * spacing};
    const std::uint32_t index = transmit ? position_value_index : preset_value_index;
    for (const unsigned sub_index : {2 * pair + 1, 2 * pair + 2})
        if (sub_index <= channels_.size())
            defaults.mapping.push_back(index << 16U | sub_index << 8U | 32U);
    return defaults;
}

} // namespace ssimod::canopen
