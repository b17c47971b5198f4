// SPDX-License-Identifier: MIT
// Holds the positions of the driver, the axis and the bus against those that the encoder took.
#pragma once

#include "controllers/soak/findings.hpp"

#include <ranges>

namespace ssimod::guest {

/// Of the daemon, by default. It may notice silence a quarter of its timeout late.
constexpr std::int64_t ride_through_ticks = 3;
constexpr std::int64_t silence_timeout_ns = 125'000'000;

class PositionJudge final {
public:
    PositionJudge(const Plan& plan, const Record& record, Findings& findings)
        : plan_(plan), record_(record), findings_(findings),
          latches_(record.wire, WireEvent::latch) {
        judge_driver();
        find_blind_spans();
        judge_axis();
        judge_bus();
    }

    [[nodiscard]] std::int64_t set_up_ns() const { return set_up_ns_; }

    /// How long a sample may take to reach a program, from its tick.
    [[nodiscard]] std::int64_t delivery_ns() const { return plan_.block_ns + plan_.period_ns; }

    [[nodiscard]] auto scans_between(std::int64_t from_ns, std::int64_t to_ns) const {
        return std::ranges::subrange(
            std::ranges::lower_bound(record_.scans, from_ns, {}, &Scan::timestamp),
            std::ranges::upper_bound(record_.scans, to_ns, {}, &Scan::timestamp));
    }

    /// Of the frames that are wrong within the README's limits: their times and positions.
    [[nodiscard]] auto excused_between(std::int64_t from_ns, std::int64_t to_ns) const {
        return std::ranges::subrange(excused_.lower_bound(from_ns), excused_.upper_bound(to_ns));
    }

    /// Frames have been bad for longer than the daemon may ride through.
    [[nodiscard]] bool blind(std::int64_t from_ns, std::int64_t to_ns) const {
        const auto next = blind_spans_.upper_bound(from_ns);
        return next != blind_spans_.begin() && to_ns < std::prev(next)->second;
    }

private:
    [[nodiscard]] bool taken(std::int64_t position, std::int64_t from_ns,
                             std::int64_t to_ns) const {
        const auto latches = latches_.between(from_ns, to_ns);
        return std::ranges::find(latches, position, &WireEvent::value) != latches.end();
    }

    /// The encoder's frame nearest to the stamp had one other bit, in a format with no check.
    [[nodiscard]] bool has_a_flipped_bit(const Scan& scan) const {
        const std::int64_t reach_ns =
            scan.has(Status::time_in_doubt) ? most_in_doubt_ns : plan_.period_ns / 2;
        const auto flips = [&](std::int64_t time_ns) {
            return findings_.stretch_at(time_ns).fault.starts_with("bit-flip");
        };
        if (plan_.format.kind != SoakFormat::plain ||
            !(flips(scan.timestamp - reach_ns) || flips(scan.timestamp + reach_ns)))
            return false;
        const auto near = latches_.between(scan.timestamp - reach_ns, scan.timestamp + reach_ns);
        const auto one_bit_off = [&](const WireEvent& latch) {
            return std::has_single_bit(plan_.format.field(latch.value) ^
                                       plan_.format.field(scan.position));
        };
        const auto early = early_by(scan, latches_);
        return (!early || *early < -most_late_ns || *early > most_early_ns) &&
               std::ranges::any_of(near, one_bit_off);
    }

    /// The campaign's judge has the word on all but flipped bits.
    void judge_driver() {
        const bool pauses_lose_bits =
            plan_.format.kind == SoakFormat::plain &&
            2.0 * plan_.board.number("cable_delay_ns") * plan_.board.number("clock_frequency") >
                1e9;
        std::vector<Scan> scans;
        std::uint32_t next = record_.scans.at(0).sequence;
        std::int64_t last_ns = record_.end_ns;
        for (const Scan& scan : scans_between(0, record_.end_ns)) {
            findings_.count_at(scan.timestamp, "frames");
            for (; next != scan.sequence; ++next)
                findings_.count_at(scan.timestamp - (scan.sequence - next) * plan_.period_ns,
                                   "driver-withheld");
            ++next;
            last_ns = scan.timestamp;
            if (scan.faults() != 0) {
                findings_.count_at(scan.timestamp, "driver-withheld");
            } else if (has_a_flipped_bit(scan)) {
                excuse(scan, "driver-flipped");
            } else if (early_by(scan, latches_)) {
                scans.push_back(scan);
            } else if (pauses_lose_bits && judge({scan}, record_.wire, 1, true).long_cable != 0) {
                excuse(scan, "driver-long-cable");
            } else {
                findings_.fail("driver-wrong", scan.timestamp, describe(scan));
            }
        }
        for (std::int64_t time_ns = last_ns + plan_.period_ns; time_ns < record_.end_ns;
             time_ns += plan_.period_ns)
            findings_.count_at(time_ns, "driver-withheld");
        const Verdict verdict = judge(scans, record_.wire, std::ssize(scans), pauses_lose_bits);
        set_up_ns_ = verdict.set_up_ns;
        findings_.count("driver-good", verdict.good - verdict.mistimed);
        findings_.count("driver-in-doubt", verdict.doubted);
        for (const auto& [sequence, early_ns] : verdict.mistimed_scans) {
            const Scan& scan = *std::ranges::lower_bound(scans, sequence, {}, &Scan::sequence);
            findings_.fail("driver-mistimed", scan.timestamp,
                           fmt::format("{}, and is {} ns early, with a set-up of {}",
                                       describe(scan), early_ns, set_up_ns_));
        }
    }

