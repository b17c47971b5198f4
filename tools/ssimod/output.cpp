// SPDX-License-Identifier: MIT
#include "output.hpp"

#include "support/system_error.hpp"
#include "support/text.hpp"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>

#include <unistd.h>

namespace ssimod::cli {
namespace {

[[noreturn]] void output_failed() {
    if (errno == EPIPE)
        throw OutputClosed();
    throw system_error(errno, "write to standard output");
}

} // namespace

void print(std::string_view text) {
    if (!text.empty() && std::fwrite(text.data(), 1, text.size(), stdout) != text.size())
        output_failed();
}

void print_line(std::string_view text) {
    print(text);
    print("\n");
}

void flush_output() {
    if (std::fflush(stdout) != 0)
        output_failed();
}

void note(std::string_view message) noexcept {
    std::string text = "ssimod: ";
    for (const std::string_view line : split(message, '\n'))
        text += printable(line) + '\n';
    // There is nowhere left to report a failure of either.
    (void)std::fflush(stdout);
    (void)std::fputs(text.c_str(), stderr);
}

bool is_terminal(int fd) noexcept {
    const char* const term = ::secure_getenv("TERM");
    return ::isatty(fd) == 1 && (term == nullptr || std::string_view(term) != "dumb");
}

} // namespace ssimod::cli
