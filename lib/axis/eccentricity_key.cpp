// SPDX-License-Identifier: MIT
#include "axis/eccentricity_key.hpp"

#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <cmath>

namespace ssimod::axis {
namespace {

using AnglePoint = detail::Eccentricity::Point;

// In degrees. A resolver without one of its windings is off by less.
constexpr double largest_eccentricity = 45;
// Finer than a sensor of 32 bits, and coarser than the rounding of a double.
constexpr double same_angle = 1e-9;

[[noreturn]] void refuse_eccentricity(const std::string& cause) {
    throw Error(Error::Kind::invalid, "eccentricity " + cause);
}

void require_after(AnglePoint last, AnglePoint next) {
    if (next.at < last.at + same_angle)
        refuse_eccentricity(fmt::format("has {:g} after {:g}; its angles are degrees of the "
                                        "sensor's shaft, and must rise within one turn",
                                        next.at, last.at));
    if (next.at + next.add <= last.at + last.add)
        refuse_eccentricity(fmt::format("would turn the axis back between {:g} and {:g} degrees; "
                                        "each point is an angle and the small amount to add there",
                                        last.at, next.at));
}

std::vector<AnglePoint> in_degrees(const std::vector<RatioPair>& table) {
    const auto degrees = [](Scale ratio) {
        return static_cast<double>(ratio.multiplier) / static_cast<double>(ratio.divisor);
    };
    std::vector<AnglePoint> points;
    for (const auto& [at, add] : table) {
        const AnglePoint point{degrees(at), degrees(add)};
        if (std::abs(point.at) > 360 || std::abs(point.add) > largest_eccentricity)
            refuse_eccentricity(
                fmt::format("would add {:g} at {:g}; each point is an angle of the "
                            "sensor's shaft and what to add there, both in degrees, "
                            "up to 360 and {:g}",
                            point.add, point.at, largest_eccentricity));
        if (!points.empty())
            require_after(points.back(), point);
        points.push_back(point);
    }
    const AnglePoint again{points.front().at + 360, points.front().add};
    if (std::abs(points.back().at - again.at) < same_angle) {
        if (points.back().add != again.add)
            refuse_eccentricity(fmt::format("adds {:g} at {:g}, but {:g} a turn later; make them "
                                            "equal",
                                            again.add, points.front().at, points.back().add));
        points.pop_back();
    }
    require_after(points.back(), again);
    return points;
}

} // namespace

detail::Eccentricity plan_eccentricity(const Keys& keys, const Settings& encoder,
                                       std::int64_t modulus) {
    if (keys.eccentricity.empty())
        return {};
    std::vector<AnglePoint> points = in_degrees(keys.eccentricity);
    const std::int64_t turn =
        detail::Eccentricity::turn_of(encoder, modulus, keys.modulus.has_value());
    if (turn == 0)
        refuse_eccentricity(encoder.resolution_nm != 0
                                ? "is for a rotary sensor, but the encoder has a resolution_nm; "
                                  "use correction"
                                : "needs the sensor's angle; give the encoder a counts_per_turn "
                                  "that divides the modulus");
    const double counts_a_degree = static_cast<double>(turn) / 360;
    for (AnglePoint& point : points)
        point = {point.at * counts_a_degree, point.add * counts_a_degree};
    return {std::move(points), turn};
}

} // namespace ssimod::axis
