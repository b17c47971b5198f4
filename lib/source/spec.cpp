// SPDX-License-Identifier: MIT
#include "source/spec.hpp"

#include "support/text.hpp"

#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace ssimod::source {
namespace {

constexpr std::size_t max_spec_bytes = 4096;

[[noreturn]] void refuse_spec(const std::string& message) {
    throw Error(Error::Kind::invalid, message);
}

void check_spec_text(std::string_view text) {
    if (text.size() > max_spec_bytes)
        refuse_spec(fmt::format("a source's name may have at most {} bytes", max_spec_bytes));
    if (text.find('\0') != std::string_view::npos)
        refuse_spec("a source's name cannot hold a zero byte");
}

template <typename T>
T sim_number(std::string_view key, std::string_view value) {
    const auto number = parse_integer<T>(value);
    if (!number) {
        refuse_spec(fmt::format("sim: {} must be a whole number of up to 64 bits, not {}", key,
                                in_quotes(value)));
    }
    return *number;
}

SimSpec parse_sim_spec(std::string_view text) {
    std::vector<std::string_view> keys = setting_names();
    keys.insert(keys.begin(), {"position", "velocity", "frame"});
    std::vector<std::string_view> given;
    std::vector<std::pair<std::string, std::string>> settings;
    SimSpec spec;
    for (const std::string_view item : split(text, ',')) {
        if (trimmed(item).empty())
            continue;
        const std::size_t equals = item.find('=');
        if (equals == std::string_view::npos)
            refuse_spec(fmt::format("sim: write KEY=VALUE, not {}", in_quotes(item)));
        const std::string_view key = trimmed(item.substr(0, equals));
        const std::string_view value = trimmed(item.substr(equals + 1));
        if (std::ranges::count(keys, key) == 0)
            refuse_spec(
                fmt::format("sim: has no key {}; {}", in_quotes(key), suggestion(key, keys)));
        if (std::ranges::count(given, key) != 0)
            refuse_spec(fmt::format("sim: {} is given twice", key));
        given.push_back(key);

        if (key == "position")
            spec.position = sim_number<std::int64_t>(key, value);
        else if (key == "velocity")
            spec.velocity = sim_number<std::int64_t>(key, value);
        else if (key == "frame")
            spec.frame = sim_number<std::uint64_t>(key, value);
        else
            settings.emplace_back(key, value);
    }
    if (spec.frame && given.size() > settings.size() + 1)
        refuse_spec("sim: give either frame, or position and velocity");
    spec.settings = with_values({}, settings);
    return spec;
}

} // namespace

IioSpec parse_iio_spec(std::string_view text) {
    constexpr std::string_view network = "@ip:";
    check_spec_text(text);
    const std::size_t at = text.rfind(network);
    IioSpec spec{.label = std::string(text.substr(0, at)), .host = {}};
    if (spec.label.empty())
        refuse_spec("iio: needs an encoder's label; 'ssimod list' shows them");
    if (at != std::string_view::npos) {
        spec.host = trimmed(text.substr(at + network.size()));
        // Given no host, libiio would search the whole network.
        if (spec.host.empty())
            refuse_spec("@ip: needs the name or address of the machine that runs iiod");
    }
    return spec;
}

Spec parse_spec(std::string_view text) {
    check_spec_text(text);
    const std::string_view rest = text.substr(text.find(':') + 1);
    if (text.starts_with("iio:"))
        return parse_iio_spec(rest);
    if (text.starts_with("sim:"))
        return parse_sim_spec(rest);
    if (text.starts_with("file:") && !rest.empty())
        return FileSpec{std::string(rest)};
    refuse_spec(fmt::format("{} is not a source; write iio:LABEL, iio:LABEL@ip:HOST, file:PATH, "
                            "sim:position=N,velocity=N or sim:frame=0xN",
                            in_quotes(text)));
}

} // namespace ssimod::source
