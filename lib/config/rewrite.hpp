// SPDX-License-Identifier: MIT
// Changing a TOML file without losing what a person wrote into it.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace ssimod::config {

/// The text `old`, with the values of `wanted`. A key or table of the top level for which `stays`
/// is true is left as it is, present or not. Every comment is kept: a line that has to go, and has
/// one, becomes a comment as a whole. Both texts must be valid TOML, with \n line ends.
[[nodiscard]] std::string rewritten(std::string_view old, std::string_view wanted,
                                    const std::function<bool(std::string_view name)>& stays);

} // namespace ssimod::config
