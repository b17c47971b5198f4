// SPDX-License-Identifier: MIT
#include "cli/commands.hpp"
#include "cli/interrupt.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"
#include "cli/settings/given_format.hpp"
#include "cli/settings/settings_output.hpp"

#include "commission/profiles/cable.hpp"
#include "commission/profiles/profile.hpp"
#include "commission/profiles/settings_text.hpp"
#include "support/staged_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>

#include <unistd.h>

namespace ssimod::cli {
namespace {

/// Everything that the user asked for, read and checked before any device is touched.
struct ConfigRequest {
    std::vector<std::string> encoder; ///< none or one
    std::optional<commission::Profile> profile;
    commission::SettingValues values;
    std::optional<commission::ClockAdvice> advice;
};

ConfigRequest read_request(const Arguments& arguments) {
    ConfigRequest request{.values = format_values(arguments)};
    for (const std::string& operand : arguments.operands()) {
        const std::size_t equals = operand.find('=');
        if (equals != std::string::npos && !operand.starts_with("iio:") &&
            !operand.starts_with("sim:"))
            request.values.emplace_back(operand.substr(0, equals), operand.substr(equals + 1));
        else if (request.encoder.empty())
            request.encoder.push_back(operand);
        else
            refuse(fmt::format("{} is not NAME=VALUE, such as frame_bits=13", in_quotes(operand)));
    }
    Settings scratch;
    for (const auto& [name, value] : request.values) {
        set_setting(scratch, name, value);
        if (std::ranges::count(request.values, name,
                               &commission::SettingValues::value_type::first) > 1)
            refuse(fmt::format("{} is given twice; give it once", name));
    }

    if (std::ranges::count(
            std::array{arguments.has("profile"), arguments.has("file"), arguments.has("restore")},
            true) > 1)
        refuse("give only one of --profile, --file and --restore");
    if (const auto name = arguments.text("profile"))
        request.profile = commission::find_profile(*name, commission::profile_directories());
    if (const auto path = arguments.text("file"))
        request.profile = commission::read_profile(*path);
    if (const auto length = arguments.text("cable-length"))
        request.advice = commission::advise_clock(commission::parse_cable_length(*length));
    return request;
}

std::optional<commission::Profile> saved_profile(const Device& device) {
    const std::string path = commission::saved_settings_path(device.info().label);
    if (::access(path.c_str(), F_OK) != 0 && errno == ENOENT)
        return std::nullopt;
    return commission::read_profile(path);
}

Settings wanted_settings(Settings settings, const ConfigRequest& request, bool linear) {
    commission::Profile profile = request.profile.value_or(commission::Profile{});
    if (request.profile)
        settings = profile_settings(settings, profile, linear);
    if (!request.values.empty())
        settings = with_values(settings, request.values);
    if (settings.clock_frequency < profile.clock_frequency_min ||
        settings.clock_frequency > profile.clock_frequency_max)
        note(fmt::format("a clock_frequency of {} is outside the range of profile {}",
                         settings.clock_frequency, profile.name));
    return settings;
}

/// Empty if there is no such file, or it is broken. A broken one gets a copy, to be mended from.
std::string text_to_keep(const std::string& path) {
    if (std::error_code absent; !std::filesystem::is_regular_file(path, absent))
        return {};
    std::string text = read_text_file(path, commission::largest_profile);
    try {
        (void)commission::parse_profile(text, path);
        return text;
    } catch (const Error& error) {
        StagedFile(path + ".damaged", text).commit();
        note(fmt::format("{}; that file is kept as {}.damaged", error.what(), path));
        return {};
    }
}

void configure_and_save(Device& device, const Settings& before, const Settings& wanted) {
    validate(wanted);
    const std::string path = commission::saved_settings_path(device.info().label);
    const StagedFile file(path, commission::saved_settings_text(wanted, device.info().linear,
                                                                before, text_to_keep(path)));
    device.configure(wanted);
    try {
        file.commit();
    } catch (const Error&) {
        device.restore(before);
        throw;
    }
    note("saved as " + path);
}

void print_advice(const commission::ClockAdvice& advice, bool json) {
    if (json) {
        print_line(Json()
                       .add("advised_clock_frequency", advice.clock_frequency)
                       .add("cable_too_long", advice.too_long)
                       .text());
    } else {
        print_line(fmt::format("# for this cable, keep clock_frequency at or below {}",
                               advice.clock_frequency));
    }
}

void show_config(const Device& device, const Settings& settings, const ConfigRequest& request,
                 const Arguments& arguments) {
    const std::vector<std::string_view> names =
        commission::device_setting_names(device.info().linear);
    const Emit form = emit_value(arguments).value_or(Emit::config);
    if (arguments.has("json")) {
        Json json = settings_json(settings, names);
        if (request.advice)
            json.add("advised_clock_frequency", request.advice->clock_frequency)
                .add("cable_too_long", request.advice->too_long);
        print_line(json.text());
    } else {
        print_settings(form, settings, names, device.info().transport);
        if (request.advice && form == Emit::config)
            print_advice(*request.advice, false);
    }
    if (const auto problem = format_problem(settings.format))
        note(fmt::format("these settings do not fit together: {}", *problem));
    if (request.advice && settings.clock_frequency > request.advice->clock_frequency)
        note(fmt::format("the clock is too fast for this cable; set clock_frequency={}",
                         request.advice->clock_frequency));
}

int run_config(const Arguments& arguments) {
    ConfigRequest request = read_request(arguments);
    const bool emits = emit_value(arguments).has_value();
    const bool changes = request.profile || !request.values.empty() || arguments.has("restore") ||
                         arguments.has("save");
    if (request.advice && request.advice->too_long)
        note("the cable is longer than the 1000 ft (305 m) that SSI is specified for");
    if (request.advice && request.encoder.empty() && !changes && !emits) {
        print_advice(*request.advice, arguments.has("json"));
        return exit_ok;
    }

    Device device = open_encoder(one_source(Arguments({}, request.encoder)));
    if (arguments.has("restore"))
        request.profile = saved_profile(device);
    const Settings before = device.settings();
    const Settings wanted = wanted_settings(before, request, device.info().linear);
    if (!arguments.has("dry-run")) {
        const Interrupt not_halfway;
        if (arguments.has("save"))
            configure_and_save(device, before, wanted);
        else if (request.profile && !request.profile->warning.empty())
            device.restore(wanted);
        else if (request.profile || !request.values.empty())
            device.configure(wanted);
    }
    note_changes(before, wanted);
    if (!changes || emits || request.advice || arguments.has("json"))
        show_config(device, wanted, request, arguments);
    return exit_ok;
}

} // namespace

Command config_command() {
    return {
        .name = "config",
        .summary = "Show or change an encoder's settings",
        .description =
            "With nothing to change, prints every setting. Otherwise it applies the profile or "
            "file first and the single settings on top: all of them, or none. If frame_bits or "
            "position_shift is given without position_bits, the position takes every bit above "
            "the shift.\n\n"
            "Settings last until the driver is unbound. --save keeps them in "
            "/etc/ssimod/encoders/LABEL.toml, which the udev rule restores at each boot.",
        .operands = {"[ENCODER] [NAME=VALUE...]",
                     "a label, if there are several encoders; settings as this command prints them",
                     0, 100},
        .options =
            std::vector<Option>{
                {"profile", "NAME", "apply a profile from 'ssimod profiles'"},
                {"file", "FILE", "apply the settings in a TOML file"},
                {"save", "", "keep the settings for the next boot"},
                {"restore", "", "apply the saved settings, if there are any"},
                {"dry-run", "", "say what would change, and change nothing"},
                {"cable-length", "LENGTH", "advise a clock rate, for such as 30m or 100ft"},
                emit_option(),
                json_option()} +
            format_options(),
        .examples = {{"ssimod config axis --profile heidenhain-25 --save",
                      "Sets a sensor's format, now and at each boot."},
                     {"ssimod config axis frame_bits=13 code=gray", "Sets two fields."},
                     {"ssimod config --cable-length 120m", "Advises a clock rate."}},
        .run = run_config,
    };
}

} // namespace ssimod::cli
