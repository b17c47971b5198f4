// SPDX-License-Identifier: MIT
/// \file
/// What a module knows of the controller that owns its outputs.
#pragma once

namespace ssimod {

enum class ControllerState {
    absent,  ///< none has connected, or it closed its connection
    idle,    ///< connected, in program mode
    running, ///< connected, and its outputs count
    lost,    ///< its connection timed out
};

} // namespace ssimod
