// SPDX-License-Identifier: MIT
#include "fieldbus/devicenet/devicenet_object.hpp"

namespace ssimod::devicenet {

cip::Result DeviceNetObject::get(std::uint32_t /*instance*/, std::uint32_t attribute,
                                 ByteWriter& value) {
    enum Attribute : std::uint8_t { mac_id = 1, baud_rate = 2, allocation_information = 5 };
    constexpr std::uint8_t no_master = 0xFF;
    if (attribute == mac_id)
        value.u8(station_.mac_id);
    else if (attribute == baud_rate)
        value.u8(station_.bit_rate_code);
    else if (attribute == allocation_information)
        value.u8(connections_.allocated()).u8(connections_.master().value_or(no_master));
    else
        return cip::General::attribute_not_supported;
    return {};
}

cip::Result DeviceNetObject::other_service(const cip::Request& request, ByteWriter& reply) {
    constexpr std::uint8_t byte_class_and_instance = 0;
    const bool allocating = request.service == allocate_service;
    if (!allocating && request.service != release_service)
        return cip::General::service_not_supported;
    if (const cip::Result size = cip::check_size(request.data, allocating ? 2 : 1); !size.ok())
        return size;
    if (!allocating)
        return connections_.release(request.data[0], requester_);
    reply.u8(byte_class_and_instance);
    return connections_.allocate(request.data[0], request.data[1], request.now);
}

} // namespace ssimod::devicenet
