// SPDX-License-Identifier: MIT
// The POINT I/O modules that an adapter can hold, and the sizes of their assemblies.
#pragma once

#include "support/bytes.hpp"

#include <ssimod/modules/point_io.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace ssimod::rockwell {

struct Model {
    /// Which bytes of its configuration matter to the adapter.
    enum class Kind { plain, ib4d, ib16, vhsc, ascii, ssi, arm };

    std::string_view name; ///< without "1734-" or "1738-"
    std::uint8_t configuration_instance = 0;
    std::uint8_t configuration_size = 0;
    std::uint8_t produced = 0;
    std::uint8_t consumed = 0;
    Kind kind = Kind::plain;

    /// The offset of the first byte that is wrong, missing or one too many.
    [[nodiscard]] std::optional<std::size_t> check(ByteView configuration) const noexcept;
    /// With a configuration that passed check(), or an empty one for the defaults.
    [[nodiscard]] PointIo::Sizes sizes(ByteView configuration) const noexcept;
};

constexpr std::size_t largest_configuration = 146;
constexpr std::size_t largest_module_data = 132;

/// Throws Error (invalid) for an unknown catalogue number.
[[nodiscard]] const Model& model_of(std::string_view catalogue);

} // namespace ssimod::rockwell
