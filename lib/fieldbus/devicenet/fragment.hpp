// SPDX-License-Identifier: MIT
// The fragmentation byte, and putting fragments together, for explicit and I/O messages alike.
#pragma once

#include "support/bytes.hpp"

#include <array>
#include <optional>

namespace ssimod::devicenet {

/// Of an explicit message's body, and of a poll.
constexpr std::size_t max_message_size = 128;

struct Fragment {
    enum class Type : std::uint8_t { first, middle, last, acknowledge };
    static constexpr unsigned count_mask = 0x3F;

    Type type;
    unsigned count;

    [[nodiscard]] static constexpr Fragment of(std::uint8_t byte) noexcept {
        return {static_cast<Type>(byte >> 6U), byte & count_mask};
    }
    /// The fragment at `index` of a message that has at least two.
    [[nodiscard]] static constexpr Fragment at(std::size_t index, bool last) noexcept {
        const Type later = last ? Type::last : Type::middle;
        return {index == 0 ? Type::first : later, static_cast<unsigned>(index) & count_mask};
    }
    [[nodiscard]] constexpr std::uint8_t byte() const noexcept {
        return static_cast<std::uint8_t>(static_cast<unsigned>(type) << 6U | count);
    }
};

class Reassembly final {
public:
    enum class Outcome {
        partial,
        complete,
        repeated, ///< the previous fragment again; nothing was added
        broken,   ///< out of order; the message is dropped
        too_long, ///< the message is dropped
    };

    Outcome add(Fragment fragment, ByteView data) noexcept;
    void reset() noexcept;

    /// After `complete`, until the next add().
    [[nodiscard]] ByteView message() const noexcept { return ByteView(bytes_).first(size_); }

private:
    std::array<std::uint8_t, max_message_size> bytes_{};
    std::size_t size_ = 0;
    std::optional<Fragment> previous_;
};

} // namespace ssimod::devicenet
