// SPDX-License-Identifier: MIT
#include "support/descriptor.hpp"

#include "support/system_error.hpp"
#include "support/text.hpp"

#include <cerrno>

#include <fcntl.h>
#include <unistd.h>

namespace ssimod {

Descriptor::~Descriptor() {
    if (fd_ >= 0)
        ::close(fd_);
}

Descriptor Descriptor::checked(int fd, std::string_view action) {
    if (fd < 0)
        throw system_error(errno, action);
    return Descriptor(fd);
}

Descriptor Descriptor::open(const std::string& path, int flags, unsigned mode) {
    const std::string action = "open " + printable(path);
    if (path.find('\0') != std::string::npos)
        throw system_error(EINVAL, action, "a file's name cannot hold a zero byte");
    return checked(::open(path.c_str(), flags | O_CLOEXEC, mode), action);
}

std::size_t read_some(int fd, std::span<char> buffer, std::string_view name) {
    for (;;) {
        const ssize_t count = ::read(fd, buffer.data(), buffer.size());
        if (count >= 0)
            return static_cast<std::size_t>(count);
        if (const int error = errno; error != EINTR)
            throw system_error(error, "read " + printable(name));
    }
}

void write_all(int fd, std::string_view bytes, std::string_view name) {
    while (!bytes.empty()) {
        const ssize_t count = ::write(fd, bytes.data(), bytes.size());
        if (count >= 0)
            bytes.remove_prefix(static_cast<std::size_t>(count));
        else if (const int error = errno; error != EINTR)
            throw system_error(error, "write " + printable(name));
    }
}

} // namespace ssimod
