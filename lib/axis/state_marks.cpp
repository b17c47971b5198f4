// SPDX-License-Identifier: MIT
#include "axis/state_marks.hpp"

#include "store/state_file.hpp"
#include "support/descriptor.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace ssimod::axis {
namespace {

std::string mark_path(const std::string& path) {
    return path + ".unsaved";
}

bool has_size(const std::string& file, off_t least) {
    struct stat status{};
    return ::lstat(file.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
           status.st_size >= least;
}

bool resize_empty_file(const std::string& path, int flags, off_t size) {
    const Descriptor file(
        ::open(path.c_str(), flags | O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0664));
    if (!file || ::ftruncate(file.get(), size) != 0)
        return false;
    ::fsync(file.get());
    return true;
}

} // namespace

// It is an empty file, or if none can be made, a hole in the lock's.
bool set_unsaved_mark(const std::string& path) {
    return resize_empty_file(mark_path(path), O_CREAT, 0) ||
           resize_empty_file(store::lock_path(path), 0, 1);
}

bool is_marked_unsaved(const std::string& path) {
    return has_size(mark_path(path), 0) || has_size(store::lock_path(path), 1);
}

void remove_unsaved_mark(const std::string& path) {
    ::unlink(mark_path(path).c_str());
    if (is_marked_unsaved(path))
        resize_empty_file(store::lock_path(path), 0, 0);
}

} // namespace ssimod::axis
