// SPDX-License-Identifier: MIT
// The Assembly object, as a base for a device's own.
#pragma once

#include "fieldbus/cip/object.hpp"

#include <cstddef>
#include <cstdint>
#include <span>

namespace ssimod::cip {

/// Attribute 3 is the data and 4 its size. Vendor services go in other_service() and only_reads().
class AssemblyObject : public Object {
public:
    static constexpr std::size_t max_size = 512;

    /// Writes an instance's data, without any header. It also feeds I/O connections, so it must
    /// not allocate.
    [[nodiscard]] virtual Result read(std::uint32_t instance, ByteWriter& data) noexcept = 0;

protected:
    [[nodiscard]] virtual std::span<const std::uint16_t> instances() const noexcept = 0;

    /// An explicit write of the data.
    [[nodiscard]] virtual Result write(std::uint32_t /*instance*/, ByteView /*data*/,
                                       Time /*now*/) {
        return General::attribute_not_settable;
    }

private:
    [[nodiscard]] ClassInfo class_info() const final;
    [[nodiscard]] bool has_instance(std::uint32_t instance) const final;
    Result get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) final;
    Result set(const Request& request) final;
    [[nodiscard]] std::span<const std::uint8_t> all_attributes() const final;
};

} // namespace ssimod::cip
