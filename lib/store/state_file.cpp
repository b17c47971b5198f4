// SPDX-License-Identifier: MIT
#include "store/state_file.hpp"

#include <ssimod/error.hpp>

#include "support/staged_file.hpp"
#include "support/system_error.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

namespace ssimod::store {

namespace fs = std::filesystem;

std::optional<Bytes> read_file(const fs::path& path, std::size_t limit, const std::string& name) {
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    struct stat status{};
    if (!file || ::fstat(file.get(), &status) != 0) {
        const int error = errno;
        if (error == ENOENT)
            return std::nullopt;
        throw system_error(error, "read " + name);
    }
    if (!S_ISREG(status.st_mode))
        throw Error(Error::Kind::invalid, name + " is not a regular file");

    std::string content(std::min<std::uint64_t>(static_cast<std::uint64_t>(status.st_size), limit),
                        '\0');
    std::size_t size = 0;
    while (const std::size_t count = read_some(file.get(), std::span(content).subspan(size), name))
        size += count;
    content.resize(size);
    return Bytes(content.begin(), content.end());
}

std::string lock_path(const std::string& path) {
    return path + ".lock";
}

int try_lock(const std::string& path, int flags, Descriptor& lock) {
    const std::string file = lock_path(path);
    lock = Descriptor(::open(file.c_str(), flags | O_RDONLY | O_NONBLOCK | O_CLOEXEC, 0666));
    return lock && ::flock(lock.get(), LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
}

// Links are followed, so that every name of a file takes the same lock and no link is replaced.
StateFile::StateFile(const std::string& path) : path_(path) {
    if (!path_.has_filename() || path.find('\0') != std::string::npos)
        throw Error(Error::Kind::invalid, "a state file needs a file name");
    std::error_code error;
    fs::path target = fs::absolute(path_, error);
    constexpr int max_links = 40;
    for (int link = 0; link < max_links && fs::is_symlink(target, error); ++link)
        target = target.parent_path() / fs::read_symlink(target, error);
    target = fs::weakly_canonical(target, error);
    if (error)
        fail("find", error.value());
    path_ = target;

    const fs::file_status status = fs::status(path_, error);
    if (fs::exists(status) && !fs::is_regular_file(status))
        throw Error(Error::Kind::invalid, name() + " is not a regular file; name another");
}

std::string StateFile::name() const {
    return "state file " + printable(path_.string());
}

void StateFile::fail(std::string_view action, int error) const {
    throw system_error(error, fmt::format("{} {}", action, name()));
}

void StateFile::lock() {
    make_directory_of(path_);
    const int error = try_lock(path_, O_CREAT, lock_);
    if (error == EWOULDBLOCK)
        throw Error(Error::Kind::busy,
                    name() + " has another writer; stop that, or use another file");
    if (error != 0)
        fail("lock", error);
}

std::optional<Bytes> StateFile::read(std::size_t limit) const {
    return read_file(path_, limit, name());
}

void StateFile::keep_as_damaged() const {
    std::error_code error;
    std::string kept;
    unsigned number = 0;
    do {
        kept = fmt::format("{}.damaged-{}", path_.string(), ++number);
        // An earlier attempt kept it, and then could not replace it.
        if (fs::equivalent(path_, kept, error))
            return;
    } while (fs::exists(fs::symlink_status(kept, error)));
    // A link needs no free space, but FAT has none. A file that was removed needs no keeping.
    if (::link(path_.c_str(), kept.c_str()) != 0 && errno != ENOENT &&
        !fs::copy_file(path_, kept, error))
        fail("keep a copy of", error.value());
}

void StateFile::replace(ByteView content) const {
    StagedFile(path_, std::string(content.begin(), content.end()), StagedFile::Writers::one)
        .commit();
}

} // namespace ssimod::store
