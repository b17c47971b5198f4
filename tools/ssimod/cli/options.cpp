// SPDX-License-Identifier: MIT
#include "cli/options.hpp"

#include "cli/operands.hpp"

#include "format/setting_table.hpp"
#include "support/ratio.hpp"
#include "support/source_name.hpp"
#include "support/system_error.hpp"
#include "support/text.hpp"

#include <ssimod/device.hpp>
#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>

#include <unistd.h>

namespace ssimod::cli {

Option json_option() {
    return {"json", "", "print JSON, one object a line"};
}

std::vector<Option> format_options() {
    std::vector<Option> options;
    for (const SettingRule& rule : setting_table::rules) {
        if (rule.scope > SettingRule::Scope::format)
            continue;
        const std::array<std::string, 5> by_form{"N", joined(rule.words, "|"), "", "MASK", "N"};
        options.push_back({with_dashes(rule.name), by_form.at(static_cast<std::size_t>(rule.form)),
                           std::string(rule.help)});
    }
    options.push_back({"signed", "", "the same as --position-signed"});
    return options;
}

std::vector<std::pair<std::string, std::string>> format_values(const Arguments& arguments) {
    std::vector<std::pair<std::string, std::string>> values;
    for (const Option& option : format_options()) {
        const auto given = arguments.text(option.name);
        if (!given)
            continue;
        std::string name = option.name == "signed" ? "position_signed" : option.name;
        std::ranges::replace(name, '-', '_');
        values.emplace_back(name, option.value.empty() ? "1" : *given);
    }
    return values;
}

std::vector<Option> axis_options() {
    return {
        {"modulus", "N", "the encoder rolls over at N counts; count on past that"},
        {"scale", "RATIO", "multiply counts by 50/127 or 0.005, say, and round down"},
    };
}

std::optional<std::int64_t> modulus_value(const Arguments& arguments) {
    return arguments.integer("modulus", 2, std::int64_t{1} << 62U);
}

Scale scale_value(const Arguments& arguments) {
    const std::string given = arguments.text("scale").value_or("1");
    const auto scale = parse_ratio(given);
    if (!scale || scale->multiplier == 0) {
        refuse(fmt::format("--scale must be M/D or a decimal, such as 50/127 or 0.005, and not "
                           "zero, not {}",
                           in_quotes(given)));
    }
    return *scale;
}

std::string source_spec(std::string_view operand) {
    const auto axis = axis_named(operand);
    return axis ? axis->source : source_spelt_out(operand);
}

std::string file_of(std::string_view spec) {
    return std::string(spec.starts_with("file:") ? spec.substr(spec.find(':') + 1) : "");
}

std::vector<std::string> local_sources() {
    const std::vector<Device> devices = list_devices();
    if (devices.empty())
        throw Error(Error::Kind::not_found, "there is no encoder: " + why_no_devices());
    std::vector<std::string> specs;
    specs.reserve(devices.size());
    for (const Device& device : devices)
        specs.push_back(source_of(device, devices));
    return specs;
}

std::string source_of(const Device& device, const std::vector<Device>& all) {
    const DeviceInfo& info = device.info();
    const auto namesakes =
        std::ranges::count(all, info.label, [](const Device& other) { return other.info().label; });
    return namesakes > 1 || info.label == info.id ? info.id : "iio:" + info.label;
}

std::vector<std::string> all_sources(const Arguments& arguments) {
    if (arguments.operands().empty())
        return local_sources();
    std::vector<std::string> specs(arguments.operands().size());
    std::ranges::transform(arguments.operands(), specs.begin(), source_spec);
    return specs;
}

std::string one_source(const Arguments& arguments) {
    const std::vector<std::string> specs = all_sources(arguments);
    if (arguments.operands().empty() && specs.size() > 1) {
        const std::vector<std::string_view> names(specs.begin(), specs.end());
        refuse("there are several encoders; name one of " + printable(joined(names, ", ")));
    }
    return specs.front();
}

bool check_output_path(const std::string& path, const std::string& input, bool force) {
    namespace fs = std::filesystem;
    std::error_code absent;
    if (path == "-" || !fs::exists(path, absent))
        return false;
    if (fs::equivalent(path, input, absent))
        refuse(printable(path) + " is the source; write to another file");
    if (!force && fs::is_regular_file(path, absent))
        refuse(printable(path) + " exists; choose another name, or replace it with --force");
    return true;
}

void require_directory_of(const std::string& path) {
    const std::filesystem::path directory = std::filesystem::path(path).parent_path() / ".";
    if (::access(directory.c_str(), W_OK | X_OK) != 0) {
        const int error = errno;
        throw system_error(error, "write " + printable(path));
    }
}

std::vector<Option> operator+(std::vector<Option> options, const std::vector<Option>& more) {
    options.insert(options.end(), more.begin(), more.end());
    return options;
}

Device open_encoder(const std::string& source) {
    if (source.starts_with("sim:") || source.starts_with("file:")) {
        refuse(fmt::format("{} has no wire and keeps no settings; name an encoder from 'ssimod "
                           "list', or simulate one with the module ssi-encoder-sim",
                           in_quotes(source)));
    }
    return Device(source);
}

} // namespace ssimod::cli
