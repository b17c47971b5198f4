// SPDX-License-Identifier: MIT
/// \file
/// Positions at past instants.
#pragma once

#include <ssimod/export.hpp>
#include <ssimod/time.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

namespace ssimod {

/// The newest samples, joined by straight lines. One thread at a time.
class SSIMOD_API History final {
public:
    /// Keeps `capacity` samples, 2 to 2^24. It never interpolates with more doubt than midway
    /// between two samples `max_gap` apart. Throws Error (invalid).
    History(std::size_t capacity, Duration max_gap);
    History(History&&) noexcept;
    History& operator=(History&&) noexcept;
    ~History();

    /// Takes an unwrapped position. A time before the newest forgets all earlier samples.
    void update(Time time, std::int64_t position) noexcept;

    /// To the nearest integer. Empty outside the samples kept, and deep in a gap.
    [[nodiscard]] std::optional<std::int64_t> at(Time when) const noexcept;

private:
    struct Impl;
    std::unique_ptr<Impl> impl_;
};

} // namespace ssimod
