// SPDX-License-Identifier: MIT
/// \file
/// An XN-1SSI as DeviceNet's vendor-specific SSI Module Class. Threads: as for the Module.
#pragma once

#include <ssimod/export.hpp>
#include <ssimod/modules/xn_1ssi.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace ssimod::xn1ssi {

inline constexpr std::uint8_t devicenet_class = 116;

/// The values are CIP general status codes.
enum class AttributeStatus : std::uint8_t {
    success = 0x00,
    invalid_value = 0x09,
    not_settable = 0x0E,
    not_enough_data = 0x13,
    not_supported = 0x14,
    too_much_data = 0x15,
    not_gettable = 0x2C,
};

struct AttributeValue {
    AttributeStatus status = AttributeStatus::success;
    std::size_t size = 0;
    std::array<std::uint8_t, 32> data{};

    [[nodiscard]] constexpr std::span<const std::uint8_t> bytes() const noexcept {
        return std::span(data).first(size);
    }
};

/// What the gateway knows of a module. The manual gives no value for the ID or the order number.
struct Slot {
    std::uint8_t number = 1; ///< the module next to the gateway is 1
    std::uint32_t module_id = 0;
    std::uint32_t order_number = 0;
};

/// Class attributes 100 to 103, for a station with `instances` modules. None is settable.
[[nodiscard]] SSIMOD_API AttributeValue get_class_attribute(unsigned attribute,
                                                            std::uint8_t instances) noexcept;

/// Instance attributes 100 to 130.
[[nodiscard]] SSIMOD_API AttributeValue get_attribute(const Module& module, const Slot& slot,
                                                      unsigned attribute) noexcept;

/// Changes nothing unless it succeeds. Parameters that are each in range but do not fit together
/// are taken, and raise ERR_PARA.
[[nodiscard]] SSIMOD_API AttributeStatus set_attribute(Module& module, unsigned attribute,
                                                       std::span<const std::uint8_t> data) noexcept;

} // namespace ssimod::xn1ssi
