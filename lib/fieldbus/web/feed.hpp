// SPDX-License-Identifier: MIT
// From the loop to the page's thread. The loop never waits for that thread.
#pragma once

#include "fieldbus/core/bus.hpp"
#include "fieldbus/core/served_axis.hpp"

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

namespace ssimod::web {

/// What a channel's samples are taken with, and shown in.
struct Format {
    Settings settings{};
    Unit unit{};
    std::optional<AxisDefinition> axis{};

    friend bool operator==(const Format&, const Format&) = default;
};

struct Entry {
    Sample sample{};
    std::optional<std::int64_t> position{}; ///< in steps of the unit
    std::optional<float> velocity{};        ///< in steps a second
    /// With a position too, that is an earlier sample's, and this one is ridden through.
    Axis::Problem trouble = Axis::Problem::none;
    std::optional<Reference> preset{};

    [[nodiscard]] bool good() const noexcept { return position && trouble == Axis::Problem::none; }
    /// An axis that has yet to learn where it is has no position, and no fault either.
    [[nodiscard]] bool faulty() const noexcept {
        return !good() && trouble != Axis::Problem::starting;
    }
};

/// What a user should know of a channel, although it may have a position.
struct Warning {
    std::string_view id;
    std::string detail; ///< with the remedy

    friend bool operator==(const Warning&, const Warning&) = default;
};

struct Cams {
    std::vector<std::string> names{};
    bool has_train = false;
    CamStates states{};
};

struct SourceState {
    std::optional<std::string> lost_because{};
    std::uint64_t losses = 0;
    std::vector<Warning> warnings{};
    std::string failure{}; ///< AxisFollower::failure()
    core::PlcView plc{};
    Cams cams{};
};

/// What changes too seldom to be sent with each sample.
struct Report {
    std::vector<SourceState> sources{};
    std::vector<core::Peer> peers{};
    std::deque<core::KeptRefusal> refusals{};
    std::uint64_t refused = 0; ///< in all
};

class Feed final {
public:
    struct Item {
        std::size_t channel = 0;
        std::shared_ptr<const Format> format;
        Entry entry;
    };

    /// For the loop. What does not fit is counted as lost samples, on the page alone.
    void push(std::size_t channel, const std::shared_ptr<const Format>& format,
              const Entry& entry) noexcept {
        const std::size_t pushed = pushed_.load(std::memory_order_relaxed);
        if (pushed - popped_.load(std::memory_order_acquire) == capacity) {
            dropped_[channel] += entry.sample.lost + 1;
            return;
        }
        Item& item = items_[pushed % capacity];
        item = {channel, format, entry};
        item.entry.sample.lost += std::exchange(dropped_[channel], 0);
        pushed_.store(pushed + 1, std::memory_order_release);
    }

    /// For the loop. A report that would have to wait is left out; the next will do.
    void post(Report report) noexcept {
        if (const std::unique_lock lock(report_mutex_, std::try_to_lock); lock) {
            report_ = std::move(report);
            pushed_before_report_ = pushed_.load(std::memory_order_relaxed);
        }
    }

    /// For the page's thread: gives out the items that are waiting and any new report, in the order
    /// in which they were sent.
    void pop_all(const auto& take_item, const auto& take_report) {
        std::unique_lock lock(report_mutex_);
        auto report = std::exchange(report_, std::nullopt);
        const std::size_t before_report = pushed_before_report_;
        const std::size_t end = pushed_.load(std::memory_order_acquire);
        lock.unlock();
        if (report) {
            pop_until(before_report, take_item);
            take_report(*std::move(report));
        }
        pop_until(end, take_item);
    }

private:
    void pop_until(std::size_t end, const auto& take) {
        for (std::size_t at = popped_.load(std::memory_order_relaxed); at != end; ++at) {
            take(items_[at % capacity]);
            popped_.store(at + 1, std::memory_order_release);
        }
    }

    // A power of two, so that the counters may wrap.
    static constexpr std::size_t capacity = 16384;

    std::vector<Item> items_{capacity};
    std::atomic<std::size_t> pushed_ = 0;
    std::atomic<std::size_t> popped_ = 0;
    std::array<std::uint64_t, core::most_channels> dropped_{};
    std::mutex report_mutex_;
    std::optional<Report> report_;
    std::size_t pushed_before_report_ = 0;
};

} // namespace ssimod::web
