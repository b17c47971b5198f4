// SPDX-License-Identifier: MIT
#include "axis/file.hpp"

#include <ssimod/axis_follower.hpp>
#include <ssimod/device.hpp>
#include <ssimod/recording.hpp>
#include <ssimod/source.hpp>

#include "axis/keys.hpp"
#include "axis/table.hpp"
#include "config/rewrite.hpp"
#include "source/spec.hpp"
#include "support/directories.hpp"
#include "support/staged_file.hpp"
#include "support/system_error.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>

#include <sys/stat.h>
#include <unistd.h>

namespace ssimod {
namespace axis {
namespace {

constexpr std::int64_t file_version = 2;
constexpr std::size_t largest_file = std::size_t{256} * 1024;
constexpr std::size_t longest_name = 64;

// Without dots, so that no axis file's state can have the name of any other state.
bool is_name(std::string_view name) {
    const auto allowed = [](unsigned char c) {
        return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
               c == '-' || c == '_' || c >= 0x80;
    };
    return !name.empty() && name.size() <= longest_name && !name.starts_with('-') &&
           std::ranges::all_of(name, allowed) && printable(name) == name;
}

std::string checked_name(std::string_view name) {
    constexpr std::string_view kind = "axis:";
    if (name.starts_with(kind))
        name.remove_prefix(kind.size());
    if (!is_name(name))
        throw Error(Error::Kind::invalid,
                    fmt::format("{} cannot name an axis; use 1 to {} letters, digits, '-' and '_'",
                                in_quotes(name), longest_name));
    return std::string(name);
}

std::string axes_directory(const std::string& config = "") {
    return (config.empty() ? config_directory() : config) + "/axes";
}

std::vector<std::string> names_in(const std::string& directory) {
    namespace fs = std::filesystem;
    std::vector<std::string> names;
    std::error_code error;
    for (fs::directory_iterator entry(directory, error), end; !error && entry != end;
         entry.increment(error)) {
        if (entry->path().extension() == ".toml" && is_name(entry->path().stem().string()))
            names.push_back(entry->path().stem().string());
    }
    if (error && error.value() != ENOENT)
        throw system_error(error.value(), "list " + printable(directory));
    std::ranges::sort(names);
    return names;
}

std::string file_path(std::string_view name, const std::string& directory = axes_directory()) {
    return fmt::format("{}/{}.toml", directory, checked_name(name));
}

std::string existing_path(std::string_view name, const std::string& directory = axes_directory()) {
    std::string path = file_path(name, directory);
    if (::access(path.c_str(), F_OK) == 0 || errno != ENOENT)
        return path;
    const std::vector<std::string> names = names_in(directory);
    const std::vector<std::string_view> views(names.begin(), names.end());
    throw Error(Error::Kind::not_found,
                fmt::format("there is no axis {} in {}; {}", in_quotes(checked_name(name)),
                            printable(directory),
                            names.empty() ? "make one with 'ssimod axis'"
                                          : suggestion(checked_name(name), views)));
}

std::string read_axis_text(const std::string& path) {
    // Opening a pipe would wait for a writer.
    if (struct stat status{}; ::stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode))
        throw Error(Error::Kind::invalid,
                    printable(path) + " is not a regular file; remove it, and make the axis again");
    return read_text_file(path, largest_file);
}

// The key `name`, or those of the table `name`.
auto keys_under(const AxisDefinition& axis, std::string_view name) {
    auto keys = axis.keys;
    std::erase_if(
        keys, [name](const auto& key) { return key.first.substr(0, key.first.find('.')) != name; });
    return keys;
}

// Empty if there is no such file, or it is broken.
std::string sound_text(const std::string& path) {
    try {
        std::string text = read_axis_text(path);
        static_cast<void>(parse_file(text, path));
        return text;
    } catch (const Error&) {
        return {};
    }
}

} // namespace

AxisDefinition parse_file(std::string_view text, const std::string& file) {
    AxisDefinition axis;
    config::read_toml_text(text, file, [&](config::Section& top) {
        if (top.integer<std::int64_t>("version", file_version, 1) > file_version)
            top.refuse("version", "is that of a later release; upgrade ssimod");
        read_keys(top, axis);
        axis.source = read_source(top, Spelling::also_short);
    });
    return axis;
}

AxisDefinition read_file(const std::string& path) {
    return parse_file(read_axis_text(path), path);
}

std::string definition_path(std::string_view name, const std::string& config) {
    return is_name(name) ? file_path(name, axes_directory(config)) : "";
}

std::string file_text(const AxisDefinition& axis) {
    return fmt::format("version = {}\nsource = {}\n{}", version_for(axis), toml_string(axis.source),
                       keys_as_toml(axis));
}

std::string file_text(const AxisDefinition& axis, std::string_view old_text) {
    const AxisDefinition old = parse_file(old_text, "the old file");
    return config::rewritten(old_text, file_text(axis), [&](std::string_view name) {
        if (name == "source")
            return old.source == axis.source;
        return name != "version" && keys_under(old, name) == keys_under(axis, name);
    });
}

std::string state_path(const AxisDefinition& axis, const std::string& directory) {
    if (axis.name.empty() || axis.name.find('/') != std::string::npos)
        throw Error(Error::Kind::invalid, "an axis with a state needs a name, without a slash");
    return fmt::format("{}/axis-{}{}.state", directory.empty() ? state_directory() : directory,
                       axis.name, axis.source.starts_with("iio:") ? "" : ".trial");
}

std::string host_of(const AxisDefinition& axis) {
    if (!axis.source.starts_with("iio:"))
        return {};
    return std::get<source::IioSpec>(source::parse_spec(axis.source)).host;
}

} // namespace axis

