// SPDX-License-Identifier: MIT
#include "fieldbus/cip/assembly.hpp"

#include <algorithm>
#include <array>

namespace ssimod::cip {
namespace {

constexpr std::uint8_t assembly_data = 3;
constexpr std::uint8_t assembly_size = 4;

} // namespace

Object::ClassInfo AssemblyObject::class_info() const {
    const auto all = instances();
    return {.revision = 2,
            .max_instance = all.empty() ? std::uint16_t{0} : std::ranges::max(all),
            .instances = static_cast<std::uint16_t>(all.size())};
}

bool AssemblyObject::has_instance(std::uint32_t instance) const {
    return std::ranges::count(instances(), instance) != 0;
}

Result AssemblyObject::get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) {
    if (attribute != assembly_data && attribute != assembly_size)
        return General::attribute_not_supported;
    std::array<std::uint8_t, max_size> buffer{};
    ByteWriter data(buffer);
    const Result result = read(instance, data);
    if (result.ok() && attribute == assembly_data)
        value.bytes(data.written());
    else if (result.ok())
        value.u16(static_cast<std::uint16_t>(data.size()));
    return result;
}

Result AssemblyObject::set(const Request& request) {
    if (request.attribute == assembly_data)
        return write(request.instance, request.data, request.now);
    return Object::set(request);
}

std::span<const std::uint8_t> AssemblyObject::all_attributes() const {
    return {&assembly_data, 1};
}

} // namespace ssimod::cip
