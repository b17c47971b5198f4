// SPDX-License-Identifier: MIT
#include "allocations.hpp"

#include <cstdlib>

namespace {
thread_local std::size_t calls_of_malloc = 0;
}

// NOLINTNEXTLINE(clang-diagnostic-reserved-identifier)
extern "C" void* __libc_malloc(std::size_t size);
extern "C" [[gnu::visibility("default")]] void* malloc(std::size_t size) noexcept {
    ++calls_of_malloc;
    return __libc_malloc(size);
}

std::size_t ssimod::guest::allocations() noexcept {
    return calls_of_malloc;
}
