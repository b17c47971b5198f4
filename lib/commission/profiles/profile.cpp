// SPDX-License-Identifier: MIT
#include "commission/profiles/profile.hpp"

#include "commission/profiles/settings_text.hpp"
#include "config/rewrite.hpp"
#include "config/section.hpp"
#include "format/stored_settings.hpp"
#include "support/directories.hpp"
#include "support/system_error.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

namespace ssimod::commission {
namespace {

constexpr std::int64_t profile_version = 3;

struct BuiltIn {
    std::string_view name;
    std::string_view text;
};

void read_clock_range(config::Section& top, Profile& profile) {
    constexpr std::uint32_t slowest = 62'500;
    constexpr std::uint32_t fastest = 10'000'000;
    profile.clock_frequency_min = top.integer("clock_frequency_min", std::uint32_t{0}, 0, fastest);
    profile.clock_frequency_max = top.integer("clock_frequency_max", profile.clock_frequency_max,
                                              std::max(profile.clock_frequency_min, slowest));
}

void read_values(config::Section& top, Profile& profile) {
    const auto version = top.integer("version", std::int64_t{0}, 1);
    profile.says_version_1 = version == 1;
    if (version > profile_version)
        top.refuse("version", fmt::format("is {}, which needs a newer ssimod", version));
    profile.description = top.text("description", "");
    profile.tried_on_hardware = top.flag("tried_on_hardware", false);
    read_clock_range(top, profile);

    for (const std::string_view name : setting_names()) {
        const auto value = top.find_scalar(name);
        if (!value)
            continue;
        try {
            Settings scratch;
            set_setting(scratch, name, *value);
        } catch (const Error& error) {
            // The message starts with the name, which refuse() gives as well.
            top.refuse(name, std::string_view(error.what()).substr(name.size() + 1));
        }
        profile.values.emplace_back(name, *value);
    }
}

/// Runs after unknown keys have been refused, since a slip may be why the rest does not fit.
void check_whole(config::Section& top, Profile& profile) {
    read_values(top, profile);
    if (profile.values.empty())
        top.refuse("frame_bits", "is missing, and so is every other setting");
    try {
        if (sets(profile, "frame_bits"))
            profile.warning = with_former_values({}, profile.values).warning;
    } catch (const Error& error) {
        top.refuse("frame_bits", error.what());
    }
}

/// The text of a built-in profile, or the path of a file.
struct Whereabouts {
    std::string_view text;
    std::string path;
};

std::map<std::string, Whereabouts, std::less<>>
locate_profiles(const std::vector<std::string>& directories) {
    const std::vector<BuiltIn> built_in{
#include "built_in_profiles.inc"
    };
    std::map<std::string, Whereabouts, std::less<>> found;
    for (const BuiltIn& profile : built_in)
        found[std::string(profile.name)] = {.text = profile.text};
    for (const std::string& directory : directories) {
        std::error_code error;
        for (std::filesystem::directory_iterator entry(directory, error), end;
             !error && entry != end; entry.increment(error)) {
            const std::filesystem::path& path = entry->path();
            // Editors keep their locks and drafts under names with a leading dot. Opening a
            // pipe would wait for a writer.
            if (std::error_code unknown; path.extension() == ".toml" &&
                                         !path.filename().string().starts_with('.') &&
                                         !entry->is_fifo(unknown))
                found[path.stem()] = {.path = path};
        }
        if (error && error != std::errc::no_such_file_or_directory)
            throw system_error(error.value(), "list the profiles in " + printable(directory));
    }
    return found;
}

Profile load_profile(const std::string& name, const Whereabouts& where) {
    return where.path.empty() ? parse_profile(where.text, name) : read_profile(where.path);
}

std::string text_of_version(const Settings& settings, bool linear, int version) {
    return fmt::format("version = {}\n{}", version,
                       as_toml(settings, stored_names(version, device_setting_names(linear))));
}

} // namespace

bool sets(const Profile& profile, std::string_view name) {
    return std::ranges::any_of(profile.values,
                               [name](const auto& value) { return value.first == name; });
}

Profile parse_profile(std::string_view text, const std::string& name) {
    Profile keys_only;
    config::read_toml_text(text, name, [&](config::Section& top) { read_values(top, keys_only); });
    Profile profile{.name = name, .origin = "built in"};
    config::read_toml_text(text, name, [&](config::Section& top) { check_whole(top, profile); });
    return profile;
}

Profile read_profile(const std::string& path) {
    Profile profile = parse_profile(read_text_file(path, largest_profile), path);
    profile.name = std::filesystem::path(path).stem();
    profile.origin = path;
    return profile;
}

std::vector<Profile> built_in_profiles() {
    return all_profiles({});
}

std::vector<Profile> all_profiles(const std::vector<std::string>& directories) {
    std::vector<Profile> profiles;
    for (const auto& [name, where] : locate_profiles(directories))
        profiles.push_back(load_profile(name, where));
    return profiles;
}

Profile find_profile(std::string_view name, const std::vector<std::string>& directories) {
    const auto located = locate_profiles(directories);
    if (const auto found = located.find(name); found != located.end())
        return load_profile(found->first, found->second);
    std::vector<std::string_view> names;
    names.reserve(located.size());
    for (const auto& entry : located)
        names.emplace_back(entry.first);
    throw Error(Error::Kind::invalid, fmt::format("there is no profile {}; {}", in_quotes(name),
                                                  suggestion(name, names)));
}

Settings with_profile(Settings settings, const Profile& profile, bool linear) {
    SettingValues values = profile.values;
    // On a draw-wire or a measuring wheel, the travel of a count is not the encoder's to say.
    if (linear)
        std::erase_if(values, [](const auto& value) { return value.first == "counts_per_turn"; });
    if (sets(profile, "frame_bits")) {
        const Settings defaults;
        settings.format = defaults.format;
        settings.lead_bits = defaults.lead_bits;
        settings.trailing_check = defaults.trailing_check;
        settings.double_read = defaults.double_read;
        settings.command = defaults.command;
        settings.command_word_bits = defaults.command_word_bits;
        if (profile.clock_frequency_max == Profile().clock_frequency_max)
            settings.clock_frequency = std::min(settings.clock_frequency, usual_clock_limit);
        settings.monoflop_us = std::max(settings.monoflop_us, defaults.monoflop_us);
    }
    settings.clock_frequency = std::clamp(settings.clock_frequency, profile.clock_frequency_min,
                                          profile.clock_frequency_max);
    return profile.warning.empty() ? with_values(settings, values)
                                   : with_former_values(settings, values).settings;
}

std::vector<std::string> profile_directories() {
    std::vector<std::string> directories{config_directory() + "/profiles"};
    if (const std::string base = environment_or("XDG_CONFIG_HOME", ""); !base.empty())
        directories.push_back(base + "/ssimod/profiles");
    else if (const std::string home = environment_or("HOME", ""); !home.empty())
        directories.push_back(home + "/.config/ssimod/profiles");
    return directories;
}

std::string saved_settings_path(std::string_view label) {
    std::string name;
    for (const char letter : label) {
        if (letter == '/' || letter == '%')
            name += fmt::format("%{:02X}", static_cast<int>(letter));
        else
            name += letter;
    }
    return fmt::format("{}/encoders/{}.toml", config_directory(), name);
}

std::string saved_settings_text(const Settings& settings, bool linear) {
    return text_of_version(settings, linear, stored_version(settings));
}

std::string saved_settings_text(const Settings& settings, bool linear, const Settings& before,
                                std::string_view old_text) {
    const Profile old = old_text.empty() ? Profile{} : parse_profile(old_text, "the old file");
    Settings held;
    for (const auto& [name, value] : old.values)
        set_setting(held, name, value);
    // Restoring leaves alone a setting outside the frame that the file lacks. So one that was put
    // back to its default stays in the file, or the device tree's value would return.
    int version = stored_version(settings);
    for (const SettingRule& rule : setting_table::rules) {
        const bool put_back = !at_default(before, rule) ||
                              (sets(old, rule.name) && stored_version(held) <= rule.added);
        if (rule.scope == SettingRule::Scope::device && put_back)
            version = std::max(version, rule.added + 1);
    }
    const std::vector<std::string_view> names = setting_names();
    return config::rewritten(old_text, text_of_version(settings, linear, version),
                             [&names](std::string_view name) {
                                 return name != "version" && std::ranges::count(names, name) == 0;
                             });
}

} // namespace ssimod::commission
