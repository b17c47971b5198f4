// SPDX-License-Identifier: MIT
// Where each module's data lies in one direction of the adapter's assembly.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace ssimod::rockwell {

/// In the codes of the configuration header.
struct Alignment {
    enum Choice : std::uint8_t { byte = 0, word = 2, double_word = 4, fixed = 0xFF };
    static constexpr std::uint8_t largest_slot = 24;

    std::uint8_t choice = byte;
    std::uint8_t size_per_slot = 0; ///< 0 unless the choice is `fixed`

    friend constexpr bool operator==(Alignment, Alignment) = default;
};

/// The part of a module's data that the image holds. Both headers are whole double words, so
/// offsets count from the header's end.
struct Place {
    std::size_t offset = 0;
    std::size_t size = 0;
};

class Packer final {
public:
    explicit constexpr Packer(Alignment alignment) noexcept : alignment_(alignment) {}

    /// Places the next slot's data.
    constexpr Place add(std::size_t size) noexcept {
        if (alignment_.choice == Alignment::fixed) {
            const Place place{end_, std::min<std::size_t>(size, alignment_.size_per_slot)};
            end_ += alignment_.size_per_slot;
            return place;
        }
        const std::size_t natural = size > 2 ? 4 : size;
        const std::size_t boundary =
            std::max<std::size_t>(1, std::min<std::size_t>(natural, alignment_.choice));
        const Place place{(end_ + boundary - 1) & ~(boundary - 1), size};
        end_ = place.offset + size;
        return place;
    }

    [[nodiscard]] constexpr std::size_t size() const noexcept { return end_; }

private:
    Alignment alignment_;
    std::size_t end_ = 0;
};

} // namespace ssimod::rockwell
