// SPDX-License-Identifier: MIT
#include "commission/settings_text.hpp"

#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <initializer_list>

namespace ssimod::commission {
namespace {

using Names = std::initializer_list<std::string_view>;

bool among(std::string_view name, Names names) noexcept {
    return std::ranges::find(names, name) != names.end();
}

bool is_word(std::string_view name) noexcept {
    return among(name, {"code", "parity", "latch_edge"});
}

bool is_switch(std::string_view name) noexcept {
    return among(
        name, {"position_signed", "inverted", "gray_whole_frame", "trailing_check", "double_read"});
}

bool is_essential(std::string_view name) noexcept {
    return among(name, {"frame_bits", "position_shift", "position_bits", "code", "parity"});
}

bool at_default(const Settings& settings, std::string_view name) {
    return get_setting(settings, name) == get_setting({}, name);
}

std::string property_name(std::string_view name) {
    if (name == "sampling_frequency")
        return "sampling-frequency-hz";
    std::string property(name == "trailing_check" ? "no_trailing_check" : name);
    std::ranges::replace(property, '_', '-');
    return property;
}

} // namespace

std::vector<std::string_view> all_frame_setting_names() {
    std::vector<std::string_view> names = setting_names();
    std::erase_if(names, [](std::string_view name) {
        return !is_essential(name) && !is_switch(name) && !name.ends_with("_mask") &&
               !among(name, {"parity_bit", "gray_excess_steps", "lead_bits"});
    });
    return names;
}

std::vector<std::string_view> frame_setting_names(const Settings& settings) {
    std::vector<std::string_view> names = all_frame_setting_names();
    std::erase_if(names, [&settings](std::string_view name) {
        return !is_essential(name) && at_default(settings, name);
    });
    return names;
}

std::vector<std::string_view> device_setting_names(bool linear) {
    std::vector<std::string_view> names = setting_names();
    std::erase(names, std::string_view(linear ? "counts_per_turn" : "resolution_nm"));
    return names;
}

std::string as_toml(const Settings& settings, const std::vector<std::string_view>& names) {
    std::string text;
    for (const std::string_view name : names) {
        std::string value = get_setting(settings, name);
        // TOML's integers end at 2^63 - 1.
        if (is_switch(name))
            value = value == "1" ? "true" : "false";
        else if (is_word(name) || !parse_integer<std::int64_t>(value))
            value = fmt::format("\"{}\"", value);
        text += fmt::format("{} = {}\n", name, value);
    }
    return text;
}

std::string as_device_tree(const Settings& settings, const std::vector<std::string_view>& names,
                           Transport transport) {
    std::string text = transport == Transport::gpio
                           ? "encoder {\n\tcompatible = \"ssi-encoder-gpio\";\n"
                           : "encoder@0 {\n\tcompatible = \"ssi-encoder\";\n";
    text +=
        "\t// Keep what is not given here: label, wiring, clock rates, resolution, direction.\n";
    for (const std::string_view name : names) {
        const std::string property = property_name(name);
        const std::string value = get_setting(settings, name);
        const bool optional = is_switch(name) || name.ends_with("_mask") ||
                              among(name, {"gray_excess_steps", "counts_per_turn", "latch_edge"});
        if (optional && at_default(settings, name))
            continue;
        if (is_switch(name))
            text += fmt::format("\t{};\n", property);
        else if (is_word(name))
            text += fmt::format("\t{} = \"{}\";\n", property, value);
        else if (name.ends_with("_mask"))
            text += fmt::format("\t{} = /bits/ 64 <{}>;\n", property, value);
        else
            text += fmt::format("\t{} = <{}>;\n", property, value);
    }
    return text + "};\n";
}

} // namespace ssimod::commission
