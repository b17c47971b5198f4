// SPDX-License-Identifier: MIT
// The daemon's config is refused with a printable message, or gives a device that can describe
// itself. No server is run, so no port, encoder or state file is opened.
#include "memory_file.hpp"
#include "support/text.hpp"

#include <ssimod/error.hpp>
#include <ssimod/server.hpp>

#include <cstdlib>

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
    return setenv("SSIMOD_CONFIG_DIR", SSIMOD_SOURCE_DIR "/tests/fuzz/machine", 1);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace ssimod;
    const MemoryFile input;
    write_all(input.file.get(), {reinterpret_cast<const char*>(data), size}, "the input");
    try {
        if (Server({.config = input.path}).description().empty())
            std::abort();
    } catch (const Error& error) {
        if (error.kind() != Error::Kind::invalid || printable(error.what()) != error.what())
            std::abort();
    }
    return 0;
}
