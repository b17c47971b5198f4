// SPDX-License-Identifier: MIT
#include "modules/rockwell/catalogue.hpp"

#include "modules/rockwell/ssi_configuration.hpp"
#include "support/text.hpp"

#include <ssimod/error.hpp>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string>
#include <vector>

namespace ssimod::rockwell {
namespace {

using Kind = Model::Kind;

// Tables 17 and 18 of 1734-UM016, and IE4V, IE8V and OE4V from its module details.
constexpr auto models = std::to_array<Model>({
    {"IB2", 103, 8, 1, 0},
    {"IB4", 103, 16, 1, 0},
    {"IB4D", 103, 18, 2, 0, Kind::ib4d},
    {"IB8", 103, 32, 1, 0},
    {"IV2", 103, 8, 1, 0},
    {"IV4", 103, 16, 1, 0},
    {"IV8", 103, 32, 1, 0},
    {"OB2E", 123, 8, 1, 1},
    {"OB4E", 123, 8, 1, 1},
    {"OB2", 123, 8, 1, 1},
    {"OB4", 123, 8, 1, 1},
    {"OB8", 123, 8, 1, 1},
    {"OB8E", 123, 8, 1, 1},
    {"OW2", 103, 4, 0, 1},
    {"OW4", 103, 4, 0, 1},
    {"OV2E", 123, 8, 1, 1},
    {"OV4E", 123, 8, 1, 1},
    {"OV8E", 123, 8, 1, 1},
    {"OX2", 103, 4, 0, 1},
    {"OB2EP", 123, 8, 1, 1},
    {"IA2", 103, 8, 1, 0},
    {"IA4", 103, 16, 1, 0},
    {"IM2", 103, 8, 1, 0},
    {"IM4", 103, 16, 1, 0},
    {"OA2", 103, 4, 0, 1},
    {"OA4", 103, 4, 0, 1},
    {"IB16", 103, 6, 3, 0, Kind::ib16},
    {"OB16", 123, 2, 1, 2},
    {"8CFG", 103, 8, 1, 1},
    {"VHSC5", 108, 54, 6, 2, Kind::vhsc},
    {"VHSC24", 108, 54, 6, 2, Kind::vhsc},
    {"IJ", 123, 18, 6, 1},
    {"IK", 123, 18, 6, 1},
    {"IE2C", 123, 38, 6, 0},
    {"IE4C", 123, 74, 12, 0},
    {"IE8C", 123, 146, 24, 0},
    {"OE2C", 123, 36, 2, 4},
    {"OE4C", 123, 72, 4, 8},
    {"IT2I", 103, 46, 8, 0},
    {"IT21", 103, 46, 8, 0}, // as Table 18 spells it
    {"IR2", 123, 38, 6, 0},
    {"IR2E", 123, 38, 6, 0},
    {"IE2V", 123, 38, 6, 0},
    {"IE4V", 123, 74, 12, 0},
    {"IE8V", 123, 146, 24, 0},
    {"OE2V", 123, 36, 2, 4},
    {"OE4V", 123, 72, 4, 8},
    {"SSI", 123, 26, 10, 2, Kind::ssi},
    {"232ASC", 103, 18, 24, 24, Kind::ascii},
    {"485ASC", 103, 18, 24, 24, Kind::ascii},
    {"ARM", 0, 0, 1, 0, Kind::arm},
});

// The configuration bytes that choose an assembly.
constexpr std::size_t ib4d_produced_assembly = 17;
constexpr std::size_t ib16_produced_assembly = 4;
constexpr std::size_t vhsc_output_assembly = 3;
constexpr std::size_t ascii_receive_characters = 2;
constexpr std::size_t ascii_transmit_characters = 12;
constexpr std::size_t ascii_header_size = 4;

// Zero, as in a tag that nobody filled in, is the default assembly.
std::optional<std::size_t> check_choice(ByteView configuration, std::size_t offset,
                                        std::initializer_list<std::uint8_t> assemblies) noexcept {
    const std::uint8_t chosen = configuration[offset];
    if (chosen == 0 || std::ranges::find(assemblies, chosen) != assemblies.end())
        return std::nullopt;
    return offset;
}

std::optional<std::size_t> check_ascii(ByteView configuration) noexcept {
    for (const std::size_t offset : {ascii_receive_characters, ascii_transmit_characters}) {
        if (ascii_header_size + configuration[offset] > largest_module_data)
            return offset;
    }
    return std::nullopt;
}

} // namespace

std::optional<std::size_t> Model::check(ByteView configuration) const noexcept {
    if (configuration.size() != configuration_size)
        return std::min<std::size_t>(configuration.size(), configuration_size);
    switch (kind) {
    case Kind::ib4d:
        return check_choice(configuration, ib4d_produced_assembly, {101, 23});
    case Kind::ib16:
        return check_choice(configuration, ib16_produced_assembly, {101, 5});
    case Kind::vhsc:
        return check_choice(configuration, vhsc_output_assembly, {105, 106, 107});
    case Kind::ascii:
        return check_ascii(configuration);
    case Kind::ssi:
        return first_wrong_byte(configuration);
    default:
        return std::nullopt;
    }
}

PointIo::Sizes Model::sizes(ByteView configuration) const noexcept {
    PointIo::Sizes result{produced, consumed};
    if (configuration.empty())
        return result;
    if (kind == Kind::ib4d && configuration[ib4d_produced_assembly] == 23)
        result.produced = 1;
    if (kind == Kind::ib16 && configuration[ib16_produced_assembly] == 5)
        result.produced = 2;
    if (kind == Kind::vhsc && configuration[vhsc_output_assembly] == 107)
        result.consumed = 4;
    if (kind == Kind::ascii)
        result = {ascii_header_size + configuration[ascii_receive_characters],
                  ascii_header_size + configuration[ascii_transmit_characters]};
    return result;
}

const Model& model_of(std::string_view catalogue) {
    constexpr std::size_t prefix_size = 5;
    if (!catalogue.starts_with("1734-") && !catalogue.starts_with("1738-"))
        throw Error(Error::Kind::invalid,
                    in_quotes(catalogue) + " is no catalogue number; write it like 1734-SSI");
    const std::string_view name = catalogue.substr(prefix_size);
    std::vector<std::string_view> names;
    for (const Model& model : models) {
        if (model.name == name)
            return model;
        names.push_back(model.name);
    }
    throw Error(Error::Kind::invalid,
                "there is no module " + in_quotes(name) + "; " + suggestion(name, names));
}

} // namespace ssimod::rockwell
