// SPDX-License-Identifier: MIT
#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/settings/settings_output.hpp"

#include "commission/profiles/profile.hpp"
#include "commission/profiles/settings_text.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::cli {
namespace {

using commission::Profile;

/// Whether a profile without a frame length fits depends on the encoder, so it is not checked.
Settings shown_settings(const Profile& profile) {
    if (sets(profile, "frame_bits"))
        return with_profile({}, profile);
    Settings settings;
    settings.clock_frequency = std::clamp(settings.clock_frequency, profile.clock_frequency_min,
                                          profile.clock_frequency_max);
    for (const auto& [name, value] : profile.values)
        set_setting(settings, name, value);
    return settings;
}

/// The frame's settings, and whatever else the profile sets.
std::vector<std::string_view> shown_names(const Profile& profile, const Settings& settings) {
    const std::vector<std::string_view> of_frame = commission::frame_setting_names(settings);
    std::vector<std::string_view> names = setting_names();
    std::erase_if(names, [&](std::string_view name) {
        return !sets(profile, name) &&
               !(sets(profile, "frame_bits") && std::ranges::count(of_frame, name) > 0);
    });
    return names;
}

std::string trial_mark(const Profile& profile) {
    return profile.tried_on_hardware ? "" : " (not tried on hardware)";
}

void warn_of(const Profile& profile) {
    if (!profile.warning.empty())
        note(fmt::format("{}: {}", profile.origin, profile.warning));
}

void print_profile_json(const Profile& profile) {
    const Settings settings = shown_settings(profile);
    const auto limit = [](std::uint32_t value, std::uint32_t none) {
        return value == none ? std::nullopt : std::optional(value);
    };
    print_line(Json()
                   .add("name", profile.name)
                   .add("description", profile.description)
                   .add("origin", profile.origin)
                   .add("tried_on_hardware", profile.tried_on_hardware)
                   .add("clock_frequency_min", limit(profile.clock_frequency_min, 0))
                   .add("clock_frequency_max",
                        limit(profile.clock_frequency_max, Profile().clock_frequency_max))
                   .add("settings", settings_json(settings, shown_names(profile, settings)))
                   .text());
}

void print_profile(const Profile& profile, Emit form) {
    const Settings settings = shown_settings(profile);
    const std::string_view comment = form == Emit::config ? "#" : "//";
    print_line(printable(fmt::format("{} {}: {}{}", comment, profile.name, profile.description,
                                     trial_mark(profile))));
    std::vector<std::string_view> names = shown_names(profile, settings);
    const bool limited = profile.clock_frequency_max != Profile().clock_frequency_max;
    const bool needs_clock = limited || settings.clock_frequency != Settings().clock_frequency;
    if (form == Emit::device_tree && needs_clock &&
        std::ranges::count(names, "clock_frequency") == 0)
        names.emplace_back("clock_frequency");
    print_settings(form, settings, names, Transport::spi);
    if (form == Emit::config && profile.clock_frequency_min != 0)
        print_line(fmt::format("clock_frequency_min = {}", profile.clock_frequency_min));
    if (form == Emit::config && limited)
        print_line(fmt::format("clock_frequency_max = {}", profile.clock_frequency_max));
}

int run_profiles(const Arguments& arguments) {
    const auto form = emit_value(arguments);
    const std::vector<std::string> directories = commission::profile_directories();
    if (!arguments.operands().empty()) {
        const Profile profile = commission::find_profile(arguments.operands().front(), directories);
        warn_of(profile);
        if (arguments.has("json"))
            print_profile_json(profile);
        else
            print_profile(profile, form.value_or(Emit::config));
        return exit_ok;
    }
    if (form)
        refuse("--emit needs the name of a profile; 'ssimod profiles' lists them");
    for (const Profile& profile : commission::all_profiles(directories)) {
        warn_of(profile);
        if (arguments.has("json"))
            print_profile_json(profile);
        else
            print_line(printable(fmt::format("{:<24} {}{}", profile.name, profile.description,
                                             trial_mark(profile))));
    }
    return exit_ok;
}

} // namespace

Command profiles_command() {
    return {
        .name = "profiles",
        .summary = "List the named sensor formats, or show one",
        .description =
            "A profile holds a sensor's settings under a name, for 'ssimod config --profile'.\n\n"
            "To add one, put NAME.toml in /etc/ssimod/profiles or ~/.config/ssimod/profiles. What "
            "this command and 'ssimod detect --emit config' print is such a file.",
        .operands = {"[NAME]", "the profile to show", 0, 1},
        .options = {emit_option(), json_option()},
        .examples = {{"ssimod profiles", "Lists them."},
                     {"ssimod profiles bei-13-parity --emit dts",
                      "Prints one as a device-tree fragment."}},
        .run = run_profiles,
    };
}

} // namespace ssimod::cli