    void excuse(const Scan& scan, const std::string& limit) {
        findings_.count(limit);
        excused_.emplace(scan.timestamp, scan.position);
    }

    [[nodiscard]] std::string describe(const Scan& scan) const {
        const auto near = latches_.between(scan.timestamp - most_late_ns, INT64_MAX);
        return fmt::format("scan {} has {:#x} for {:#x}, status {:#x}", scan.sequence,
                           scan.position, near.empty() ? 0 : near.front().value, scan.status);
    }

    /// A slowed clock makes a block up to three times as long, and a held CPU delays the daemon.
    void find_blind_spans() {
        const std::int64_t notice_ns = 3 * delivery_ns() + most_in_doubt_ns;
        std::int64_t good_ns = 0;
        std::int64_t from_ns = INT64_MAX;
        for (const Scan& scan : record_.scans) {
            if (scan.faults() == 0) {
                if (from_ns < scan.timestamp)
                    blind_spans_.emplace(from_ns, scan.timestamp);
                from_ns = INT64_MAX;
                good_ns = scan.timestamp;
            } else if (from_ns == INT64_MAX &&
                       scan.timestamp - good_ns > (ride_through_ticks + 1) * plan_.period_ns) {
                from_ns = scan.timestamp + notice_ns;
            }
        }
    }

    void judge_axis() {
        for (const auto& [sample, value, problem] : record_.axis) {
            const std::int64_t time_ns = sample.time.time_since_epoch().count();
            if (time_ns > record_.end_ns)
                break;
            findings_.count("axis-readings");
            const auto same = scans_between(time_ns, time_ns);
            if (same.empty() || same.front().position != sample.position.value_or(no_position))
                findings_.fail("readers-differ", time_ns, "the buffer has no such scan");
            const bool excused = excused_.contains(time_ns);
            if (!value) {
                if (sample.position && !excused)
                    findings_.count_at(time_ns, "axis-withheld");
            } else if (excused && std::llround(*value) == sample.position) {
                findings_.count("axis-passed-on");
            } else if (!taken(std::llround(*value), time_ns - most_late_ns - most_in_doubt_ns,
                              time_ns + most_early_ns + set_up_ns_ + most_in_doubt_ns) ||
                       std::llround(*value) != sample.position) {
                findings_.fail("axis-wrong", time_ns, fmt::format("it is at {}", *value));
            }
        }
    }

    [[nodiscard]] std::int64_t oldest_ns() const {
        return (ride_through_ticks + 1) * plan_.period_ns + delivery_ns();
    }

    void judge_bus() {
        for (const auto& [asked_ns, answered_ns, position, reason] : record_.bus) {
            if (asked_ns > record_.end_ns)
                break;
            findings_.count_at(asked_ns, "bus-readings");
            const bool quiet = findings_.quiet(asked_ns) && findings_.quiet(answered_ns);
            if (!position) {
                findings_.count("bus-withheld");
                if (quiet)
                    findings_.fail("bus-withheld", asked_ns, fmt::format("reason {}", reason));
            } else if (blind(asked_ns, answered_ns)) {
                findings_.fail("bus-overdue", asked_ns,
                               "a position, long after the last good frame");
            } else if (!taken(*position, asked_ns - oldest_ns(), answered_ns)) {
                judge_old_or_wrong(*position, asked_ns, answered_ns, quiet);
            }
        }
    }

    /// While the driver sends nothing, the daemon may keep its position until its timeout.
    void judge_old_or_wrong(std::int64_t position, std::int64_t asked_ns, std::int64_t answered_ns,
                            bool quiet) {
        const std::int64_t from_ns = asked_ns - silence_timeout_ns;
        const auto excused = excused_between(from_ns, answered_ns) | std::views::values;
        if (std::ranges::find(excused, position) != excused.end())
            findings_.count("bus-passed-on");
        else if (!taken(position, from_ns, answered_ns))
            findings_.fail("bus-wrong", asked_ns, fmt::format("it is at {}", position));
        else if (scans_between(asked_ns - oldest_ns(), asked_ns - delivery_ns()).empty())
            findings_.count_at(asked_ns, "bus-in-silence");
        else if (quiet)
            findings_.fail("bus-old", asked_ns, fmt::format("it is still at {}", position));
    }

    const Plan& plan_;
    const Record& record_;
    Findings& findings_;
    Events latches_;
    std::map<std::int64_t, std::int64_t> excused_;
    std::map<std::int64_t, std::int64_t> blind_spans_;
    std::int64_t set_up_ns_ = 0;
};

} // namespace ssimod::guest
