// SPDX-License-Identifier: MIT
// The search starts from four bits that count, and grows one bit at a time: downwards while a bit
// makes the motion smoother, and upwards while a bit changes exactly when a carry is due.
#include "commission/position_field.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>

namespace ssimod::commission {
namespace {

constexpr unsigned seed_bits = 4;
constexpr unsigned seed_values = 1U << seed_bits;

std::int64_t step_into(const Words& frames, const Field& field, std::size_t i) noexcept {
    return field.step(field.value(frames[i - 1].bits), field.value(frames[i].bits));
}

/// Whether `seed` took every step between neighbouring values, and hardly any other.
bool counts_through(const Words& frames, const Field& seed) noexcept {
    constexpr unsigned most_strays = 3; // a rollover that is no power of two makes some
    const std::uint64_t mask = seed.mask();
    std::array<unsigned, seed_values> seen{};
    unsigned neighbours = 0;
    unsigned strays = 0;
    std::uint64_t previous = frames.front().bits;
    for (const Word& frame : frames) {
        if (((frame.bits ^ previous) & mask) != 0 && !frame.after_gap) {
            const auto [from, to] = std::minmax({seed.value(previous), seed.value(frame.bits)});
            const bool fresh = (seen.at(from) >> to & 1U) == 0;
            seen.at(from) |= 1U << to;
            if (fresh && std::abs(seed.step(from, to)) == 1)
                ++neighbours;
            else if (fresh && ++strays > most_strays)
                return false;
        }
        previous = frame.bits;
    }
    return neighbours >= seed_values - 1;
}

/// The highest seed, because low bits may seem to count when a steady speed aliases.
std::optional<Field> find_seed(const Words& frames, unsigned frame_bits) {
    const std::uint64_t changing = changing_bits(frames);
    for (unsigned high = frame_bits; high >= seed_bits; --high) {
        for (const Code code : {Code::binary, Code::gray}) {
            const Field seed{code, high - seed_bits, high};
            if ((changing & seed.mask()) == seed.mask() && counts_through(frames, seed))
                return seed;
        }
    }
    return std::nullopt;
}

/// A bend is a change in the field's step. A true next lower bit bends the other way, since it
/// holds what the field rounded off; any other bit does not care.
struct Bends {
    std::size_t count = 0;
    std::size_t softened = 0;
    std::size_t sharpened = 0;

    [[nodiscard]] bool next_bit_counts() const noexcept {
        if (sharpened == 0)
            return softened >= 12;
        const std::size_t lead = softened - std::min(softened, sharpened);
        return 2 * lead >= sharpened && lead * lead >= 25 * (softened + sharpened);
    }
};

Bends find_bends(const Words& frames, const Field& field, bool until_proven) noexcept {
    Bends bends;
    const Field wider{field.code, field.low - (field.low > 0 ? 1 : 0), field.high};
    const unsigned added = field.low - wider.low;
    // Dither about one count would otherwise outvote the motion.
    std::uint64_t last_voter = ~std::uint64_t{0};
    std::uint64_t voter_before = last_voter;
    std::uint64_t first = 0;
    std::uint64_t middle = 0;
    std::uint64_t last = 0;
    unsigned run = 0;
    for (const Word& frame : frames) {
        first = middle;
        middle = last;
        last = wider.value(frame.bits);
        run = frame.after_gap ? 1 : run + 1;
        const std::uint64_t voter = middle >> added;
        if (run < 3 || voter == last_voter || voter == voter_before)
            continue;
        const std::int64_t bend = field.step(voter - (first >> added), (last >> added) - voter);
        if (bend == 0)
            continue;
        voter_before = last_voter;
        last_voter = voter;
        ++bends.count;
        const auto own = static_cast<std::int64_t>((first & 1U) + (last & 1U) - 2 * (middle & 1U));
        if (own != 0 && bend >= -2 && bend <= 2)
            ++((own > 0) != (bend > 0) ? bends.softened : bends.sharpened);
        if (until_proven && bends.softened > 64 + 8 * bends.sharpened)
            break;
    }
    return bends;
}

bool is_busy(const Words& frames, unsigned bit, const Bends& bends) noexcept {
    std::size_t changes = 0;
    std::uint64_t previous = frames.front().bits;
    for (const Word& frame : frames) {
        changes += (frame.bits ^ previous) >> bit & 1U;
        if (8 * changes > bends.count)
            return true;
        previous = frame.bits;
    }
    return false;
}

Field grown_downwards(const Words& frames, Field field) noexcept {
    while (field.low > 0) {
        const Bends bends = find_bends(frames, field, true);
        if (!bends.next_bit_counts() || !is_busy(frames, field.low - 1, bends))
            break;
        --field.low;
    }
    return field;
}

/// The largest step of `field` near frame `i`, but not into it.
std::int64_t speed_near(const Words& frames, const Field& field, std::size_t i) noexcept {
    constexpr std::size_t reach = 8;
    std::int64_t speed = 0;
    for (std::size_t j = std::max(i, reach + 1) - reach; j <= i + reach && j < frames.size(); ++j) {
        if (j != i && !frames[j].after_gap)
            speed = std::max(speed, std::abs(step_into(frames, field, j)));
    }
    return speed;
}

/// Judges steps by a field that is known to count.
class Smoothness final {
public:
    Smoothness(const Words& frames, const Field& trusted) : frames_(frames), trusted_(trusted) {}

