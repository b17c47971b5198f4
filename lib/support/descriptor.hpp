// SPDX-License-Identifier: MIT
// An owned file descriptor, and reads and writes that survive signals.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace ssimod {

class Descriptor final {
public:
    Descriptor() noexcept = default;
    /// Takes `fd`, which may be negative: the result of a call that failed.
    explicit Descriptor(int fd) noexcept : fd_(fd) {}
    Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(fd_, other.fd_);
        return *this;
    }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor();

    /// Takes the result of a system call, or throws "cannot `action`: …" from errno.
    [[nodiscard]] static Descriptor checked(int fd, std::string_view action);
    /// open(2) with O_CLOEXEC. Throws Error.
    [[nodiscard]] static Descriptor open(const std::string& path, int flags, unsigned mode = 0666);

    [[nodiscard]] int get() const noexcept { return fd_; }
    [[nodiscard]] int release() noexcept { return std::exchange(fd_, -1); }
    explicit operator bool() const noexcept { return fd_ >= 0; }

private:
    int fd_ = -1;
};

/// How many bytes one read(2) gave; 0 at the end. Throws Error, calling the file `name`.
[[nodiscard]] std::size_t read_some(int fd, std::span<char> buffer, std::string_view name);

/// Writes all of `bytes`. Throws Error, calling the file `name`.
void write_all(int fd, std::string_view bytes, std::string_view name);

} // namespace ssimod
