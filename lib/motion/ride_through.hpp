// SPDX-License-Identifier: MIT
// For how long the newest good position stands in for samples that have none.
#pragma once

#include "motion/arithmetic.hpp"
#include "support/stale.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>

namespace ssimod::motion {

class RideThrough final {
public:
    /// Empty is three sampling periods.
    explicit RideThrough(std::optional<Duration> stated = {}) noexcept : stated_(stated) {}

    void set_rate(std::uint32_t sampling_frequency) noexcept {
        const Duration period = period_at(sampling_frequency);
        delivery_ = std::max<Duration>(period, std::chrono::milliseconds(1));
        // The half is for the jitter of the third sample's time.
        longest_ = stated_.value_or(period * 7 / 2);
    }

    void note_good(Time time) noexcept {
        good_ = time;
        riding_ = false;
        weigh(0);
    }
    /// Nothing may stand in until the next good sample.
    void end() noexcept { good_.reset(); }

    /// Whether it stands in for this sample. If not, it stands in for no later one.
    [[nodiscard]] bool covers(Time time) noexcept {
        const Duration age = elapsed(good_.value_or(time), time);
        if (!good_ || longest_ == Duration::zero() || age > longest_ || age < Duration::zero()) {
            end();
            return false;
        }
        riding_ = true;
        ++count_;
        weigh(1);
        return true;
    }

    /// While it stands in: when the last sample that it could cover must have been delivered.
    [[nodiscard]] std::optional<Time> deadline() const noexcept {
        return good_ && riding_ ? std::optional(*good_ + longest_ + delivery_) : std::nullopt;
    }

    /// Of the samples that it stood in for.
    [[nodiscard]] std::uint64_t count() const noexcept { return count_; }
    /// Whether that is so often that the line needs looking at.
    [[nodiscard]] bool frequent() const noexcept { return frequent_; }

private:
    static constexpr double samples_remembered = 1000;
    static constexpr double share_to_warn = 0.01;

    void weigh(double ridden) noexcept {
        share_ += (ridden - share_) / samples_remembered;
        frequent_ = share_ > (frequent_ ? share_to_warn / 2 : share_to_warn);
    }

    std::optional<Duration> stated_;
    Duration longest_{};
    Duration delivery_{};
    std::optional<Time> good_;
    bool riding_ = false;
    std::uint64_t count_ = 0;
    double share_ = 0;
    bool frequent_ = false;
};

} // namespace ssimod::motion
