// SPDX-License-Identifier: MIT
/// \file
/// How an application acts as the drive behind a PositionServo's network face.
#pragma once

#include <ssimod/axis.hpp>
#include <ssimod/export.hpp>

#include <cstdint>
#include <optional>

namespace ssimod {

enum class VariableResult {
    ok,
    unknown_variable,
    unknown_attribute,
    read_only,
    invalid_value,
    too_short,
    too_long,
    no_drive, ///< it belongs to the drive, and there is none
    not_now,  ///< there is no position, or a fault stands in the way
};

/// Owns every variable that the PositionServo does not, such as enable (52), reference (139) and
/// the moves. Called on the thread that runs the PositionServo or the server, so none of it may
/// block.
class SSIMOD_API Drive {
public:
    /// In the layout of the variables 54, 83 and 65.
    struct Words {
        std::uint32_t status = 0;
        std::uint32_t exstatus = 0;
        std::uint32_t inputs = 0;
    };

    virtual ~Drive() = default;

    /// The bits for Registration Captured and exclusive ownership are ignored.
    [[nodiscard]] virtual Words words() const noexcept = 0;

    /// Empty if the drive has no such variable.
    [[nodiscard]] virtual std::optional<double> read(std::uint16_t id) const noexcept = 0;

    /// The value is finite. Writing 0 to variable 52 must always disable: it is how enable is
    /// withdrawn when the controller or the encoder fails.
    virtual VariableResult write(std::uint16_t id, double value) noexcept = 0;

    /// Writes the non-volatile copy alone, which is the drive's to keep.
    virtual VariableResult retain(std::uint16_t /*id*/, double /*value*/) noexcept {
        return VariableResult::read_only;
    }

    /// Hears of every sample; empty if it gave no position, or the source is lost.
    virtual void feedback(const std::optional<Reading>& /*reading*/) noexcept {}

protected:
    Drive() = default;
    Drive(const Drive&) = default;
    Drive(Drive&&) = default;
    Drive& operator=(const Drive&) = default;
    Drive& operator=(Drive&&) = default;
};

} // namespace ssimod
