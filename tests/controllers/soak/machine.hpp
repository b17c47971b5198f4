// SPDX-License-Identifier: MIT
// The machine of the soak: its motion, which the simulated encoder is given ahead of time.
#pragma once

#include "controllers/controller.hpp"
#include "unit/motion/healthy_machines.hpp"

#include <fstream>

namespace ssimod::guest {

inline double seconds(std::int64_t ns) {
    return static_cast<double>(ns) / 1e9;
}

/// A shaft's log in CSV, with seconds and radians at an even rate. It is smoothed by a cubic
/// B-spline, and played forwards and backwards in turn.
inline test::Move logged_move(const std::string& file) {
    std::ifstream text(file);
    text.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
    std::vector<double> turns;
    double end = 0;
    for (std::string line; std::getline(text, line);) {
        end = std::stod(line);
        turns.push_back(std::stod(line.substr(line.find(',') + 1)) / (2 * std::numbers::pi));
    }
    if (turns.size() < 2)
        throw std::invalid_argument(file + " needs a heading, and rows of seconds and radians");
    return [=, last = std::ssize(turns) - 1](double time) {
        double row = 0;
        const double x = std::modf(time / end * static_cast<double>(last), &row);
        const double y = 1 - x;
        double sum = 0;
        std::int64_t next = std::llround(row) - 1;
        for (const double weight :
             {y * y * y, 4 - 3 * x * x * (1 + y), 4 - 3 * y * y * (1 + x), x * x * x})
            sum += weight * turns.at(last - std::abs(std::abs(next++) % (2 * last) - last));
        return test::Truth{sum / 6};
    };
}

/// Positions in counts, which do not roll over. module/track.c has the same step and unit.
class Track final {
public:
    static constexpr std::int64_t step_ns = 25'000;

    struct Speeds {
        double least;
        double most;
    };

    Track(const test::Move& move, double counts_in_a_unit, double first, std::int64_t length_ns)
        : points_(static_cast<std::size_t>(length_ns / step_ns)) {
        for (std::int64_t time_ns = 0; std::int64_t& point : points_) {
            point = std::llround((first + move(seconds(time_ns)).position * counts_in_a_unit) *
                                 parts_of_a_count);
            time_ns += step_ns;
        }
    }

    /// The machine waits at the first position until start().
    void load(const Controller& controller) const {
        controller.set("track_start_ns", start_ns_);
        std::ofstream file(controller.path / "track", std::ios::binary);
        file.exceptions(std::ios::failbit | std::ios::badbit);
        file.write(reinterpret_cast<const char*>(points_.data()),
                   std::ssize(points_) * std::streamsize{sizeof(std::int64_t)});
    }

    void start(const Controller& controller, std::int64_t time_ns) {
        start_ns_ = time_ns;
        controller.set("track_start_ns", start_ns_);
    }

    [[nodiscard]] double after(std::int64_t ns) const {
        const std::int64_t since =
            std::clamp<std::int64_t>(ns, 0, (std::ssize(points_) - 1) * step_ns - 1);
        const auto index = static_cast<std::size_t>(since / step_ns);
        return std::lerp(static_cast<double>(points_[index]),
                         static_cast<double>(points_[index + 1]),
                         static_cast<double>(since % step_ns) / step_ns) /
               parts_of_a_count;
    }
    [[nodiscard]] double at(std::int64_t time_ns) const { return after(time_ns - start_ns_); }

    /// In counts a second, with their signs.
    [[nodiscard]] Speeds speeds(std::int64_t from_ns, std::int64_t to_ns) const {
        constexpr std::int64_t span_ns = 10 * step_ns;
        Speeds found{HUGE_VAL, -HUGE_VAL};
        for (std::int64_t time_ns = to_ns; time_ns > from_ns; time_ns -= span_ns) {
            const double speed = (at(time_ns) - at(time_ns - span_ns)) / seconds(span_ns);
            found = {std::min(found.least, speed), std::max(found.most, speed)};
        }
        return found;
    }

private:
    static constexpr double parts_of_a_count = 256;

    std::vector<std::int64_t> points_;
    std::int64_t start_ns_ = INT64_MAX;
};

} // namespace ssimod::guest
