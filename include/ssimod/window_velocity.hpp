// SPDX-License-Identifier: MIT
/// \file
/// Velocity as vendors' modules measure it.
#pragma once

#include <ssimod/export.hpp>
#include <ssimod/opaque.hpp>
#include <ssimod/time.hpp>

#include <cstdint>
#include <optional>

namespace ssimod {

/// The change of position over back-to-back windows. One thread at a time.
class SSIMOD_API WindowVelocity final {
public:
    /// Throws Error (invalid) unless `window` is above zero.
    explicit WindowVelocity(Duration window);

    /// True if this sample ended a window, and so renewed velocity(). A time before the window's
    /// start begins a new window.
    bool update(Time time, std::int64_t position) noexcept;

    /// Per second, over the last whole window's true length, to the nearest integer. Empty before
    /// the first has ended, or if it exceeds 64 bits.
    [[nodiscard]] std::optional<std::int64_t> velocity() const noexcept;

    /// Says that later positions are `change` higher without any motion, as after a preset.
    void shift(std::int64_t change) noexcept;

    /// Begins a new window at the next sample; velocity() holds until that ends. For a change of
    /// scale or format.
    void restart() noexcept;

private:
    detail::Opaque<64> state_;
};

} // namespace ssimod
