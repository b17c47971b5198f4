// SPDX-License-Identifier: MIT
// The codes and ranges of the 1734-SSI's configuration assembly 123.
#pragma once

#include "support/bytes.hpp"

#include <ssimod/direction.hpp>
#include <ssimod/modules/point_io.hpp>
#include <ssimod/settings.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>

namespace ssimod::rockwell {

constexpr std::size_t ssi_configuration_size = 26;

/// Both take all 26 bytes.
[[nodiscard]] std::optional<std::size_t> first_wrong_byte(ByteView configuration) noexcept;
[[nodiscard]] Ssi1734Configuration read_ssi_configuration(ByteView configuration) noexcept;

/// The rest take fields that are in range.
[[nodiscard]] FormatRequest format_request(const Ssi1734Configuration& fields) noexcept;
[[nodiscard]] unsigned equal_words_wanted(const Ssi1734Configuration& fields) noexcept;
/// Empty if the comparator is off; `none` is both ways.
[[nodiscard]] std::optional<Direction> comparator_direction(std::uint8_t control) noexcept;

} // namespace ssimod::rockwell
