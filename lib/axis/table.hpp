// SPDX-License-Identifier: MIT
// An axis's source and keys in a TOML table: its own file, or a daemon's channel. It is inline
// because it serves two shared libraries, and neither exports Section.
#pragma once

#include "config/section.hpp"
#include "support/source_name.hpp"

#include <ssimod/axis_definition.hpp>
#include <ssimod/error.hpp>
#include <ssimod/source.hpp>

namespace ssimod::axis {

enum class Spelling { in_full, also_short };

/// Throws Error (invalid) with the file and line.
[[nodiscard]] inline std::string read_source(config::Section& table, Spelling spelling) {
    const auto written = table.find_text("source");
    if (!written)
        table.refuse("source", R"(is missing; write, for example, source = "iio:LABEL")");
    std::string source =
        spelling == Spelling::in_full ? *written : source_spelt_out(trimmed(*written));
    try {
        validate_source(source);
    } catch (const Error& error) {
        table.refuse("source", error.what());
    }
    return source;
}

/// Asks `table` for each of an axis's keys, and sets those that it has. Throws Error (invalid)
/// with the file and line.
inline void read_keys(config::Section& table, AxisDefinition& axis) {
    for (const std::string_view key : detail::axis_key_names()) {
        const auto value = table.find_exact(key);
        try {
            if (value)
                detail::set_axis_key(axis, key, *value);
        } catch (const Error& error) {
            // Both messages begin with the key.
            table.refuse(key, std::string_view(error.what()).substr(key.size() + 1));
        }
    }
}

} // namespace ssimod::axis
