// SPDX-License-Identifier: MIT
/// \file
/// One frame from an encoder, good or bad.
#pragma once

#include <ssimod/status.hpp>
#include <ssimod/time.hpp>

#include <cstdint>
#include <optional>

namespace ssimod {

struct Sample {
    /// The frame's first clock edge, at which the encoder froze its position.
    Time time{};
    /// In counts. Empty exactly when the status is faulty.
    std::optional<std::int64_t> position{};
    Status status{};
    /// The data bits as received.
    std::uint64_t frame = 0;
    /// Rises by one for each sample taken or lost.
    std::uint64_t sequence = 0;
    /// How many samples were lost between the previous one and this.
    std::uint64_t lost = 0;
    /// Set exactly when the status has Status::latch: the time of the edge that asked for this
    /// frame. It is before `time`, by the debounce time and the wait for the wire.
    std::optional<Time> latch_time{};

    friend bool operator==(const Sample&, const Sample&) = default;
};

} // namespace ssimod
