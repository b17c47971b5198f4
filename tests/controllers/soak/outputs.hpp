// SPDX-License-Identifier: MIT
// Holds the outputs' levels against where the machine really was.
#pragma once

#include "controllers/soak/positions.hpp"

namespace ssimod::guest {

class OutputJudge final {
public:
    OutputJudge(const Plan& plan, const Record& record, const PositionJudge& positions,
                Findings& findings)
        : plan_(plan), positions_(positions), findings_(findings) {
        std::array<TrueEdge, Plan::outputs> last{};
        for (unsigned line = 0; line < Plan::outputs; ++line)
            last.at(line) = {record.stretches.front().from_ns, line};
        for (const TrueEdge& edge : record.edges) {
            if (edge.time_ns > record.end_ns)
                break;
            findings.count_at(edge.time_ns, "switchings");
            judge_level(std::exchange(last.at(edge.line), edge), edge.time_ns);
            judge_way(edge);
        }
        for (const TrueEdge& edge : last)
            judge_level(edge, record.end_ns);
    }

private:
    /// On by a frame that is wrong within the README's limits.
    static constexpr const char* misled = "output-misled";
    static constexpr std::int64_t output_timeout_ns = 20'000'000;
    /// The longer of the velocity's two time constants.
    static constexpr std::int64_t velocity_settles_ns = 30'000'000;

    /// How far the machine is from where the output has this level, in counts. For `off` that
    /// holds because only the steady output has several cams, and they leave no gap.
    [[nodiscard]] double distance(unsigned line, bool level, double position) const {
        if (line == Plan::steady_output)
            return level ? 0 : HUGE_VAL;
        const CamWindow& cam = *std::ranges::find(plan_.cams, line, &CamWindow::output);
        double from_middle = position - static_cast<double>(cam.on + cam.off) / 2;
        if (plan_.scale.rotary)
            from_middle = std::remainder(from_middle, plan_.scale.counts);
        const double outside = std::abs(from_middle) - static_cast<double>(cam.off - cam.on) / 2;
        return std::max(level ? outside : -outside, 0.0);
    }

    /// How far ahead of its newest good sample the owner may have to predict.
    [[nodiscard]] std::int64_t horizon_ns(bool quiet) const {
        return 2 * update_ns() +
               (quiet ? ride_through_ticks * plan_.period_ns + positions_.delivery_ns()
                      : output_timeout_ns);
    }
    [[nodiscard]] std::int64_t update_ns() const { return std::int64_t{1000} * plan_.update_us; }

    /// The hysteresis and two counts, the way that the machine covers in a stamp's promised error,
    /// and what its change of speed can add to a prediction.
    [[nodiscard]] double tolerance(std::int64_t time_ns, bool quiet) const {
        const std::int64_t from_ns = time_ns - horizon_ns(quiet) - velocity_settles_ns;
        const auto [least, most] = plan_.track.speeds(from_ns, time_ns);
        const bool doubted =
            std::ranges::any_of(positions_.scans_between(from_ns, time_ns),
                                [](const Scan& scan) { return scan.has(Status::time_in_doubt); });
        const std::int64_t stamp_ns =
            most_early_ns + positions_.set_up_ns() + update_ns() + (doubted ? most_in_doubt_ns : 0);
        const double deviation = std::sqrt(plan_.noise * (plan_.noise + 1) / 3.0);
        return 3 + 6 * deviation + 2 + std::max(-least, most) * seconds(stamp_ns) +
               (most - least) * seconds(horizon_ns(quiet));
    }

    /// The name of what is wrong with this level, if anything. Under faults it may always be off.
    [[nodiscard]] std::string_view fault_of(const TrueEdge& edge, std::int64_t time_ns) const {
        if (edge.level && positions_.blind(time_ns, time_ns))
            return "output-overdue";
        const bool quiet = findings_.quiet(time_ns);
        const double off_by = distance(edge.line, edge.level, plan_.track.at(time_ns));
        if (off_by == 0 || (!quiet && !edge.level) || off_by <= tolerance(time_ns, quiet))
            return {};
        if (quiet)
            return "output-false";
        const std::int64_t from_ns = time_ns - output_timeout_ns - velocity_settles_ns;
        return positions_.excused_between(from_ns, time_ns).empty() ? "output-false-on" : misled;
    }

    /// At each tick, from its edge until the next. A fault that lasts counts once.
    void judge_level(const TrueEdge& edge, std::int64_t until_ns) {
        std::string_view last;
        for (std::int64_t tick_ns = edge.time_ns; tick_ns < until_ns + plan_.period_ns;
             tick_ns += plan_.period_ns) {
            const std::int64_t time_ns = std::min(tick_ns, until_ns);
            const std::string_view fault = fault_of(edge, time_ns);
            if (std::exchange(last, fault) == fault || fault.empty())
                continue;
            if (fault == misled)
                findings_.count(misled);
            else
                findings_.fail(std::string(fault), time_ns, describe(edge, time_ns));
        }
    }

    [[nodiscard]] std::string describe(const TrueEdge& edge, std::int64_t time_ns) const {
        return fmt::format("output {} has been {} for {} us, and is off by {:.1f} counts of {:.1f}",
                           edge.line, edge.level ? "high" : "low", (time_ns - edge.time_ns) / 1000,
                           distance(edge.line, edge.level, plan_.track.at(time_ns)),
                           tolerance(time_ns, findings_.quiet(time_ns)));
    }

    /// While the machine keeps going, no output switches back, even within the tolerance.
    void judge_way(const TrueEdge& edge) {
        if (edge.line == Plan::steady_output || !findings_.quiet(edge.time_ns))
            return;
        const std::int64_t span_ns = 2 * horizon_ns(true);
        const auto [least, most] =
            plan_.track.speeds(edge.time_ns - span_ns, edge.time_ns + span_ns);
        const double reach = tolerance(edge.time_ns, true);
        const CamWindow& cam = *std::ranges::find(plan_.cams, edge.line, &CamWindow::output);
        const double width = static_cast<double>(cam.off - cam.on);
        const double narrowest =
            plan_.scale.rotary ? std::min(width, plan_.scale.counts - width) : width;
        const double slowest = std::max(least, -most);
        if (2 * slowest <= std::max(-least, most) || slowest * seconds(span_ns) < reach ||
            narrowest < 2 * reach)
            return;
        findings_.count("switchings-at-speed");
        const double ahead = plan_.track.at(edge.time_ns) + std::copysign(reach, most);
        if (distance(edge.line, edge.level, ahead) != 0)
            findings_.fail("output-chatter", edge.time_ns, fmt::format("output {}", edge.line));
    }

    const Plan& plan_;
    const PositionJudge& positions_;
    Findings& findings_;
};

} // namespace ssimod::guest
