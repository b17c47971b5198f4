// SPDX-License-Identifier: MIT
// The tables of the config file, as buses and devices read them.
#pragma once

#include "config/section.hpp"

namespace ssimod::server {

using config::Section;

/// Text for an identity and for an EDS or GSD file, where only some ASCII may stand.
[[nodiscard]] inline std::string read_name(Section& section, std::string_view key,
                                           std::string_view fallback) {
    constexpr std::size_t longest = 32;
    std::string name = section.text(key, fallback);
    bool plain = !name.empty() && name.size() <= longest;
    for (const char letter : name)
        plain = plain && letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\';
    if (!plain)
        section.refuse(key, "must be 1 to 32 ASCII characters, with no quotes or backslashes");
    return name;
}

} // namespace ssimod::server
