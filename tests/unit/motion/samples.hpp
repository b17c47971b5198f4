// SPDX-License-Identifier: MIT
#pragma once

#include <ssimod/axis.hpp>

#include <vector>

namespace ssimod::test {

using namespace std::chrono_literals;
using Positions = std::vector<std::optional<std::int64_t>>;

constexpr auto none = std::nullopt;

constexpr Time at(Duration since_start) {
    return Time(since_start);
}

inline Sample good(Duration time, std::int64_t counts) {
    return {.time = at(time), .position = counts};
}

inline Sample bad(Duration time) {
    return {.time = at(time), .status = {Status::parity}};
}

inline Sample latched(Duration time, std::int64_t counts, Duration edge) {
    return {
        .time = at(time), .position = counts, .status = {Status::latch}, .latch_time = at(edge)};
}

inline std::optional<std::int64_t> position(const std::optional<Reading>& reading) {
    return reading ? std::optional(reading->position) : none;
}

// Feeds one reading a millisecond from `start`; an empty one is a bad frame.
inline Positions feed(Axis& axis, const Positions& readings, Duration start = 0ms) {
    Positions positions;
    for (const auto& counts : readings) {
        positions.push_back(position(axis.update(counts ? good(start, *counts) : bad(start))));
        start += 1ms;
    }
    return positions;
}

inline Positions through(const AxisSettings& settings, const Positions& readings) {
    Axis axis(settings);
    return feed(axis, readings);
}

} // namespace ssimod::test
