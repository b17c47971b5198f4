// SPDX-License-Identifier: MIT
#include "axis/preset_file.hpp"

#include <ssimod/axis_follower.hpp>
#include <ssimod/preset.hpp>

#include "axis/file.hpp"
#include "axis/keys.hpp"
#include "axis/preset_fit.hpp"
#include "axis/state_marks.hpp"
#include "store/state_file.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>
#include <thread>
#include <tuple>
#include <utility>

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
    std::ignore = ::fchmodat(AT_FDCWD, path.c_str(), 0664, AT_SYMLINK_NOFOLLOW);
}

// A whole group may write the directory, and root must not be led to overwrite some other file.
void refuse_link(const std::string& path) {
    if (struct stat status{}; ::lstat(path.c_str(), &status) == 0 && S_ISLNK(status.st_mode))
        throw Error(Error::Kind::invalid,
                    printable(path) + " is a link; remove it, and link its directory if need be");
}

// Calls `action` with the file, locked.
template <typename Action>
bool change(const std::string& path, bool wait, const Action& action) {
    constexpr Duration pause = std::chrono::milliseconds(10);
    refuse_link(path);
    refuse_link(store::lock_path(path));
    for (Duration left = wait ? PresetFile::patience : Duration::zero();; left -= pause) {
        try {
            Store store(path, Store::Mode::recover);
            share(store::lock_path(path));
            refuse_later_version(store, path);
            return action(store);
        } catch (const Error& error) {
            const std::string cause = error.what();
            if (error.kind() == Error::Kind::permission && cause.ends_with("sudo"))
                throw Error(error.kind(), cause + ", or join the group ssimod");
            if (error.kind() != Error::Kind::busy || left <= Duration::zero())
                throw;
        }
        std::this_thread::sleep_for(pause);
    }
}

std::string text_in(const Store& store, std::string_view key) {
    const auto bytes = store.get(key).value_or(store::Bytes{});
    return {bytes.begin(), bytes.end()};
}

void set_text(Store& store, std::string_view key, std::string_view text) {
    store.set(key, store::Bytes(text.begin(), text.end()));
}

void require_same_format(const Store& store, AxisSettings saved, const Settings& encoder) {
    saved.history = 2;
    Axis trial(saved);
    try {
        load_preset(store, preset_key, trial, encoder.format, encoder.lead_bits);
    } catch (const Error& error) {
        // The key's name means nothing to a user.
        const std::string named = "preset " + in_quotes(preset_key);
        const std::string cause = error.what();
        throw Error(error.kind(),
                    cause.starts_with(named) ? "its preset" + cause.substr(named.size()) : cause);
    }
}

} // namespace

PresetFile::PresetFile(const AxisDefinition& axis, Plan plan, const Settings& encoder,
                       const std::string& directory, std::uint32_t boot)
    : path_(state_path(axis, directory)),
      encoder_name_(axis.source.starts_with("iio:") ? axis.source : ""), plan_(std::move(plan)),
      encoder_(encoder), boot_(boot) {
    plan_.settings.history = 2;
}

// Release 1.1 leaves the count and the unit as they are when it writes another preset.
std::optional<TurnCount> PresetFile::count_in(const Store& store) const {
    const auto count = decode_count(store.get("count").value_or(store::Bytes{}), boot_);
    return count && count->preset == store.get_integer("id") ? count : std::nullopt;
}

std::optional<PresetFile::Content> PresetFile::read() const {
    const Store store(path_, Store::Mode::read);
    refuse_later_version(store, path_);
    if (!store.get(preset_key))
        return store.get("version") ? std::optional(Content{}) : std::nullopt;
    if (const std::string source = text_in(store, "source"); source != encoder_name_)
        refuse_change("source", source, encoder_name_);
    const SavedPreset saved = find_preset(store, preset_key).value_or(SavedPreset{});
    require_same_format(store, saved.settings, encoder_);

    const auto count = count_in(store);
    const auto decimals = std::min<std::uint64_t>(
        static_cast<std::uint64_t>(store.get_integer("decimals").value_or(0)), most_decimals);
    const Unit unit{count ? text_in(store, "unit") : "", static_cast<unsigned>(decimals)};
    const Reference reference = fit_preset(saved, unit, plan_);

    const AxisSettings& now = plan_.settings;
    TurnCount turns{store.get_integer("id").value_or(1), reference.travelled};
    if (now.keep_turns && count) {
        turns.assumed = count->assumed;
        if (count->travelled == turns.travelled)
            turns = *count;
    }
    // A backup may be of any age, and only an encoder of many turns is likely to have the same one.
    if (now.keep_turns && saved.settings.keep_turns && store.get(restored_key))
        turns = {
            turns.preset, plan_.many_turns ? turns.travelled : std::nullopt, {}, Time::max(), true};
    if (now.keep_turns && is_marked_unsaved(path_)) {
        turns.travelled.reset();
        turns.unsaved = true;
    }
    const auto range = [](const AxisSettings& settings) {
        const Limits ends = settings.travel.value_or(Limits{});
        return std::tuple(settings.period, ends.lower, ends.upper);
    };
    return Content{{Reference{reference.counts, reference.position}, turns},
                   range(saved.settings) != range(now) ||
                       (!unit.name.empty() && unit.name != plan_.unit.name),
                   !unit.name.empty()};
}

void PresetFile::write(Store& store, const StoredPreset& preset) const {
    store.set_integer("version", state_version);
    store.set_integer("id", preset.id());
    store.set_integer("decimals", plan_.unit.decimals);
    set_text(store, "source", encoder_name_);
    set_text(store, "unit", plan_.unit.name);
    store.set("count", encode_count(preset.turns, boot_));
    store.erase(restored_key);
    Axis carrier(plan_.settings);
    carrier.restore(preset.reference().value());
    save_preset(store, preset_key, carrier, encoder_.format, encoder_.lead_bits);
    share(path_);
    remove_unsaved_mark(path_);
}

void PresetFile::write_preset(const StoredPreset& preset, bool wait) const {
    change(path_, wait, [&](Store& store) {
        write(store, preset);
        return true;
    });
}

bool PresetFile::write_turns(const StoredPreset& preset, bool wait) const {
    return change(path_, wait, [&](Store& store) {
        const bool has_other = store.get("version") && store.get_integer("id") != preset.id();
        const auto count = count_in(store);
        if (has_other || (count && preset.turns.time && preset.turns.time < count->time))
            return false;
        write(store, preset);
        return true;
    });
}

bool PresetFile::mark_unsaved() const {
    return set_unsaved_mark(path_);
}

bool PresetFile::read_only() const {
    const std::string directory = std::filesystem::path(path_).parent_path();
    struct stat status{};
    return (::access(directory.c_str(), W_OK) != 0 && errno == EROFS) ||
           (::stat(directory.c_str(), &status) == 0 && (status.st_mode & 0222U) == 0);
}

} // namespace axis

bool clear_preset(const AxisDefinition& axis, const AxisState& state) {
    const std::string path = axis::state_path(axis, state.directory);
    if (::access(path.c_str(), F_OK) != 0 && errno == ENOENT)
        return false;
    return axis::change(path, true, [](Store& store) {
        const bool had_one = store.get(axis::preset_key) || store.damage();
        for (const std::string& key : store.keys())
            store.erase(key);
        store.set_integer("version", axis::state_version);
        store.commit();
        return had_one;
    });
}

} // namespace ssimod
