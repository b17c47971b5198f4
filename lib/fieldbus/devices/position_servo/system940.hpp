// SPDX-License-Identifier: MIT
// The PositionServo's class 0x64, whose instances are its variables.
#pragma once

#include "fieldbus/cip/object.hpp"

#include <ssimod/modules/position_servo.hpp>

#include <cstdint>
#include <string>

namespace ssimod::devices {

class System940 final : public cip::Object {
public:
    static constexpr std::uint16_t class_id = 0x64;

    explicit System940(PositionServo& servo) noexcept : servo_(servo) {}

    /// In words, the variables that a restart would change. Empty if there are none.
    [[nodiscard]] std::string unretained() const;

private:
    [[nodiscard]] ClassInfo class_info() const override;
    // Only the drive knows which variables it has, and only when asked for one.
    [[nodiscard]] bool has_instance(std::uint32_t /*instance*/) const override { return true; }
    cip::Result get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) override;
    cip::Result set(const cip::Request& request) override;
    [[nodiscard]] std::span<const std::uint8_t> all_attributes() const override;

    PositionServo& servo_;
    bool preset_ = false;
};

} // namespace ssimod::devices
