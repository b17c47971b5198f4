// SPDX-License-Identifier: MIT
#include "fieldbus/cip/object.hpp"

#include <array>

namespace ssimod::cip {
namespace {

void write_characters(ByteWriter& out, std::string_view text) noexcept {
    for (const char letter : text)
        out.u8(static_cast<std::uint8_t>(letter));
}

} // namespace

// Data after a read's path is ignored, because some clients append their route there.
Result Object::handle(const Request& request, ByteWriter& reply) {
    const bool on_class = request.instance == 0;
    if (!on_class && !has_instance(request.instance))
        return General::path_destination_unknown;
    switch (request.service) {
    case service::get_attributes_all:
        return get_all(request.instance, reply);
    case service::get_attribute_list:
        return get_list(request, reply);
    case service::get_attribute_single:
        if (!request.attribute)
            return General::path_segment_error;
        return get_any(request.instance, *request.attribute, reply);
    case service::set_attribute_single:
        if (!request.attribute)
            return General::path_segment_error;
        return on_class ? General::service_not_supported : set(request);
    default:
        return on_class ? General::service_not_supported : other_service(request, reply);
    }
}

bool Object::only_reads(std::uint8_t service_code) const noexcept {
    return service_code == service::get_attributes_all ||
           service_code == service::get_attribute_list ||
           service_code == service::get_attribute_single;
}

Result Object::set(const Request& request) {
    ByteWriter nowhere({});
    const Result readable = get(request.instance, request.attribute.value_or(0), nowhere);
    return readable.general == General::attribute_not_supported ? General::attribute_not_supported
                                                                : General::attribute_not_settable;
}

Result Object::get_any(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) {
    if (instance != 0)
        return get(instance, attribute, value);
    const ClassInfo info = class_info();
    const std::array values{info.revision, info.max_instance, info.instances};
    constexpr std::uint16_t max_class_attribute = 6;
    constexpr std::uint16_t max_instance_attribute = 7;
    if (attribute >= 1 && attribute <= values.size())
        value.u16(values[attribute - 1]);
    else if (attribute == max_class_attribute && info.max_attribute != 0)
        value.u16(max_instance_attribute);
    else if (attribute == max_instance_attribute && info.max_attribute != 0)
        value.u16(info.max_attribute);
    else
        return General::attribute_not_supported;
    return {};
}

Result Object::get_all(std::uint32_t instance, ByteWriter& reply) {
    static constexpr std::array<std::uint8_t, 3> of_class{1, 2, 3};
    const ByteView attributes = instance == 0 ? ByteView(of_class) : all_attributes();
    if (attributes.empty())
        return General::service_not_supported;
    for (const std::uint8_t attribute : attributes)
        if (const Result result = get_any(instance, attribute, reply); !result.ok())
            return result;
    return {};
}

Result Object::get_list(const Request& request, ByteWriter& reply) {
    ByteReader in(request.data);
    const std::uint16_t count = in.u16();
    ByteReader attributes(in.take(std::size_t{count} * 2));
    if (!in.ok())
        return General::not_enough_data;
    Result overall;
    reply.u16(count);
    while (!attributes.rest().empty() && reply.ok()) {
        const std::uint16_t attribute = attributes.u16();
        ByteWriter status(reply.u16(attribute).reserve(2));
        const Result result = get_any(request.instance, attribute, reply);
        status.u8(static_cast<std::uint8_t>(result.general));
        if (!result.ok())
            overall = General::attribute_list_error;
    }
    return overall;
}

void write_short_string(ByteWriter& out, std::string_view text) noexcept {
    text = text.substr(0, UINT8_MAX);
    write_characters(out.u8(static_cast<std::uint8_t>(text.size())), text);
}

void write_string(ByteWriter& out, std::string_view text) noexcept {
    text = text.substr(0, UINT16_MAX);
    write_characters(out.u16(static_cast<std::uint16_t>(text.size())), text);
    out.reserve(text.size() % 2);
}

} // namespace ssimod::cip
