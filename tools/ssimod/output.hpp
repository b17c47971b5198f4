// SPDX-License-Identifier: MIT
// Standard output, which is buffered, and messages on standard error.
#pragma once

#include <exception>
#include <string_view>

namespace ssimod::cli {

/// Thrown when the reader of a pipe has gone. main() then ends quietly.
class OutputClosed final : public std::exception {};

/// These throw OutputClosed, or Error if the write fails. Pass users' text through printable().
void print(std::string_view text);
void print_line(std::string_view text);
void flush_output();

/// "ssimod: `message`" on standard error, after what was printed, and made printable.
void note(std::string_view message) noexcept;

/// Whether `fd` is a terminal that understands escape sequences.
[[nodiscard]] bool is_terminal(int fd) noexcept;

} // namespace ssimod::cli
