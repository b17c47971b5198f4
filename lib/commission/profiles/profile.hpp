// SPDX-License-Identifier: MIT
// Settings in a file: a sensor's profile, or an encoder's saved settings.
#pragma once

#include <ssimod/settings.hpp>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ssimod::commission {

constexpr std::size_t largest_profile = 65536; ///< in bytes

using SettingValues = std::vector<std::pair<std::string, std::string>>;

struct Profile {
    std::string name;
    std::string origin; ///< a path, or "built in"
    std::string description;
    bool tried_on_hardware = false;
    std::uint32_t clock_frequency_min = 0;
    std::uint32_t clock_frequency_max = std::numeric_limits<std::uint32_t>::max();
    SettingValues values;
    /// Set if its format is one that release 1.0.0 took, and that is now refused.
    std::string warning;
    bool says_version_1 = false;
};

[[nodiscard]] bool sets(const Profile& profile, std::string_view name);

/// These throw Error, with the file and line.
[[nodiscard]] Profile read_profile(const std::string& path);
[[nodiscard]] Profile parse_profile(std::string_view text, const std::string& name);

[[nodiscard]] std::vector<Profile> built_in_profiles();

/// The built-in profiles and the NAME.toml files in `directories`, sorted by name. A later one
/// replaces an earlier one of its name.
[[nodiscard]] std::vector<Profile> all_profiles(const std::vector<std::string>& directories);

/// Reads only the one that is wanted, so that a broken neighbour does no harm.
[[nodiscard]] Profile find_profile(std::string_view name,
                                   const std::vector<std::string>& directories);

/// A profile with frame_bits describes the whole frame: what it leaves out of the format takes
/// its default. One with a warning gives what with_former_values() does. Throws Error (invalid).
[[nodiscard]] Settings with_profile(Settings settings, const Profile& profile, bool linear = false);

/// The machine's, then the user's.
[[nodiscard]] std::vector<std::string> profile_directories();
/// Where the settings of the encoder with this label are kept for the next boot.
[[nodiscard]] std::string saved_settings_path(std::string_view label);
/// What is kept there, in the oldest version that holds it.
[[nodiscard]] std::string saved_settings_text(const Settings& settings, bool linear);
/// The same for an encoder that had `before`, in place of a file with `old_text`, which may be
/// empty. Its comments and description stay. Throws Error (invalid) if that text is no profile.
[[nodiscard]] std::string saved_settings_text(const Settings& settings, bool linear,
                                              const Settings& before, std::string_view old_text);

} // namespace ssimod::commission
