// SPDX-License-Identifier: MIT
// A profile is refused as invalid, or gives settings that the driver would take.
#include "commission/profile.hpp"

#include "support/descriptor.hpp"

#include <ssimod/error.hpp>

#include <cstdlib>

#include <sys/mman.h>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace ssimod;
    const auto file = Descriptor::checked(::memfd_create("profile", 0), "create a file");
    write_all(file.get(), {reinterpret_cast<const char*>(data), size}, "the input");
    std::optional<Settings> settings;
    try {
        settings = commission::with_profile(
            {}, commission::read_profile("/proc/self/fd/" + std::to_string(file.get())));
    } catch (const Error& error) {
        if (error.kind() != Error::Kind::invalid)
            std::abort();
    }
    if (settings)
        validate(*settings);
    return 0;
}
