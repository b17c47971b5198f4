// SPDX-License-Identifier: MIT
#include "fieldbus/devicenet/module_object.hpp"

#include <ssimod/modules/xn_1ssi_devicenet.hpp>

namespace ssimod::devicenet {
namespace {

cip::Result pass_on(const xn1ssi::AttributeValue& value, ByteWriter& reply) {
    reply.bytes(value.bytes());
    return static_cast<cip::General>(value.status);
}

} // namespace

cip::Result ModuleObject::handle(const cip::Request& request, ByteWriter& reply) {
    constexpr std::uint32_t first_vendor_attribute = 100;
    const std::uint32_t attribute = request.attribute.value_or(0);
    if (request.instance != 0 || request.service != cip::service::get_attribute_single ||
        attribute < first_vendor_attribute)
        return Object::handle(request, reply);
    return pass_on(
        xn1ssi::get_class_attribute(attribute, static_cast<std::uint8_t>(modules_.size())), reply);
}

cip::Object::ClassInfo ModuleObject::class_info() const {
    const auto count = static_cast<std::uint16_t>(modules_.size());
    return {.max_instance = count, .instances = count};
}

cip::Result ModuleObject::get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) {
    const xn1ssi::Slot slot{.number = static_cast<std::uint8_t>(instance),
                            .module_id = station_.module_id,
                            .order_number = station_.order_number};
    return pass_on(xn1ssi::get_attribute(modules_[instance - 1], slot, attribute), value);
}

cip::Result ModuleObject::set(const cip::Request& request) {
    return static_cast<cip::General>(xn1ssi::set_attribute(
        modules_[request.instance - 1], request.attribute.value_or(0), request.data));
}

} // namespace ssimod::devicenet