    [[nodiscard]] std::int64_t speed(std::size_t i) const noexcept {
        return speed_near(frames_, trusted_, i);
    }

    [[nodiscard]] bool holds(const Field& field, std::size_t i) const noexcept {
        const std::int64_t size = std::abs(step_into(frames_, field, i)) - 2;
        return size <= 0 || size - size / 3 <= speed(i);
    }

private:
    const Words& frames_;
    Field trusted_;
};

std::uint64_t lowest_value(const Words& frames, const Field& field) noexcept {
    std::uint64_t lowest = ~std::uint64_t{0};
    for (const Word& frame : frames)
        lowest = std::min(lowest, field.value(frame.bits));
    return lowest;
}

Field grown_upwards(const Words& frames, Field field, unsigned frame_bits) noexcept {
    const Smoothness smoothness(frames, field);
    const std::uint64_t changing = changing_bits(frames);
    for (unsigned bit = field.high; bit < frame_bits && bit - field.low < 62; ++bit) {
        if ((changing >> (bit - 1) & 3U) == 0)
            continue;
        const Field without{field.code, field.low, bit};
        const Field with{field.code, field.low, bit + 1};
        // Where a Gray excess code rolls over, its top bit changes with the rest at their lowest.
        std::optional<std::uint64_t> lowest;
        const auto at_gray_excess_end = [&](std::size_t at) {
            if (field.code != Code::gray)
                return false;
            if (!lowest)
                lowest = lowest_value(frames, without);
            return static_cast<std::int64_t>(without.value(frames[at].bits) - *lowest) <=
                   smoothness.speed(at) + 1;
        };
        std::size_t carries = 0;
        std::size_t faults = 0;
        std::uint64_t previous = frames.front().bits;
        std::size_t i = 0;
        for (const Word& frame : frames) {
            const std::uint64_t changes = (frame.bits ^ previous) >> (bit - 1) & 3U;
            if (changes != 0 && !frame.after_gap && smoothness.holds(without, i)) {
                if (smoothness.holds(with, i))
                    carries += changes >> 1U;
                else if (changes < 2 || !at_gray_excess_end(i))
                    ++faults;
            }
            previous = frame.bits;
            ++i;
        }
        if (faults > carries)
            break;
        if (carries > 0)
            field.high = bit + 1;
    }
    return field;
}

/// Sorts the large steps of a field into rollovers and jumps.
class BreakFinder final {
public:
    BreakFinder(const Words& frames, const Field& trusted, const Field& field)
        : frames_(frames), field_(field), smoothness_(frames, trusted),
          least_jump_(std::uint64_t{1} << (trusted.high - trusted.low) >> 5U) {
        values_.reserve(frames.size());
        for (const Word& frame : frames)
            values_.push_back(field.value(frame.bits));
    }

