// SPDX-License-Identifier: MIT
#include "support/libiio_messages.hpp"

#include <cstdio>
#include <string_view>

namespace ssimod {
namespace {

ssize_t write_unless_libiio(void* original, const char* bytes, std::size_t size) {
    const std::string_view message(bytes, size);
    if (!message.starts_with("WARNING: ") && !message.starts_with("ERROR: "))
        size = std::fwrite(bytes, 1, size, static_cast<std::FILE*>(original));
    return static_cast<ssize_t>(size);
}

} // namespace

void drop_libiio_messages() noexcept {
    // Unbuffered, so that each message arrives whole and alone.
    std::FILE* const filter = ::fopencookie(stderr, "w", {.write = write_unless_libiio});
    if (filter != nullptr && std::setvbuf(filter, nullptr, _IONBF, 0) == 0)
        stderr = filter;
}

} // namespace ssimod
