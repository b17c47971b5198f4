// SPDX-License-Identifier: MIT
// An encoder and a hand that turns it. Frames are built as text, first bit first, and share
// nothing with the decoder or the analysis.
#pragma once

#include "commission/capture.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

namespace ssimod::commission::testing {

/// The standard's distributions differ between libraries; these do not.
class Dice final {
public:
    explicit Dice(unsigned seed) : engine_(seed) {}

    int between(int low, int high) {
        return low + static_cast<int>(engine_() % static_cast<unsigned>(high - low + 1));
    }
    double fraction() { return static_cast<double>(engine_() >> 11U) / 0x1p53; }
    bool one_in(int count) { return between(1, count) == 1; }

private:
    std::mt19937_64 engine_;
};

struct ModelEncoder {
    /// P position, C parity, S a flag, 0 and 1 constant.
    std::string layout;
    bool gray = false;
    bool odd = false;
    bool parity_of_position = false;
    bool repeats = false;
    bool repeat_gap = true;
    char idle = '0';
    bool inverted = false;
    std::int64_t steps = 0; ///< 0 is all that the field holds

    [[nodiscard]] int width() const { return static_cast<int>(std::ranges::count(layout, 'P')); }

    /// Bit n of `flags` is the level of the n-th S.
    [[nodiscard]] std::string frame(std::int64_t position, unsigned flags) const {
        int place = width();
        const std::int64_t codes = std::int64_t{1} << place;
        const std::int64_t modulus = steps != 0 ? steps : codes;
        const std::int64_t count =
            (position % modulus + modulus) % modulus + (gray ? (codes - modulus) / 2 : 0);
        std::string text = layout;
        char* parity = nullptr;
        bool ones = odd;
        for (char *bit = text.data(), *end = bit + text.size(); bit != end; ++bit) {
            const char kind = *bit;
            bool level = kind == '1';
            if (kind == 'P') {
                --place;
                level = (count >> place & 1) != (gray ? count >> (place + 1) & 1 : 0);
            } else if (kind == 'S') {
                level = (flags & 1U) != 0;
                flags /= 2;
            } else if (kind == 'C') {
                parity = bit;
            }
            ones = ones != (level && (kind == 'P' || !parity_of_position));
            *bit = level != inverted ? '1' : '0';
        }
        if (parity != nullptr)
            *parity = ones != inverted ? '1' : '0';
        return text;
    }

    /// The first `clocks` bits after the start bit.
    [[nodiscard]] std::uint64_t burst(std::int64_t position, unsigned flags = 0,
                                      std::size_t clocks = 64) const {
        std::string wire = frame(position, flags) + (repeats && repeat_gap ? "0" : "");
        while (repeats && wire.size() < clocks)
            wire += wire;
        wire.resize(clocks, idle);
        return std::stoull(wire, nullptr, 2);
    }
};

/// Positions a millisecond apart: strokes of least jerk, with rests and a tremor.
class Hand final {
public:
    Hand(Dice& dice, double counts_per_turn, double start)
        : dice_(dice), turn_(counts_per_turn), at_(start) {}

    Hand& stroke_to(double target, int milliseconds) {
        for (int i = 1; i <= milliseconds; ++i) {
            const double t = (i + 0.01 * dice_.fraction()) / milliseconds;
            const double tremor = 1e-4 * turn_ * std::sin(0.055 * static_cast<double>(path.size()));
            const double way = t * t * t * (10 - 15 * t + 6 * t * t);
            path.push_back(std::llround(at_ + (target - at_) * way + tremor +
                                        noise * (dice_.fraction() - 0.5)));
        }
        at_ = target;
        return *this;
    }
    Hand& stroke_by(double turns, int milliseconds) {
        return stroke_to(at_ + turns * turn_, milliseconds);
    }

    double noise = 0; ///< the sensor's, in counts from peak to peak
    std::vector<std::int64_t> path;

private:
    Dice& dice_;
    double turn_;
    double at_;
};

inline Capture capture_of(const ModelEncoder& encoder, const std::vector<std::int64_t>& path) {
    Capture capture(probe_settings({}));
    for (const std::int64_t position : path)
        capture.add({.frame = encoder.burst(position)});
    return capture;
}

} // namespace ssimod::commission::testing
