// SPDX-License-Identifier: MIT
// Every subcommand. Each is defined in the file of its name.
#pragma once

#include "command.hpp"

#include <vector>

namespace ssimod::cli {

[[nodiscard]] Command decode_command();

/// In the order that help shows them.
[[nodiscard]] inline std::vector<Command> all_commands() {
    std::vector<Command> commands;
    commands.push_back(decode_command());
    return commands;
}

} // namespace ssimod::cli
