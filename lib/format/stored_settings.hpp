// SPDX-License-Identifier: MIT
// Settings in recordings and saved files, and what release 1.0.0 left in those.
#pragma once

#include "format/encode.hpp"
#include "format/setting_table.hpp"

#include <ssimod/error.hpp>

#include <bit>

namespace ssimod {

/// 1 while release 1.0 could read the file, 2 while release 1.1 could, and so on.
[[nodiscard]] inline int stored_version(const Settings& settings) noexcept {
    int version = settings.clock_frequency > usual_clock_limit ? 3 : 1;
    for (const SettingRule& rule : setting_table::rules) {
        if (!at_default(settings, rule))
            version = std::max(version, rule.added + 1);
    }
    return version;
}

/// Those of `names` that a file of this version holds.
[[nodiscard]] inline std::vector<std::string_view>
stored_names(int version, std::vector<std::string_view> names) {
    std::erase_if(names,
                  [version](std::string_view name) { return setting_rule(name).added >= version; });
    return names;
}

/// Whether release 1.0.0 took this format. It asked only that each check lie within the frame.
[[nodiscard]] inline bool formerly_fit(FrameFormat format) noexcept {
    std::uint64_t checked = format.error_mask | format.warning_mask | format.active_low_mask;
    if (format.parity != Parity::none)
        checked |= format.parity_mask | std::uint64_t{1} << format.parity_bit % 64;
    format.parity = Parity::none;
    format.parity_bit = 0;
    format.parity_mask = format.error_mask = format.warning_mask = format.active_low_mask = 0;
    return checked <= low_bits(format.frame_bits) && stored_version({format}) == 1 &&
           !format_problem(format);
}

/// A format that is fit, gives the same positions, and trusts no frame that this one was meant to
/// refuse. There is none if it is unknown which bits are the position.
[[nodiscard]] inline std::optional<FrameFormat> mended(FrameFormat format) noexcept {
    if (format.parity == Parity::none) {
        format.parity_bit = 0;
        format.parity_mask = 0;
    }
    format.error_mask |= format.active_low_mask & ~format.warning_mask;
    // An error flag that tops the position is 0 in each good frame, and so added nothing to it.
    const std::uint64_t zeros = format.error_mask & ~format.active_low_mask;
    while (!format.position_signed && format.gray_excess_steps == 0 && format.position_bits > 1 &&
           (zeros >> (format.position_shift + format.position_bits - 1) & 1U) != 0)
        --format.position_bits;
    return format_problem(format) ? std::nullopt : std::optional(format);
}

struct StoredSettings {
    Settings settings;
    std::string warning{};
};

/// As with_values(), but a format that release 1.0.0 took gives a warning in place of the error.
/// It is mended if it can be, and is otherwise left unfit, so that it gives no position.
[[nodiscard]] inline StoredSettings
with_former_values(Settings settings,
                   const std::vector<std::pair<std::string, std::string>>& values) {
    try {
        return {with_values(settings, values)};
    } catch (const Error&) {
        const auto is_check = [](const auto& value) {
            return value.first.starts_with("parity") || value.first.ends_with("_mask");
        };
        auto others = values;
        std::erase_if(others, is_check);
        settings = with_values(settings, others);
        for (const auto& [name, value] : values)
            set_setting(settings, name, value);
        const auto problem = format_problem(settings.format);
        if (!problem || !formerly_fit(settings.format))
            throw;
        const auto better = mended(settings.format);
        std::string warning =
            "warning: this format is now refused (" + std::string(*problem) + "), ";
        if (!better)
            return {settings, warning + "and gives no position until it is corrected"};
        const Settings before = settings;
        settings.format = *better;
        warning += "and is taken with";
        for (const SettingRule& rule : setting_table::rules) {
            if (rule.get(before) != rule.get(settings))
                warning.append(" ").append(rule.name).append("=").append(
                    get_setting(settings, rule.name));
        }
        return {settings, warning};
    }
}

} // namespace ssimod
