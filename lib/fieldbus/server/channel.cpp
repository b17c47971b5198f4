// SPDX-License-Identifier: MIT
#include "fieldbus/server/channel.hpp"

#include "source/stream.hpp"

#include <algorithm>
#include <utility>

namespace ssimod::server {
namespace {

using namespace std::chrono_literals;

constexpr Duration reopen_interval = 250ms;
constexpr Duration reopen_after_silence = 2s;
constexpr Duration shortest_default_timeout = 100ms;
constexpr unsigned periods_per_default_timeout = 4;
// Silence is counted in checks, not read off the clock: if the whole machine pauses, the source
// has had no chance to speak.
constexpr unsigned checks_per_timeout = 4;
// A source that is never empty must not starve the bus.
constexpr Duration longest_drain = 20ms;
constexpr unsigned samples_per_clock_reading = 32;

Duration default_timeout(const Settings& settings) {
    return std::max(shortest_default_timeout,
                    period_at(settings.sampling_frequency) * periods_per_default_timeout);
}

/// Whether samples may wait for `interval`, in any source's buffer and without delaying a packet.
bool fits_one_batch(Duration interval, const Settings& settings) {
    constexpr unsigned largest_batch = 64;
    return interval <= shortest_default_timeout / checks_per_timeout &&
           interval * settings.sampling_frequency <= largest_batch * 1s;
}

/// The first call starts the time, so that a short drain reads no clock.
bool out_of_time(std::optional<Time>& deadline) {
    const Time time = core::now();
    if (!deadline)
        deadline = time + longest_drain;
    return time > *deadline;
}

} // namespace

Channel::Channel(std::size_t index, ChannelConfig config, asio::io_context& loop,
                 core::Workers& workers, core::Device& device, core::Log& log,
                 std::function<void()> on_news, core::ServedAxis* axis, web::Feed* feed)
    : index_(index), config_(std::move(config)), name_(config_.prefix(index)), loop_(loop),
      workers_(workers), device_(device), log_(log), on_news_(std::move(on_news)),
      frame_log_(name_, log), readouts_(index, config_, log, axis, feed), axis_(axis),
      // An axis rides through for itself.
      ride_through_(axis == nullptr ? config_.ride_through.value_or(0s) : 0s),
      timeout_(config_.timeout.value_or(shortest_default_timeout)),
      readable_(loop, [this] { on_readable(); }), silence_timer_(loop, [this] { check_silence(); }),
      retry_timer_(loop, [this] { connect(); }) {
    if (config_.switched_off) {
        health_ = Health::lost;
        cause_ = "this simulation is switched off, since --source names a real encoder";
        device_.on_source_lost(index_, core::now());
    } else {
        connect();
    }
    silence_timer_.after(timeout_ / checks_per_timeout);
}

void Channel::connect() noexcept {
    link_.format = wanted_format();
    lend([this] { link_.connect(config_); });
}

void Channel::disconnect(const std::string& cause, bool for_good) noexcept {
    report_lost(cause);
    finished_ = for_good;
    lend([this] { link_.source.reset(); });
}

void Channel::lend(std::function<void()> work) noexcept {
    readable_.forget();
    link_.error.reset();
    lent_ = true;
    readouts_.detach();
    work_ = workers_.run([this, work = std::move(work)] {
        if (closed_)
            return;
        try {
            work();
        } catch (const std::exception& failure) {
            link_.error = Error(Error::Kind::io, failure.what());
            link_.source.reset();
        }
        core::post(loop_, [this] { take_back(); });
    });
}

void Channel::take_back() {
    lent_ = false;
    const std::optional<Error>& error = link_.error;
    refused_ = error && link_.source;
    const bool modules_fault = error && link_.refused && link_.format.request;
    const bool still_wanted = link_.format == wanted_format();
    // With no format from the PLC in play, only the config can be at fault.
    if (error && error->kind() == Error::Kind::invalid && !settled() && !modules_fault)
        hopeless_ = Error(error->kind(), name_ + error->what());

    if (link_.source)
        start_reading();
    else if (!finished_)
        retry_timer_.after(reopen_interval);

    if (hopeless_ && !settled())
        health_ = Health::lost;
    else if ((refused_ || modules_fault) && still_wanted)
        report_refused(*error);
    else if (error && !refused_)
        report_lost(error->what());
    on_news_();
}

void Channel::start_reading() {
    const Settings& settings = link_.source->settings();
    timeout_ = config_.timeout.value_or(default_timeout(settings));
    silent_checks_ = std::min(silent_checks_, checks_per_timeout);
    frame_log_.excuse_next_loss();
    ride_through_.set_rate(settings.sampling_frequency);
    ride_through_.end();
    if (link_.own_format)
        device_.start_from(index_, link_.base);
    if (link_.own_format && device_.awaits_setup(index_) && !settled())
        log_.info(name_ + "the encoder keeps its own format until the PLC sends a set-up");
    readouts_.note_changes(link_.encoder);
    readouts_.attach(link_);
    polled_ = config_.batched && fits_one_batch(timeout_ / checks_per_timeout, settings);
    if (!polled_)
        readable_.watch(link_.source->fd());
    await_samples();
}

void Channel::report_refused(const Error& error) {
    const std::string cause = std::string("cannot take the wanted format: ") + error.what();
    if (health_ != Health::refused || cause != cause_)
        log_.error(name_ + cause);
    health_ = Health::refused;
    cause_ = cause;
    device_.on_format_refused(index_, core::now());
}

void Channel::on_readable() {
    drain();
    await_samples();
    on_news_();
}

void Channel::await_samples() {
    if (open() && !polled_)
        readable_.wait();
}

void Channel::follow_format() noexcept {
    if (!open())
        return;
    const WantedFormat wanted = wanted_format();
    if (wanted == link_.format)
        return;
    if (link_.settings_for(wanted) != link_.source->settings()) {
        connect();
        return;
    }
    link_.format = wanted;
    refused_ = false;
}

void Channel::drain() noexcept {
    if (second_ != nullptr)
        second_->drain_own();
    drain_own();
}

void Channel::drain_own() noexcept {
    follow_format();
    std::optional<Time> deadline;
    Time newest{};
    for (unsigned count = 1; open(); ++count) {
        if (count % samples_per_clock_reading == 0 && out_of_time(deadline)) {
            behind_ = true;
            report_lost("its samples come faster than they can be handled; lower "
                        "sampling_frequency");
            return;
        }
        // Asked first, so that a hold-up just after the read cannot pass for silence.
        const bool overdue = ride_is_overdue();
        const ReadResult result = link_.source->read(Duration::zero());
        if (result.outcome == ReadResult::Outcome::timeout) {
            if (overdue)
                end_ride();
            behind_ = false;
            // A full buffer drops the newest samples, so after a hold-up even its last may be old.
            if (count > source::smallest_buffer && newest < core::now() - timeout_)
                report_lost("the daemon was held up, and has only old samples");
            return;
        }
        newest = link_.source->local_time(result.sample);
        if (result)
            deliver(result.sample);
        else if (result.outcome == ReadResult::Outcome::end)
            disconnect("the recording has ended", true);
        else
            disconnect(link_.source->failure(), false);
    }
}

void Channel::deliver(Sample sample) noexcept {
    silent_checks_ = 0;
    if (refused_ || behind_) {
        dropped_ += sample.lost + 1;
        return;
    }
    if (health_ != Health::sampling) {
        log_.info(name_ + (settled() ? "sampling again" : "sampling"));
        health_ = Health::sampling;
    }
    frame_log_.note(sample);
    sample.lost += std::exchange(dropped_, 0);
    readouts_.take(sample);
    const bool good = sample.position && !sample.status.faulty();
    if (good)
        ride_through_.note_good(sample.time);
    // To the device, a frame that is ridden through is lost. One with a latch edge must not be.
    if (!good && !sample.latch_time && ride_through_.covers(sample.time)) {
        kept_back_ += sample.lost + 1;
        ridden_ = sample;
        return;
    }
    sample.lost += std::exchange(kept_back_, 0);
    device_.on_sample(index_, sample);
    if (good && device_.has_position(index_) &&
        std::exchange(checks_without_position_, 0) > checks_per_timeout)
        device_.on_stale(index_, false);
}

// A bad frame may be followed by no sample at all. Over a network, the next may only be late.
bool Channel::ride_is_overdue() const noexcept {
    const auto deadline = (axis_ != nullptr ? axis_->ride_through() : ride_through_).deadline();
    return deadline && !config_.remote() && core::now() > *deadline;
}

void Channel::end_ride() noexcept {
    if (axis_ != nullptr) {
        axis_->end_ride();
        return;
    }
    ride_through_.end();
    ridden_.lost = std::exchange(kept_back_, 0) - 1;
    device_.on_sample(index_, ridden_);
}

web::SourceState Channel::state() const {
    return {health_ == Health::sampling ? std::nullopt : std::optional(cause_),
            losses_,
            readouts_.warnings(),
            readouts_.failure(),
            device_.plc_view(index_),
            readouts_.cams()};
}

void Channel::report_lost(const std::string& cause) noexcept {
    const bool news = health_ != Health::lost;
    if (news || cause != cause_)
        log_.error(name_ + "lost: " + cause);
    cause_ = cause;
    health_ = Health::lost;
    if (!news)
        return;
    ++losses_;
    ride_through_.end();
    readouts_.lose_source();
    device_.on_source_lost(index_, core::now());
}

void Channel::close() noexcept {
    if (closed_.exchange(true))
        return;
    if (work_.valid())
        work_.wait();
    readable_.forget();
    link_.outputs.reset();
    link_.source.reset();
    try {
        if (const std::string changes = link_.encoder.put_back(); !changes.empty())
            log_.info(name_ + "put back " + changes);
    } catch (const Error& error) {
        log_.warning(name_ + "the encoder keeps our changes, of " + link_.encoder.changes() + ": " +
                     error.what());
    }
}

void Channel::flush() {
    try {
        if (link_.follower)
            link_.follower->flush();
    } catch (const Error& error) {
        // Whatever its kind, the config is not at fault.
        throw Error(Error::Kind::io, name_ + "the axis's state is lost: " + error.what());
    }
}

void Channel::check_position() {
    if (checks_without_position_ > checks_per_timeout)
        return;
    if (++checks_without_position_ > checks_per_timeout)
        device_.on_stale(index_, true);
}

void Channel::check_silence() {
    const Duration interval = timeout_ / checks_per_timeout;
    silence_timer_.after(interval);
    // A source that is being opened for the first time has the server's patience instead.
    const bool watched = open() || health_ == Health::sampling;
    drain();
    check_position();
    if (open())
        readouts_.log_trouble(link_);
    if (!watched)
        return;
    ++silent_checks_;
    const std::string_view silent = "it sends no samples; check what else uses the device";
    if (silent_checks_ > checks_per_timeout && health_ != Health::lost)
        report_lost(std::string(silent));
    // Opening a recording again would jump back to its first position.
    if (open() && silent_checks_ * interval > timeout_ + reopen_after_silence &&
        !config_.source.starts_with("file:"))
        disconnect(std::string(silent), false);
    on_news_();
}

} // namespace ssimod::server
