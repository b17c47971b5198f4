// SPDX-License-Identifier: MIT
#include "fieldbus/canopen/identity.hpp"

namespace ssimod::canopen {

void add_identity(Dictionary& dictionary, const Identity& identity) {
    dictionary.add(0x1000, constant(0, "Device type", Type::u32, identity.device_type));
    dictionary.add(0x1008, {.name = "Manufacturer device name",
                            .type = Type::text,
                            .access = Access::constant,
                            .text = identity.product_name});
    dictionary.add(0x1018, Object::Code::record, "Identity object",
                   {constant(1, "Vendor-ID", Type::u32, identity.vendor_id),
                    constant(2, "Product code", Type::u32, identity.product_code),
                    constant(3, "Revision number", Type::u32, identity.revision_number),
                    constant(4, "Serial number", Type::u32, identity.serial_number)});
}

} // namespace ssimod::canopen