    [[nodiscard]] Breaks find() const {
        const auto [lowest, highest] = std::ranges::minmax(values_);
        Breaks breaks;
        bool moved_at_top = false;
        bool moved_at_bottom = false;
        for (std::size_t i = 1; i < frames_.size(); ++i) {
            if (frames_[i].after_gap || distance(i - 1, i) <= least_jump_)
                continue;
            const auto [bottom, top] = std::minmax(values_[i - 1], values_[i]);
            const bool smooth = smoothness_.holds(field_, i);
            const std::int64_t speed = smoothness_.speed(i);
            const bool end_to_end = (highest - top) + (bottom - lowest) <=
                                    static_cast<std::uint64_t>(speed + speed / 2 + 2);
            if (smooth ? field_.step(bottom, top) < 0 : end_to_end)
                breaks.rollovers.push_back(
                    {frames_[i - 1].bits ^ frames_[i].bits, top, bottom, smooth, speed <= 1});
            else if (!smooth)
                ++breaks.jumps;
            if (!smooth && end_to_end) {
                const bool upwards = values_[i] == bottom;
                moved_at_top = moved_at_top || (upwards ? moved_before(i) : moves_from(i));
                moved_at_bottom = moved_at_bottom || (upwards ? moves_from(i) : moved_before(i));
            }
        }
        // A sensor that leaves its range may also go to an end of the field, but it stays there.
        if (!moved_at_top || !moved_at_bottom)
            breaks.jumps +=
                std::erase_if(breaks.rollovers, [](const Rollover& one) { return !one.smooth; });
        return breaks;
    }

private:
    static constexpr std::uint64_t most_dither = 2;

    [[nodiscard]] std::uint64_t distance(std::size_t one, std::size_t other) const noexcept {
        const auto [bottom, top] = std::minmax(values_[one], values_[other]);
        return top - bottom;
    }

    [[nodiscard]] bool breaks_at(std::size_t i) const noexcept {
        return distance(i - 1, i) > least_jump_ && !smoothness_.holds(field_, i);
    }

    /// Whether the field moves away from frame `start` before its next break.
    [[nodiscard]] bool moves_from(std::size_t start) const noexcept {
        for (std::size_t i = start + 1; i < values_.size() && !breaks_at(i); ++i) {
            if (distance(start, i) > most_dither)
                return true;
        }
        return false;
    }

    /// Whether it moved between its last break and the one at frame `end`.
    [[nodiscard]] bool moved_before(std::size_t end) const noexcept {
        for (std::size_t i = end - 1; i > 0 && !breaks_at(i); --i) {
            if (distance(end - 1, i - 1) > most_dither)
                return true;
        }
        return false;
    }

    const Words& frames_;
    Field field_;
    Smoothness smoothness_;
    /// Below this, noise at a standstill would pass for a jump.
    std::uint64_t least_jump_;
    std::vector<std::uint64_t> values_;
};

} // namespace

std::uint64_t Field::value(std::uint64_t frame) const noexcept {
    std::uint64_t bits = frame << (64 - high) >> (64 - high + low);
    if (code == Code::gray) {
        for (unsigned shift = 1; shift < high - low; shift *= 2)
            bits ^= bits >> shift;
    }
    return bits;
}

std::int64_t Field::step(std::uint64_t from, std::uint64_t to) const noexcept {
    const unsigned unused = 64 - (high - low);
    return static_cast<std::int64_t>((to - from) << unused) >> unused;
}

std::optional<PositionField> find_position_field(const Words& frames, unsigned frame_bits) {
    const std::optional<Field> seed = find_seed(frames, frame_bits);
    if (!seed)
        return std::nullopt;
    Field trusted = grown_downwards(frames, *seed);
    const Bends bends = find_bends(frames, trusted, false);
    // At the seed's coarse grain, a flag that changed at a lucky moment passes for its top bit.
    --trusted.high;

    PositionField found{.field = grown_upwards(frames, trusted, frame_bits),
                        .sure_bits = trusted.high - trusted.low,
                        .speed_varied = bends.count >= 64};
    const std::uint64_t others = changing_bits(frames) & ~found.field.mask();
    for (unsigned bit = 0; bit < frame_bits; ++bit) {
        if ((others >> bit & 1U) != 0 && is_busy(frames, bit, bends))
            found.busy_bits |= std::uint64_t{1} << bit;
    }
    found.breaks = BreakFinder(frames, trusted, found.field).find();
    return found;
}

Breaks breaks_at_width(const Words& frames, const PositionField& found, unsigned bits) {
    const Field& field = found.field;
    return BreakFinder(frames, {field.code, field.low, field.low + found.sure_bits},
                       {field.code, field.low, field.low + bits})
        .find();
}

} // namespace ssimod::commission
