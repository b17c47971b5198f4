// SPDX-License-Identifier: MIT
// The recording that replay and plot are given, with the positions that their options ask for.
#pragma once

#include "cli/samples/follower.hpp"

#include <ssimod/recording.hpp>

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace ssimod::cli {

struct OpenLog {
    /// The first operand is the file, or an axis whose source is one. Throws Error.
    explicit OpenLog(const Arguments& arguments);

    /// Then it is for a TableLog, and not a FollowedLog.
    [[nodiscard]] bool is_table() const noexcept;

    std::string path;
    RecordingReader reader;
};

/// Everything here throws Error.
class FollowedLog final {
public:
    [[nodiscard]] static std::vector<Option> options();

    FollowedLog(const Arguments& arguments, OpenLog log);

    [[nodiscard]] std::optional<Sample> read() { return reader_.read(); }
    /// Give it each sample in turn. It tells the user of the first that is in doubt for each
    /// reason.
    [[nodiscard]] Followed follow(const Sample& sample);

    [[nodiscard]] const std::optional<RecordingClock>& clock() const noexcept {
        return reader_.clock();
    }
    [[nodiscard]] std::optional<Unit> unit() const { return follower_->unit(); }

private:
    std::optional<AxisDefinition> axis_;
    std::string path_;
    RecordingReader reader_;
    std::unique_ptr<Follower> follower_;
    bool turns_assumed_ = false;
    bool told_of_gap_ = false;
    std::set<std::string> told_; ///< the reasons for no position
};

} // namespace ssimod::cli
