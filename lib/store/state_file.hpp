// SPDX-License-Identifier: MIT
// Reading, locking and atomically replacing one file. Everything here throws Error.
#pragma once

#include "store/image.hpp"
#include "support/descriptor.hpp"

#include <filesystem>
#include <optional>
#include <string>

namespace ssimod::store {

// At most `limit` bytes of a regular file, which messages call `name`; empty if there is none.
[[nodiscard]] std::optional<Bytes> read_file(const std::filesystem::path& path, std::size_t limit,
                                             const std::string& name);

// The lock has a file of its own, because each write changes the state file's inode.
[[nodiscard]] std::string lock_path(const std::string& path);
// Opens that with these further `flags`. Gives 0 or the errno, EWOULDBLOCK if another holds it.
[[nodiscard]] int try_lock(const std::string& path, int flags, Descriptor& lock);

class StateFile final {
public:
    explicit StateFile(const std::string& path);

    // Creates missing directories, and shuts out other writers until this object dies.
    void lock();

    // At most `limit` bytes; empty if there is no file.
    [[nodiscard]] std::optional<Bytes> read(std::size_t limit) const;

    // Gives the present file a second name, PATH.damaged-N, that replace() leaves alone.
    void keep_as_damaged() const;

    void replace(ByteView content) const;

    // For messages.
    [[nodiscard]] std::string name() const;

private:
    [[noreturn]] void fail(std::string_view action, int error) const;

    std::filesystem::path path_;
    Descriptor lock_;
};

} // namespace ssimod::store
