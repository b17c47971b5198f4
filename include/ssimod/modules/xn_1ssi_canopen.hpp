// SPDX-License-Identifier: MIT
/// \file
/// An XN-1SSI as the CANopen objects 5800h to 6FFFh, and its emergencies.
#pragma once

#include <ssimod/export.hpp>
#include <ssimod/modules/xn_1ssi.hpp>
#include <ssimod/opaque.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace ssimod::xn1ssi {

struct CanopenObject {
    /// The values are CANopen's data type indices.
    enum class Type : std::uint8_t { integer32 = 4, unsigned8 = 5, unsigned16 = 6, unsigned32 = 7 };
    enum class Role : std::uint8_t {
        constant,
        input,     ///< read-only
        flags,     ///< an input; writing any value resets FLAG_CMP1 and FLAG_CMP2
        setting,   ///< lost at a restart, unless the node stores it
        retentive, ///< a setting that is part of Module::retained()
    };

    std::uint16_t index = 0;
    std::string_view name;
    Type type = Type::unsigned8;
    Role role = Role::input;
    bool mappable = false;
    bool per_module = true; ///< an ARRAY with a sub-index for each module; otherwise a VAR
};

/// In the order of their indices. Any thread.
[[nodiscard]] SSIMOD_API std::span<const CanopenObject> canopen_objects() noexcept;

/// One module's sub-index of each object. One thread at a time; nothing allocates.
class SSIMOD_API CanopenView final {
public:
    /// `module` must outlive the view.
    explicit CanopenView(Module& module) noexcept;

    /// Empty for an unknown index. The position and what follows from it (6820h, 6B00h, 6C00h)
    /// are also empty while ERR_SSI, ERR_PARA or STS_STOP is set, since they carry no status.
    [[nodiscard]] std::optional<std::uint32_t> read(std::uint16_t index) const noexcept;

    /// As read(), but with the last good position, or 0 if there was none.
    [[nodiscard]] std::optional<std::uint32_t> held(std::uint16_t index) const noexcept;

    /// False, and nothing changes, for an unknown or read-only object or a value out of range.
    bool write(std::uint16_t index, std::uint32_t value) noexcept;

private:
    Module* module_;
    detail::Opaque<192> state_;
};

struct Emergency {
    std::uint16_t code = 0;
    std::array<std::uint8_t, 5> detail{}; ///< bytes 3 to 7 of the message
};

/// The emergency for one bit of Module::diagnostics(). Modules count from 1. Any thread.
[[nodiscard]] SSIMOD_API Emergency emergency(std::uint8_t module_number,
                                             std::uint8_t diagnostic) noexcept;

} // namespace ssimod::xn1ssi
