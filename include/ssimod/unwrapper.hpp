// SPDX-License-Identifier: MIT
/// \file
/// Counting on past an encoder's rollover.
#pragma once

#include <ssimod/export.hpp>
#include <ssimod/opaque.hpp>

#include <cstdint>
#include <optional>

namespace ssimod {

/// Takes each step the shorter way round, so it is right while the encoder moves less than half
/// its modulus between two updates. Axis also checks that. One thread at a time.
class SSIMOD_API Unwrapper final {
public:
    /// `modulus` is the number of different readings, up to 2^62; with 0 nothing is unwrapped.
    /// Throws Error (invalid).
    explicit Unwrapper(std::int64_t modulus = 0);

    /// The continuous count, which starts at the first reading. Empty, and nothing changes, if it
    /// would overflow or no signed or unsigned encoder of this modulus can give `counts`.
    [[nodiscard]] std::optional<std::int64_t> update(std::int64_t counts) noexcept;

    /// Forgets the turns counted.
    void reset() noexcept;

private:
    detail::Opaque<64> state_;
};

} // namespace ssimod
