// SPDX-License-Identifier: MIT
#include "model_encoder.hpp"

#include "commission/detection.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>

namespace ssimod::commission::testing {
namespace {

/// SSIMOD_FORMATS asks for a longer run.
unsigned format_count() {
    const char* const wanted = std::getenv("SSIMOD_FORMATS");
    return wanted != nullptr ? static_cast<unsigned>(std::stoul(wanted)) : 500;
}

ModelEncoder random_encoder(Dice& dice) {
    const int length = dice.between(10, 48);
    const bool parity = dice.one_in(2);
    int spare = length - 8 - (parity ? 1 : 0);
    const auto other_bits = [&](int most) {
        std::string bits;
        for (int i = dice.one_in(2) ? dice.between(1, most) : 0; i > 0 && spare > 0; --i, --spare)
            bits += "001S"[dice.between(0, 3)];
        return bits;
    };
    std::string tail = other_bits(4);
    std::string head = other_bits(8);
    if (parity && dice.one_in(8))
        head += 'C';
    else if (parity)
        tail.insert(dice.one_in(4) ? 0 : tail.size(), "C");
    const std::size_t width = static_cast<std::size_t>(length) - head.size() - tail.size();
    return {.layout = head + std::string(width, 'P') + tail,
            .gray = dice.one_in(2),
            .odd = dice.one_in(2),
            .repeats = dice.one_in(2)};
}

/// With `enough`, the hand makes a whole turn through the zero and comes back part of the way.
/// Otherwise it does anything, from a twitch to a few turns, on a worse sensor and line.
Capture turn_by_hand(const ModelEncoder& encoder, Dice& dice, bool enough) {
    const double turn = std::exp2(std::min(encoder.width(), dice.between(10, enough ? 17 : 22)));
    const double anywhere = dice.fraction() * std::exp2(encoder.width());
    const double near_zero = -turn * (0.1 + 0.8 * dice.fraction());
    Hand hand(dice, turn, enough || dice.one_in(3) ? near_zero : anywhere);
    hand.noise = dice.one_in(3) ? (enough ? 1 : 8) * dice.fraction() : 0;
    hand.stroke_by(0, 20);
    if (enough) {
        hand.stroke_by(1 + 0.2 * dice.fraction(), dice.between(600, 900)).stroke_by(0, 60);
        hand.stroke_by(-0.3 * dice.fraction(), dice.between(200, 400));
    }
    for (int strokes = enough ? 0 : dice.between(0, 4); strokes > 0; --strokes) {
        const double reach = std::exp2(-10 * dice.fraction() * dice.fraction());
        hand.stroke_by(dice.one_in(2) ? reach : -reach, dice.between(150, 500));
    }

    const bool poor_line = !enough && dice.one_in(4);
    Capture capture(probe_settings({}));
    unsigned flags = 0;
    std::uint64_t lost = 0;
    for (const std::int64_t position : hand.path) {
        if (dice.one_in(200))
            flags ^= 1U << dice.between(0, 3);
        if (poor_line && dice.one_in(lost > 0 ? 2 : 100)) {
            ++lost;
            continue;
        }
        const std::uint64_t flip = poor_line && dice.one_in(400) ? 1ULL << dice.between(0, 63) : 0;
        capture.add({.frame = encoder.burst(position, flags) ^ flip, .lost = lost});
        lost = 0;
    }
    return capture;
}

/// What `found` claims that is not so.
std::string false_claim(const ModelEncoder& encoder, const Detection& found) {
    const std::string& truth = encoder.layout;
    const std::size_t length = found.frame_bits.value_or(0);
    if (found.code && (*found.code == Code::gray) != encoder.gray)
        return "code";
    if (found.code && (found.inverted || found.gray_excess_steps != 0))
        return "a variant of the code";
    if (found.counting_bits > static_cast<unsigned>(encoder.width()))
        return "counting bits";
    if (found.position_bits.value_or(encoder.width()) != static_cast<unsigned>(encoder.width()))
        return "position_bits";
    // By the trailing level, the claim is that any further bits were always low.
    const bool at_least = found.length.evidence == FrameLength::Evidence::trailing_level;
    if (found.frame_bits && length != truth.size() &&
        !(at_least && length < truth.size() && truth.find_first_not_of("0S", length) > 64))
        return "frame_bits";
    if (found.position_shift && length - *found.position_shift != truth.rfind('P') + 1)
        return "position_shift";
    Parity parity = encoder.odd ? Parity::odd : Parity::even;
    if (truth.find('C') == std::string::npos)
        parity = Parity::none;
    if (found.parity.value_or(parity) != parity)
        return "parity";
    for (std::size_t i = 0; i < std::min(found.layout.size(), truth.size()); ++i) {
        const char claim = found.layout[i];
        const bool flag_at_rest = truth[i] == 'S' && (claim == '0' || claim == '1');
        if (claim != '?' && claim != truth[i] && !flag_at_rest)
            return "layout";
    }
    const bool all_set = found.frame_bits && found.position_shift && found.position_bits &&
                         found.code && found.parity;
    return all_set == found.complete() ? "" : "completeness";
}

std::string describe(unsigned seed, const ModelEncoder& encoder, const Detection& found) {
    return "seed " + std::to_string(seed) + (encoder.gray ? " gray" : " binary") +
           (encoder.repeats ? " repeating\n" : "\n") + encoder.layout + "\n" + found.layout + " " +
           (found.complete() ? "" : found.questions.front().problem);
}

TEST(RandomFormats, AreNeverMistakenWhateverTheMotion) {
    unsigned complete = 0;
    unsigned with_code = 0;
    for (unsigned seed = 0; seed < format_count(); ++seed) {
        Dice dice(seed + 1'000'000);
        const ModelEncoder encoder = random_encoder(dice);
        const Detection found = detect(turn_by_hand(encoder, dice, false));
        EXPECT_EQ(false_claim(encoder, found), "") << describe(seed, encoder, found);
        complete += found.complete() ? 1 : 0;
        with_code += found.code ? 1 : 0;
    }
    std::cout << "of " << format_count() << ": " << with_code << " with a code, " << complete
              << " complete\n";
    // Saying nothing would also never be wrong.
    EXPECT_GT(with_code, format_count() / 2);
}

TEST(RandomFormats, AreFoundWithEnoughMotion) {
    unsigned right = 0;
    unsigned shorter = 0;
    for (unsigned seed = 0; seed < format_count(); ++seed) {
        Dice dice(seed);
        const ModelEncoder encoder = random_encoder(dice);
        const Detection found = detect(turn_by_hand(encoder, dice, true));
        const std::string mistake = false_claim(encoder, found);
        EXPECT_EQ(mistake, "") << describe(seed, encoder, found);
        if (!found.complete() || !mistake.empty()) {
            std::cout << describe(seed, encoder, found) << '\n';
            continue;
        }
        ++right;
        shorter += found.frame_bits < encoder.layout.size() ? 1 : 0;
        const FrameFormat format = with_detection({}, found).format;
        EXPECT_EQ(decode(format, encoder.burst(201, 0, format.frame_bits)).position, 201) << seed;
    }
    std::cout << "of " << format_count() << ": " << right << " right, " << shorter
              << " of them without last bits that were always low\n";
    EXPECT_GE(100 * right, 95 * format_count());
}

} // namespace
} // namespace ssimod::commission::testing
