// SPDX-License-Identifier: MIT
// What says that the turns in an axis's state file may not be the present ones.
#pragma once

#include <string>
#include <string_view>

namespace ssimod::axis {

/// An entry that marks a file from a backup.
inline constexpr std::string_view restored_key = "restored";

/// This mark lies beside the file at `path`, and needs no free space. False if it cannot be set.
[[nodiscard]] bool set_unsaved_mark(const std::string& path);
[[nodiscard]] bool is_marked_unsaved(const std::string& path);
void remove_unsaved_mark(const std::string& path);

} // namespace ssimod::axis
