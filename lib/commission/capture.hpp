// SPDX-License-Identifier: MIT
// What an encoder sends when it is clocked past the end of its frame.
#pragma once

#include <ssimod/sample.hpp>
#include <ssimod/settings.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace ssimod::commission {

/// Bits `low` up to, but not including, `high`.
[[nodiscard]] constexpr std::uint64_t bit_range(unsigned low, unsigned high) noexcept {
    const auto below = [](unsigned bit) {
        return bit >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << bit) - 1;
    };
    return below(high) & ~below(low);
}

struct Word {
    std::uint64_t bits = 0;
    bool after_gap = false; ///< samples are missing between the previous word and this
};
using Words = std::vector<Word>;

/// The bits that are not the same in all `words`.
[[nodiscard]] std::uint64_t changing_bits(const Words& words) noexcept;

/// Moves the words that `unwanted` picks by index out of `words`, leaving gaps.
void drop_words(Words& words, const auto& unwanted) {
    Words kept;
    kept.reserve(words.size());
    bool gap = false;
    for (std::size_t i = 0; i < words.size(); ++i) {
        const bool drop = unwanted(i);
        if (!drop)
            kept.push_back({words[i].bits, gap || words[i].after_gap});
        gap = drop;
    }
    words = std::move(kept);
}

/// `settings` with a slow clock and a long pause, which any encoder and cable can follow.
[[nodiscard]] Settings with_slow_clock(Settings settings) noexcept;
[[nodiscard]] Settings with_long_pause(Settings settings) noexcept;

/// Both of those, reading 64 bits whatever the frame. Every bit counts as an error flag, so that
/// another program that reads the encoder meanwhile gets a fault and not a wrong position.
[[nodiscard]] Settings probe_settings(const Settings& settings) noexcept;

/// A fault of the wiring, as people name it.
struct LineFault {
    std::string_view id;
    std::string_view cause;
    std::string_view remedy;
};
extern const LineFault line_unplugged;
extern const LineFault line_stuck_low;
extern const LineFault line_swapped;

class Capture final {
public:
    static constexpr std::size_t most_words = 1'000'000;

    /// `settings` are those that the samples are taken with.
    explicit Capture(const Settings& settings) noexcept;

    /// A long standstill takes no room. Does nothing once it is full().
    void add(const Sample& sample);

    [[nodiscard]] bool full() const noexcept { return words_.size() >= most_words; }
    /// The bits after the start bit; the last received is bit 0.
    [[nodiscard]] const Words& words() const noexcept { return words_; }
    [[nodiscard]] unsigned width() const noexcept { return width_; }
    [[nodiscard]] std::uint64_t samples() const noexcept { return samples_; }
    /// The samples whose transfer or start bit failed.
    [[nodiscard]] std::uint64_t spoiled() const noexcept { return spoiled_; }
    /// What most of the samples show to be wrong with the wiring, if anything.
    [[nodiscard]] std::optional<LineFault> line_fault() const noexcept;

private:
    Words words_;
    bool with_trailer_;
    unsigned width_;
    bool gap_ = true;
    unsigned repeats_ = 0;
    std::uint64_t samples_ = 0;
    std::uint64_t spoiled_ = 0;
    std::uint64_t all_high_ = 0;
    std::uint64_t all_low_ = 0;
    std::uint64_t upside_down_ = 0;
};

} // namespace ssimod::commission
