// SPDX-License-Identifier: MIT
#include "fieldbus/cip/router.hpp"

namespace ssimod::cip {

Router::Router(const Identity& identity) : identity_(identity) {
    add(class_id::message_router, *this);
}

Result Router::route(const Request& request, ByteWriter& reply, Access access) {
    if (const Result keyed = check_key_of(request); !keyed.ok())
        return keyed;
    const auto found = objects_.find(request.class_id);
    if (found == objects_.end())
        return General::path_destination_unknown;
    Object& object = *found->second;
    if (access == Access::read_only && !object.only_reads(request.service))
        return General::privilege_violation;
    const Result result = object.handle(request, reply);
    return reply.ok() ? result : General::reply_too_large;
}

Result Router::check_key_of(const Request& request) const noexcept {
    if (const auto failure = request.key ? check_key(*request.key, identity_) : std::nullopt)
        return {General::key_failure_in_path, static_cast<std::uint16_t>(*failure)};
    return {};
}

Result Router::get(std::uint32_t /*instance*/, std::uint32_t attribute, ByteWriter& value) {
    constexpr std::uint32_t object_list = 1;
    if (attribute != object_list)
        return General::attribute_not_supported;
    value.u16(static_cast<std::uint16_t>(objects_.size()));
    for (const auto& [id, object] : objects_)
        value.u16(static_cast<std::uint16_t>(id));
    return {};
}

} // namespace ssimod::cip
