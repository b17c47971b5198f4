// SPDX-License-Identifier: MIT
// Who the node says it is. The manual gives none of these values.
#pragma once

#include "fieldbus/canopen/dictionary.hpp"

#include <cstdint>
#include <string>

namespace ssimod::canopen {

struct Identity {
    /// Several profiles, of which the first is that of generic I/O.
    std::uint32_t device_type = 0xFFFF0191;
    std::uint32_t vendor_id = 0;
    std::uint32_t product_code = 1;
    std::uint32_t revision_number = 0x00010000;
    std::uint32_t serial_number = 1;
    std::string vendor_name = "ssimod";
    std::string product_name = "XN-1SSI";
};

void add_identity(Dictionary& dictionary, const Identity& identity);

} // namespace ssimod::canopen
