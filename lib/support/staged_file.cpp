// SPDX-License-Identifier: MIT
#include "support/staged_file.hpp"

#include "support/descriptor.hpp"
#include "support/system_error.hpp"
#include "support/text.hpp"

#include <cerrno>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace ssimod {
namespace {

[[noreturn]] void fail_to_save(const std::filesystem::path& file) {
    const int error = errno;
    throw system_error(error, "save " + printable(file.string()));
}

void check_step(bool done, const std::filesystem::path& file) {
    if (!done)
        fail_to_save(file);
}

void sync_entry(const std::filesystem::path& entry, const std::filesystem::path& file) {
    const auto directory = entry.has_parent_path() ? entry.parent_path() : ".";
    const Descriptor handle(::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    // EINVAL: this file system has nothing to synchronise for a directory.
    check_step(handle && (::fsync(handle.get()) == 0 || errno == EINVAL), file);
}

} // namespace

void make_directory_of(const std::filesystem::path& file) {
    std::filesystem::path made;
    for (const std::filesystem::path& part : file.parent_path()) {
        made /= part;
        if (::access(made.c_str(), F_OK) == 0)
            continue;
        check_step(::mkdir(made.c_str(), 0777) == 0 || errno == EEXIST, file);
        sync_entry(made, file);
    }
}

StagedFile::StagedFile(std::filesystem::path path, std::string_view bytes, Writers writers)
    : path_(std::move(path)),
      draft_(path_.string() + (writers == Writers::one ? "" : '.' + std::to_string(::gettid())) +
             ".new") {
    if (writers == Writers::several)
        make_directory_of(path_);
    ::unlink(draft_.c_str()); // left by a writer that was killed
    const Descriptor file(::open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                                 writers == Writers::one ? 0666 : 0644));
    if (!file)
        fail_to_save(path_);
    if (struct stat old{}; ::stat(path_.c_str(), &old) == 0) {
        std::ignore = ::fchown(file.get(), old.st_uid, old.st_gid);
        std::ignore = ::fchmod(file.get(), old.st_mode & 0777U);
    }
    try {
        write_all(file.get(), bytes, path_.string());
        check_step(::fsync(file.get()) == 0, path_);
    } catch (const Error&) {
        ::unlink(draft_.c_str());
        throw;
    }
}

StagedFile::~StagedFile() {
    ::unlink(draft_.c_str());
}

void StagedFile::commit() const {
    check_step(::rename(draft_.c_str(), path_.c_str()) == 0, path_);
    sync_entry(path_, path_);
}

} // namespace ssimod
