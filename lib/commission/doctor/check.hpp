// SPDX-License-Identifier: MIT
// What the parts of a diagnosis share.
#pragma once

#include "commission/cause.hpp"
#include "commission/doctor/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>

namespace ssimod::commission {

// Each of these adds to `findings`.

/// The wire, the clock and the pause. False if the frames cannot be judged on such a line.
[[nodiscard]] bool check_line(const Examination& examination, std::vector<Finding>& findings);
/// Their length, code, checks and flags.
void check_frames(const Examination& examination, std::vector<Finding>& findings);
/// Whether the second word of BiSS Safety is taken for a missing stop bit.
[[nodiscard]] bool second_word_spoils_frames(const Examination& examination);

[[nodiscard]] inline std::string share(std::uint64_t part, std::uint64_t whole,
                                       std::string_view things = "frames") {
    return fmt::format("{} of {} {}", part, whole, things);
}

/// What the host causes is bearable now and then, since it is always marked.
[[nodiscard]] inline Severity by_rate(std::uint64_t part, std::uint64_t whole) noexcept {
    return 100 * part >= whole ? Severity::fault : Severity::warning;
}

[[nodiscard]] inline bool nearly_all(std::size_t part, const Trial& trial) noexcept {
    return part > 0 && 10 * part >= 9 * (trial.size() - trial.count(Status::stall | Status::bus));
}

class Check {
public:
    Check(const Examination& examination, std::vector<Finding>& findings)
        : examination_(examination), usual_(examination.usual), settings_(usual_.settings),
          experiments_(examination.experiments ? &*examination.experiments : nullptr),
          findings_(findings) {}

protected:
    void add(std::string_view check, Severity severity, std::string_view cause,
             std::string_view detail, std::string_view remedy = {}) {
        findings_.push_back({std::string(check), severity, std::string(cause), std::string(detail),
                             std::string(remedy)});
    }

    bool fault(std::string_view check, std::string_view cause, std::string_view detail,
               std::string_view remedy) {
        add(check, Severity::fault, cause, detail, remedy);
        return true;
    }

    /// The cause in its own words, and then `evidence`.
    bool fault(std::string_view check, const Cause& cause, std::string_view evidence) {
        return fault(check, cause.id, fmt::format("{}{}", cause.detail, evidence), cause.remedy);
    }

    [[nodiscard]] std::string in_frames(std::uint64_t count) const {
        return " in " + share(count, all_frames());
    }

    [[nodiscard]] std::uint64_t all_frames() const noexcept {
        return examination_.counted ? examination_.counted->frames : usual_.size();
    }

    [[nodiscard]] std::uint64_t frames_with(std::uint32_t mask) const noexcept {
        if (!examination_.counted)
            return usual_.count(mask);
        std::uint64_t sum = 0;
        for (const auto& [bit, count] : examination_.counted->by_status_bit)
            sum += (bit & mask) != 0 ? count : 0;
        return std::min(sum, all_frames());
    }

    /// Whether frames at the trials' clock can be believed.
    [[nodiscard]] bool gentle_clock_works() const {
        return experiments_ != nullptr &&
               !experiments_->overlong.capture().restarts_at_each_byte() &&
               2 * experiments_->gentle.count(Status::stall) < experiments_->gentle.size();
    }

    const Examination& examination_;
    const Trial& usual_;
    const Settings& settings_;
    const Experiments* experiments_;
    std::vector<Finding>& findings_;
};

} // namespace ssimod::commission
