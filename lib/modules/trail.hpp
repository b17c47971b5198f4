// SPDX-License-Identifier: MIT
// Where a sensor was and will be, for a module that knows the width of its word and no more.
#pragma once

#include <ssimod/history.hpp>
#include <ssimod/sample.hpp>
#include <ssimod/time.hpp>
#include <ssimod/tracker.hpp>
#include <ssimod/unwrapper.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>

namespace ssimod::modules {

class Trail final {
public:
    enum class Step {
        refused,   ///< the sample has no position that fits the word
        first,     ///< the way from the last good sample, if there was one, is unknown
        continued, ///< total() follows on from the last
    };

    explicit Trail(std::size_t history);

    /// Forgets all samples. The word rolls over at `modulus`, which is from 2 to 2^32.
    void start(std::int64_t modulus) noexcept;
    /// Samples are missing from here on.
    void interrupt() noexcept { interrupted_ = true; }

    /// Give it every sample, with the counts that it stands for if it is good.
    Step update(const Sample& sample, std::optional<std::int64_t> counts) noexcept;

    /// Of the newest good sample.
    [[nodiscard]] Time time() const noexcept { return time_; }
    [[nodiscard]] std::int64_t counts() const noexcept { return counts_; }
    [[nodiscard]] std::int64_t total() const noexcept { return total_; }
    /// The counts at the latch edge that asked for that sample; its own if they cannot be told.
    [[nodiscard]] std::int64_t counts_at_edge() const noexcept { return counts_at_edge_; }

    /// Whether counts_at() has a velocity to go by.
    [[nodiscard]] bool tracking() const noexcept { return tracker_.motion().has_value(); }
    /// A prediction runs on past the ends of the word, since a linear sensor does not roll over.
    /// Empty if the sensor moves and `when` is further than `reach` from the newest sample.
    [[nodiscard]] std::optional<std::int64_t> counts_at(Time when, Duration reach) const noexcept;

private:
    [[nodiscard]] std::optional<std::int64_t> recorded(Time when) const noexcept;
    [[nodiscard]] std::int64_t at_edge(Time edge) const noexcept;

    Unwrapper unwrapper_;
    History history_;
    Tracker tracker_;
    std::int64_t modulus_ = 2;
    std::optional<Time> since_; // the history before this is of another run
    Time time_{};
    std::int64_t counts_ = 0;
    std::int64_t total_ = 0;
    std::int64_t counts_at_edge_ = 0;
    bool interrupted_ = false;
};

/// The position of a sample that is good in every respect.
[[nodiscard]] inline std::optional<std::int64_t> good_position(const Sample& sample) noexcept {
    return sample.status.faulty() ? std::nullopt : sample.position;
}

/// Whether the sample was asked for by an edge of a kind that is wanted.
[[nodiscard]] inline bool latched_by(const Sample& sample, bool rising, bool falling) noexcept {
    return sample.status.has(Status::latch) &&
           (sample.status.has(Status::latch_rising) ? rising : falling);
}

} // namespace ssimod::modules