void detail::check_axis_file(std::string_view text, const std::string& file) {
    static_cast<void>(axis::parse_file(text, file));
}

std::vector<std::string> list_axes() {
    return axis::names_in(axis::axes_directory());
}

AxisDefinition load_axis(std::string_view name) {
    return load_axis(name, "");
}

AxisDefinition load_axis(std::string_view name, const std::string& directory) {
    AxisDefinition axis =
        axis::read_file(axis::existing_path(name, axis::axes_directory(directory)));
    axis.name = axis::checked_name(name);
    axis.directory = directory;
    return axis;
}

std::string save_axis(const AxisDefinition& axis) {
    std::string path = axis::file_path(axis.name, axis::axes_directory(axis.directory));
    const std::string old = axis::sound_text(path);
    const std::string text = old.empty() ? axis::file_text(axis) : axis::file_text(axis, old);
    // Nothing is written that could not be read back.
    static_cast<void>(axis::parse_file(text, "axis " + in_quotes(axis.name)));
    const bool is_new = ::access(path.c_str(), F_OK) != 0;
    StagedFile(path, text).commit();
    // Whatever root's umask, every program must be able to read it.
    if (is_new)
        ::chmod(path.c_str(), 0644);
    return path;
}

// The file is not read, so that a broken one can be removed.
void remove_axis(std::string_view name) {
    const std::string path = axis::existing_path(name);
    const auto refuse = [&] {
        const int error = errno;
        throw system_error(error, "remove " + printable(path), error == EACCES ? "use sudo" : "");
    };
    if (::access(axis::axes_directory().c_str(), W_OK) != 0)
        refuse();
    for (const char* const kind : {"iio:", "sim:"})
        clear_preset({.name = axis::checked_name(name), .source = kind});
    if (::unlink(path.c_str()) != 0)
        refuse();
}

Settings encoder_settings(const AxisDefinition& axis) {
    const source::Spec spec = source::parse_spec(axis.source);
    if (const auto* const simulation = std::get_if<source::SimSpec>(&spec))
        return simulation->settings;
    if (std::holds_alternative<source::IioSpec>(spec))
        return Device(axis.source).settings();
    // A Source refuses a pipe, on which the reader would wait.
    const Source regular(axis.source);
    const std::string& path = std::get<source::FileSpec>(spec).path;
    return RecordingReader(path == "-" ? "./-" : path)
        .settings()
        .value_or(Settings{.format = {.frame_bits = 0, .position_bits = 0}});
}

} // namespace ssimod
