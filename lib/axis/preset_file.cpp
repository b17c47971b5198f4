// SPDX-License-Identifier: MIT
#include "axis/preset_file.hpp"

#include <ssimod/axis_follower.hpp>
#include <ssimod/preset.hpp>

#include "axis/file.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <thread>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace ssimod {
namespace axis {
namespace {

constexpr std::int64_t state_version = 1;
constexpr std::string_view preset_key = "preset";

void refuse_later_version(const Store& store, const std::string& path) {
    if (store.get_integer("version") > state_version)
        throw Error(Error::Kind::invalid,
                    printable(path) + " was written by a later release; upgrade ssimod");
}

// Whatever the first writer's umask, the group must be able to lock it and all to read it. Only
// the owner may do this, and the others have no need.
void share(const std::string& path) noexcept {
    ::fchmodat(AT_FDCWD, path.c_str(), 0664, AT_SYMLINK_NOFOLLOW);
}

// A whole group may write the directory, and root must not be led to overwrite some other file.
void refuse_link(const std::string& path) {
    if (struct stat status{}; ::lstat(path.c_str(), &status) == 0 && S_ISLNK(status.st_mode))
        throw Error(Error::Kind::invalid,
                    printable(path) + " is a link; remove it, and link its directory if need be");
}

Store locked(const std::string& path) {
    using namespace std::chrono_literals;
    constexpr int attempts = 300;
    refuse_link(path);
    refuse_link(path + ".lock");
    for (int attempt = 1;; ++attempt) {
        try {
            Store store(path, Store::Mode::recover);
            share(path + ".lock");
            refuse_later_version(store, path);
            return store;
        } catch (const Error& error) {
            if (error.kind() == Error::Kind::permission)
                throw Error(error.kind(), fmt::format("cannot write {}: permission denied; join "
                                                      "the group ssimod, or use sudo",
                                                      printable(path)));
            if (error.kind() != Error::Kind::busy || attempt == attempts)
                throw;
        }
        std::this_thread::sleep_for(10ms);
    }
}

} // namespace

PresetFile::PresetFile(const AxisDefinition& axis, const Plan& plan, const Settings& encoder,
                       const std::string& directory)
    : path_(state_path(axis, directory)),
      encoder_name_(axis.source.starts_with("iio:") ? axis.source : ""),
      decimals_(plan.unit.decimals), settings_(plan.settings), encoder_(encoder) {
    settings_.history = 2;
}

StoredPreset PresetFile::read() const {
    const Store store(path_, Store::Mode::read);
    refuse_later_version(store, path_);
    if (!store.get(preset_key))
        return {};
    const auto require = [&](std::string_view what, const auto& then, const auto& now) {
        if (then != now)
            throw Error(Error::Kind::invalid,
                        fmt::format("its preset was made with {} = {}, not {}; use the old "
                                    "setting, or preset the axis afresh",
                                    what, then, now));
    };
    const auto encoder = store.get("source").value_or(std::vector<std::uint8_t>{});
    require("source", printable(std::string(encoder.begin(), encoder.end())),
            printable(encoder_name_));
    require("decimals", store.get_integer("decimals").value_or(0), std::int64_t{decimals_});
    Axis trial(settings_);
    try {
        load_preset(store, preset_key, trial, encoder_.format, encoder_.lead_bits);
    } catch (const Error& error) {
        // The key's name means nothing to a user.
        const std::string named = "preset " + in_quotes(preset_key);
        const std::string cause = error.what();
        throw Error(error.kind(),
                    cause.starts_with(named) ? "its preset" + cause.substr(named.size()) : cause);
    }
    return {store.get_integer("id").value_or(1), trial.reference()};
}

void PresetFile::write(Store& store, const StoredPreset& preset) const {
    store.set_integer("version", state_version);
    store.set_integer("id", preset.id);
    store.set_integer("decimals", decimals_);
    store.set("source", std::vector<std::uint8_t>(encoder_name_.begin(), encoder_name_.end()));
    Axis carrier(settings_);
    carrier.restore(preset.reference.value());
    save_preset(store, preset_key, carrier, encoder_.format, encoder_.lead_bits);
    share(path_);
}

void PresetFile::write_preset(const StoredPreset& preset) const {
    Store store = locked(path_);
    write(store, preset);
}

bool PresetFile::write_turns(const StoredPreset& preset) const {
    Store store = locked(path_);
    if (store.get_integer("id") != preset.id)
        return false;
    write(store, preset);
    return true;
}

} // namespace axis

bool clear_preset(const AxisDefinition& axis, const AxisState& state) {
    const std::string path = axis::state_path(axis, state.directory);
    if (::access(path.c_str(), F_OK) != 0 && errno == ENOENT)
        return false;
    Store store = axis::locked(path);
    const bool had_one = store.get(axis::preset_key) || store.damage();
    for (const std::string& key : store.keys())
        store.erase(key);
    store.set_integer("version", axis::state_version);
    store.commit();
    return had_one;
}

} // namespace ssimod
