// SPDX-License-Identifier: MIT
// The one list of reasons why there is no position. It is inline because the buses and the command
// use it too. The names and numbers are released.
#pragma once

#include <ssimod/axis.hpp>

#include <array>

namespace ssimod::motion {

struct ProblemWords {
    std::string_view name;     // in the command and in Python
    std::string_view bus_name; // on the status page
    std::uint8_t bus_number;
    std::string_view description; // the cause, and the remedy
};

[[nodiscard]] inline const ProblemWords& words_for(Axis::Problem problem) noexcept {
    static constexpr auto words = std::to_array<ProblemWords>({
        {"none", "none", 0, "no problem"},
        {"starting", "starting", 3, "no confirmed sample yet"},
        {"bad_frame", "bad_frame", 2, "the frame is bad; check the cable and the frame format"},
        {"jump", "implausible", 3,
         "the reading is further from the last than the machine can have moved; if this goes on, "
         "look for noise on the cable, or raise max_acceleration"},
        {"out_of_range", "out_of_range", 4,
         "the position is outside the travel or the modulus, or exceeds 64 bits; move it back, "
         "or preset it"},
        {"turns_lost", "turns_lost", 6, "turns may have been missed; preset the axis again"},
        {"too_fast", "too_fast", 5,
         "the axis moves faster than max_speed, or than the sampling can follow"},
        {"preset_unusable", "preset_unusable", 7,
         "the stored preset does not fit this axis, or cannot be read; after an edit of the axis, "
         "restart the program, and otherwise preset it again"},
        {"no_source", "no_source", 1, "the encoder gives no samples"},
        {"no_preset", "no_preset", 8, "the axis requires a preset, and has none; preset it"},
        {"disagrees", "disagrees", 9,
         "the axis in [compare] has no position, or has differed by more than the tolerance; look "
         "for a slipped coupling or a frozen sensor, and then reset the comparison"},
    });
    const auto index = static_cast<std::size_t>(problem);
    return words[index < words.size() ? index : 0];
}

/// These do not end by themselves, so nothing rides through them. The others can all come from one
/// corrupt frame.
[[nodiscard]] constexpr bool lasts_until_preset(Axis::Problem problem) noexcept {
    return problem == Axis::Problem::turns_lost || problem == Axis::Problem::preset_unusable ||
           problem == Axis::Problem::no_preset || problem == Axis::Problem::disagrees;
}

} // namespace ssimod::motion
