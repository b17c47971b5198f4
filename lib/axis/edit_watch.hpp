// SPDX-License-Identifier: MIT
// Notices that an axis's file no longer says what a running program has read.
#pragma once

#include "axis/file.hpp"
#include "axis/file_watch.hpp"

#include <ssimod/error.hpp>

#include <atomic>
#include <optional>

namespace ssimod::axis {

class EditWatch final {
public:
    explicit EditWatch(const AxisDefinition& axis)
        : path_(definition_path(axis.name, axis.directory)),
          own_{.source = axis.source, .keys = axis.keys}, first_(read()) {
        look();
    }

    void look() {
        if (path_.empty() || !watch_.due(path_))
            return;
        const auto found = read();
        differs_ = found && found != own_;
        edited_ = first_ && found != first_ && found != own_;
    }

    /// Any thread. A program may have an axis of its own with the name of a file's.
    [[nodiscard]] bool differs() const noexcept { return differs_; }
    [[nodiscard]] bool edited() const noexcept { return edited_; }

private:
    [[nodiscard]] std::optional<AxisDefinition> read() const {
        try {
            return read_file(path_);
        } catch (const Error&) {
            return std::nullopt;
        }
    }

    std::string path_;
    AxisDefinition own_;
    std::optional<AxisDefinition> first_;
    FileWatch watch_;
    std::atomic<bool> differs_ = false;
    std::atomic<bool> edited_ = false;
};

} // namespace ssimod::axis
