// SPDX-License-Identifier: MIT
#include <ssimod/preset.hpp>

#include "motion/arithmetic.hpp"
#include "support/bytes.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

namespace ssimod {
namespace {

constexpr std::array<std::uint8_t, 6> preset_tag{'P', 'R', 'E', 'S', 'E', 'T'};
constexpr std::uint16_t preset_version = 1;

// A setting that changes what a reading means.
struct Condition {
    std::string_view name;
    std::int64_t value;
};

// Their order is the stored format's.
auto conditions(const AxisSettings& axis, const FrameFormat& format) noexcept {
    const auto [multiplier, divisor] = motion::lowest_terms(axis.scale);
    return std::to_array<Condition>({
        {"frame_bits", format.frame_bits},
        {"position_shift", format.position_shift},
        {"position_bits", format.position_bits},
        {"Gray code", format.code == Code::gray},
        {"gray_whole_frame", format.gray_whole_frame},
        {"gray_excess_steps", format.gray_excess_steps},
        {"position_signed", format.position_signed},
        {"inverted", format.inverted},
        {"scale multiplier", multiplier},
        {"scale divisor", divisor},
        {"reversed", axis.reversed},
        {"modulus", axis.modulus},
        {"period", axis.period},
        {"limited_travel", axis.limited_travel},
    });
}

constexpr std::size_t condition_count = std::tuple_size_v<decltype(conditions({}, {}))>;
constexpr std::size_t preset_size =
    preset_tag.size() + sizeof(preset_version) + sizeof(std::int64_t) * (2 + condition_count);
using PresetRecord = std::array<std::uint8_t, preset_size>;

std::optional<PresetRecord> preset_record(const Axis& axis, const FrameFormat& format) noexcept {
    const auto reference = axis.reference();
    if (!reference || !axis.absolute())
        return std::nullopt;
    PresetRecord record{};
    ByteWriter writer(record);
    writer.bytes(preset_tag).u16(preset_version).le(reference->counts).le(reference->position);
    for (const Condition& condition : conditions(axis.settings(), format))
        writer.le(condition.value);
    return record;
}

struct ParsedPreset {
    Reference reference;
    std::array<std::int64_t, condition_count> conditions{};
};

std::optional<ParsedPreset> parse_preset(ByteView record) noexcept {
    ByteReader reader(record);
    if (record.size() != preset_size ||
        !std::ranges::equal(reader.take(preset_tag.size()), preset_tag) ||
        reader.u16() != preset_version)
        return std::nullopt;
    ParsedPreset preset{{reader.le<std::int64_t>(), reader.le<std::int64_t>()}};
    for (std::int64_t& value : preset.conditions)
        value = reader.le<std::int64_t>();
    return preset;
}

} // namespace

void save_preset(Store& store, std::string_view key, const Axis& axis, const FrameFormat& format) {
    const auto record = preset_record(axis, format);
    if (!record)
        throw Error(Error::Kind::invalid,
                    axis.absolute()
                        ? "the axis has no preset to save; call preset() first"
                        : "this axis counts turns, which a restart loses; give it "
                          "limited travel, or a period that divides the scaled modulus");
    store.set(key, *record);
    store.commit();
}

bool save_preset(StoreWriter::Slot slot, const Axis& axis, const FrameFormat& format) noexcept {
    const auto record = preset_record(axis, format);
    return record && slot.post(*record);
}

std::optional<SavedPreset> find_preset(const Store& store, std::string_view key) {
    const auto record = store.get(key);
    const auto preset = record ? parse_preset(*record) : std::nullopt;
    if (!preset)
        return std::nullopt;
    const auto axis = std::span(preset->conditions).last<6>();
    return SavedPreset{preset->reference,
                       {.scale = {axis[0], axis[1]},
                        .reversed = axis[2] != 0,
                        .modulus = axis[3],
                        .period = axis[4],
                        .limited_travel = axis[5] != 0}};
}

void load_preset(const Store& store, std::string_view key, Axis& axis, const FrameFormat& format) {
    const auto record = store.get(key);
    if (!record)
        throw Error(
            Error::Kind::not_found,
            fmt::format("no preset {} is stored; make one with ssimod preset", in_quotes(key)));
    const auto preset = parse_preset(*record);
    if (!preset)
        throw Error(
            Error::Kind::invalid,
            fmt::format("{} is not a preset of this release; use another name", in_quotes(key)));

    std::size_t index = 0;
    for (const auto& [name, value] : conditions(axis.settings(), format)) {
        if (const std::int64_t stored = preset->conditions.at(index++); stored != value)
            throw Error(Error::Kind::invalid,
                        fmt::format("preset {} was made with {} = {}, not {}; use the old "
                                    "setting, or preset the axis afresh",
                                    in_quotes(key), name, stored, value));
    }
    axis.restore(preset->reference);
}

} // namespace ssimod
