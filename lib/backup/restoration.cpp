// SPDX-License-Identifier: MIT
#include "backup/restoration.hpp"

#include "axis/state_marks.hpp"
#include "backup/board.hpp"
#include "store/state_file.hpp"
#include "support/descriptor.hpp"
#include "support/staged_file.hpp"
#include "support/system_error.hpp"
#include "support/text.hpp"

#include <cerrno>
#include <cstdio>
#include <list>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace ssimod::backup {
namespace {

using Action = Change::Action;

bool is_state(Kind kind) noexcept {
    return kind == Kind::axis_state || kind == Kind::daemon_state;
}

// The axis may have moved any distance since the backup. See PresetFile::read().
store::Bytes marked_restored(ByteView state) {
    store::Entries entries = store::decode_image(state);
    entries[std::string(axis::restored_key)] = {};
    return store::encode_image(entries);
}

Change change_to(const std::string& name, const store::Bytes& content) {
    const Kind kind = kind_of(name).value_or(Kind::daemon_config);
    store::Bytes wanted = kind == Kind::axis_state ? marked_restored(content) : content;
    const auto present = read_from_board(name);
    if (present && (*present == content || *present == wanted))
        return {name, kind, Action::same, std::move(wanted)};
    return {name, kind, present ? Action::replace : Action::add, std::move(wanted)};
}

// Whether what is restored would take up this state, which was made for something else.
bool would_be_taken_up(std::string_view state, const Backup& backup) {
    const std::vector<std::string_view> parts = split(state, '/');
    if (parts.size() == 3)
        return backup.files.contains("config/" + std::string(parts[1]) + ".toml");
    constexpr std::string_view prefix = "axis-";
    const std::vector<std::string_view> words = split(parts.back(), '.');
    if (words.front().starts_with(prefix) && (words.size() == 2 || words[1] == "trial"))
        return backup.files.contains("config/axes/" +
                                     std::string(words.front().substr(prefix.size())) + ".toml");
    return backup.files.contains("config/ssimodd.toml");
}

// One file's way from the old content to the new, and back unless it is confirmed.
class Replacement final {
public:
    explicit Replacement(const Change& change)
        : path_(path_of(change.name)), aside_(path_ + ".replaced"), kind_(change.kind) {
        // Where the lock has no file, nobody holds it.
        if (is_state(kind_) && store::try_lock(path_, O_NOFOLLOW, lock_) == EWOULDBLOCK)
            throw Error(Error::Kind::busy, "a program is using " + printable(path_) +
                                               "; stop it, as with 'systemctl stop ssimodd'");
        if (change.action == Action::remove)
            return;
        // The daemon and the group's programs go on writing the state.
        const mode_t mask = ::umask(is_state(kind_) ? 0002 : 0022);
        make_directory_of(path_);
        draft_.emplace(path_, text_of(change.content), StagedFile::Writers::one);
        ::umask(mask);
    }
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;
    ~Replacement() {
        if (moved_aside_)
            std::ignore = std::rename(aside_.c_str(), path_.c_str());
        else if (placed_)
            ::unlink(path_.c_str());
    }

    void move_old_aside() {
        moved_aside_ = std::rename(path_.c_str(), aside_.c_str()) == 0;
        if (const int error = errno; !moved_aside_ && error != ENOENT)
            throw system_error(error, "replace " + printable(path_));
    }

    void place_new() {
        placed_ = true;
        if (draft_)
            draft_->commit();
    }

    void confirm() {
        moved_aside_ = placed_ = false;
        ::unlink(aside_.c_str());
        // It spoke of the old file's turns.
        if (kind_ == Kind::axis_state)
            axis::remove_unsaved_mark(path_);
    }

private:
    std::string path_;
    std::string aside_;
    Kind kind_;
    Descriptor lock_;
    std::optional<StagedFile> draft_;
    bool moved_aside_ = false;
    bool placed_ = false;
};

} // namespace

std::vector<Change> plan_restore(const Backup& backup) {
    std::vector<Change> changes;
    for (const auto& [name, content] : backup.files)
        changes.push_back(change_to(name, content));
    for (const std::string& name : names_on_board()) {
        const auto kind = kind_of(name);
        if (!kind || backup.files.contains(name))
            continue;
        const bool stale =
            is_state(*kind) && would_be_taken_up(name, backup) && read_from_board(name).has_value();
        changes.push_back({name, *kind, stale ? Action::remove : Action::keep});
    }
    std::ranges::sort(changes, {}, [](const Change& one) { return std::tie(one.kind, one.name); });
    return changes;
}

// If the power fails on the way, an axis or a daemon has its old files, its new ones, or no config
// at all: a config is the first to go and the last to come, even if it stays the same.
void restore(const std::vector<Change>& changes, const std::function<void()>& last_step) {
    std::list<Replacement> files;
    for (const Change& change : changes) {
        if (change.action != Action::keep)
            files.emplace_back(change);
    }
    std::for_each(files.rbegin(), files.rend(), std::mem_fn(&Replacement::move_old_aside));
    ::sync();
    std::ranges::for_each(files, &Replacement::place_new);
    last_step();
    std::ranges::for_each(files, &Replacement::confirm);
}

} // namespace ssimod::backup
