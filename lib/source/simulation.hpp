// SPDX-License-Identifier: MIT
// The encoder behind a sim: source. The time is an argument.
#pragma once

#include "source/spec.hpp"

#include <ssimod/sample.hpp>

#include <cstdint>
#include <optional>

namespace ssimod::source {

class Simulation final {
public:
    /// Like the driver's buffer, it keeps about this much for a reader that is late.
    static constexpr Duration backlog = std::chrono::seconds(1);

    Simulation(const SimSpec& spec, Time now) noexcept;

    /// The oldest sample that has been taken by `now` and not yet given out.
    [[nodiscard]] std::optional<Sample> next(Time now) noexcept;
    /// When the next `count` samples will all have been taken.
    [[nodiscard]] Time ready_at(std::uint64_t count) const noexcept;

    /// The motion and the sequence go on; samples that were not read count as lost.
    void configure(const Settings& settings, Time now) noexcept;
    [[nodiscard]] const Settings& settings() const noexcept { return spec_.settings; }

private:
    [[nodiscard]] Time time_of(std::uint64_t tick) const noexcept;
    void skip_to(Time time) noexcept;

    SimSpec spec_;
    Time motion_start_;
    Time first_tick_;
    std::uint64_t tick_ = 0;
    std::uint64_t sequence_ = 0;
    std::uint64_t lost_ = 0;
};

} // namespace ssimod::source
