// SPDX-License-Identifier: MIT
// Keeps one source open, in the format its device wants, and tells the device when it is not.
#pragma once

#include "fieldbus/core/device.hpp"
#include "fieldbus/core/log.hpp"
#include "fieldbus/core/waits.hpp"
#include "fieldbus/server/frame_log.hpp"
#include "fieldbus/server/link.hpp"
#include "fieldbus/server/readouts.hpp"

#include <atomic>
#include <functional>
#include <future>
#include <optional>
#include <string>

namespace ssimod::server {

/// Opening, configuring and closing can block, so for those the source is lent to a worker.
/// Everything else happens on the loop, which must run no handler once the channel is destroyed.
class Channel final {
public:
    /// `on_news` runs on the loop after the device was told something outside drain().
    /// `axis` goes with ChannelConfig::axis. `feed` gets every sample that the device gets.
    Channel(std::size_t index, ChannelConfig config, asio::io_context& loop, core::Workers& workers,
            core::Device& device, core::Log& log, std::function<void()> on_news,
            core::ServedAxis* axis = nullptr, web::Feed* feed = nullptr);
    Channel(const Channel&) = delete;
    Channel& operator=(const Channel&) = delete;
    ~Channel() { close(); }

    /// Hands the device the samples that have arrived.
    void drain() noexcept;
    /// Its axis is compared with that of `second`, which is therefore drained first.
    void drain_after(Channel& second) noexcept { second_ = &second; }

    /// Starts to reconfigure the source if the device now wants another format.
    void follow_format() noexcept;

    /// Whether the device has had a sample, or been told why not.
    [[nodiscard]] bool settled() const noexcept { return health_ != Health::unknown; }

    /// Whether it has settled, and its axis is no longer starting.
    [[nodiscard]] bool ready() const noexcept { return settled() && !readouts_.starting(); }

    /// Why the very first attempt to open the source shows that it can never work.
    [[nodiscard]] const std::optional<Error>& hopeless() const noexcept { return hopeless_; }

    [[nodiscard]] web::SourceState state() const;

    /// Tells the device that there is no source, unless it knows.
    void report_lost(const std::string& cause) noexcept;

    /// Once the loop has stopped: closes the source, and puts the encoder's settings back.
    void close() noexcept;
    /// Then: returns when the axis's state is durable. Throws Error.
    void flush();

private:
    enum class Health { unknown, sampling, lost, refused };

    void drain_own() noexcept;
    void connect() noexcept;
    void disconnect(const std::string& cause, bool for_good) noexcept;
    void lend(std::function<void()> work) noexcept;
    void take_back();
    void start_reading();
    void report_refused(const Error& error);
    [[nodiscard]] WantedFormat wanted_format() const noexcept {
        return {device_.wanted_format(index_), device_.awaits_setup(index_)};
    }
    void on_readable();
    void await_samples();
    void deliver(Sample sample) noexcept;
    [[nodiscard]] bool ride_is_overdue() const noexcept;
    void end_ride() noexcept;
    void check_silence();
    void check_position();
    [[nodiscard]] bool open() const noexcept { return !lent_ && link_.source; }

    std::size_t index_;
    ChannelConfig config_;
    std::string name_;
    asio::io_context& loop_;
    core::Workers& workers_;
    core::Device& device_;
    core::Log& log_;
    std::function<void()> on_news_;
    Channel* second_ = nullptr;
    FrameLog frame_log_;
    Readouts readouts_;
    core::ServedAxis* axis_;
    core::RideThrough ride_through_;
    Sample ridden_;               ///< the newest that was kept back
    std::uint64_t kept_back_ = 0; ///< samples that the device has yet to hear were lost
    std::uint64_t dropped_ = 0;   ///< samples that nobody was given
    std::uint64_t losses_ = 0;

    Link link_; ///< belongs to a worker while it is lent
    bool lent_ = false;
    bool refused_ = false;
    bool behind_ = false; ///< old samples are dropped, lest they pass as current
    bool finished_ = false;
    bool polled_ = false; ///< by the checks for silence, and not woken by each sample
    Health health_ = Health::unknown;
    std::string cause_;
    std::optional<Error> hopeless_;
    Duration timeout_;
    unsigned silent_checks_ = 0;
    unsigned checks_without_position_ = 0;

    core::ReadWait readable_;
    core::Timer silence_timer_;
    core::Timer retry_timer_;
    std::future<void> work_;
    std::atomic<bool> closed_ = false;
};

} // namespace ssimod::server
