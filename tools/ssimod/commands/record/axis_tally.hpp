// SPDX-License-Identifier: MIT
// What the user is told of an axis when a recording ends.
#pragma once

#include "cli/samples/follower.hpp"

#include <cstdint>
#include <map>
#include <string>

namespace ssimod::cli::record {

class AxisTally final {
public:
    /// Both outlive it.
    AxisTally(const AxisDefinition& axis, const AxisFollower& follower);

    /// For each row whose frame was good.
    void add(const Followed& followed);

    [[nodiscard]] bool has_values() const noexcept { return lowest_ <= highest_; }
    /// "from 0.000 to 250.500 mm"
    [[nodiscard]] std::string range() const;
    /// Each after a line end and `prefix`.
    [[nodiscard]] std::string remarks(const std::string& prefix) const;

private:
    const AxisDefinition* axis_;
    const AxisFollower* follower_;
    std::optional<Reference> first_reference_;
    std::int64_t lowest_ = INT64_MAX;
    std::int64_t highest_ = INT64_MIN;
    std::map<Axis::Problem, std::uint64_t> without_value_;
    bool unreferenced_ = false;
    bool turns_assumed_ = false;
};

} // namespace ssimod::cli::record
