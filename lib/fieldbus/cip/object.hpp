// SPDX-License-Identifier: MIT
// A CIP class with all its instances.
#pragma once

#include "fieldbus/cip/request.hpp"

#include <cstdint>
#include <span>
#include <string_view>

namespace ssimod::cip {

/// handle() runs the common services, on the class and on its instances, through the functions
/// that a subclass supplies. Nothing does I/O or reads a clock.
class Object {
public:
    struct ClassInfo {
        std::uint16_t revision = 1;
        std::uint16_t max_instance = 1;
        std::uint16_t instances = 1;
        std::uint16_t max_attribute = 0; ///< of an instance; 0 leaves out attributes 6 and 7
    };

    virtual ~Object() = default;

    /// What it writes to `reply` is sent even on failure. The router notices an overflow.
    [[nodiscard]] virtual Result handle(const Request& request, ByteWriter& reply);

    /// Whether the service changes nothing, so that read-only mode allows it.
    [[nodiscard]] virtual bool only_reads(std::uint8_t service_code) const noexcept;

protected:
    /// Class attributes 1 to 3, 6 and 7.
    [[nodiscard]] virtual ClassInfo class_info() const { return {}; }
    [[nodiscard]] virtual bool has_instance(std::uint32_t instance) const { return instance == 1; }

    /// Only for an instance that exists.
    [[nodiscard]] virtual Result get(std::uint32_t instance, std::uint32_t attribute,
                                     ByteWriter& value) = 0;

    /// Only for an instance that exists, with `request.attribute` set. By default nothing is
    /// settable.
    [[nodiscard]] virtual Result set(const Request& request);

    /// What Get_Attributes_All returns, in order. By default it is not supported.
    [[nodiscard]] virtual std::span<const std::uint8_t> all_attributes() const { return {}; }

    /// Any other service, for an instance that exists.
    [[nodiscard]] virtual Result other_service(const Request& /*request*/, ByteWriter& /*reply*/) {
        return General::service_not_supported;
    }

private:
    Result get_any(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value);
    Result get_all(std::uint32_t instance, ByteWriter& reply);
    Result get_list(const Request& request, ByteWriter& reply);
};

/// A SHORT_STRING: a length byte and the characters.
void write_short_string(ByteWriter& out, std::string_view text) noexcept;

/// A STRING: a length word and the characters, padded to an even size.
void write_string(ByteWriter& out, std::string_view text) noexcept;

} // namespace ssimod::cip
