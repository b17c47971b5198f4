// SPDX-License-Identifier: MIT
#include <ssimod/named_axis.hpp>

#include <ssimod/error.hpp>

#include "axis/bounds.hpp"
#include "axis/deadline.hpp"
#include "axis/feedback.hpp"
#include "axis/follow.hpp"
#include "axis/second_axis.hpp"
#include "motion/arithmetic.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <utility>

namespace ssimod {
namespace {

void add_breaks(Reading& reading, const Reading& earlier) noexcept {
    reading.rebased |= earlier.rebased;
    reading.after_gap |= earlier.after_gap;
    reading.path_unknown |= earlier.path_unknown;
}

} // namespace

struct NamedAxis::Impl {
    Impl(const AxisDefinition& wanted, const AxisOptions& options)
        : definition(wanted), source(wanted.source, options.source),
          // A Source makes up a format for a recording that gives none.
          follower(wanted,
                   wanted.source.starts_with("file:") ? encoder_settings(wanted)
                                                      : source.settings(),
                   options.state),
          freshness(follower.settings().max_age + source.latency()),
          loop(options, source.settings().sampling_frequency) {
        if (follower.problem() == Axis::Problem::preset_unusable)
            throw Error(Error::Kind::invalid, follower.failure());
        if (auto comparison = detail::Comparison::of(wanted))
            second.emplace(std::move(comparison), follower, options);
        cams = detail::CamSwitch::of(wanted, source.settings(), options.ride_through);
        if (options.drive_outputs && !detail::Outputs::wanted_by(wanted))
            throw Error(Error::Kind::invalid,
                        fmt::format("axis {} has no output to drive; give one to a [[cam]] or its "
                                    "[trigger]",
                                    in_quotes(wanted.name)));
        if (options.drive_outputs)
            cams->drive(&outputs.emplace(wanted, source.settings(), source.latency()));
    }

    AxisReading take(const Sample& sample) noexcept {
        AxisReading result = axis::follow(follower, sample);
        if (second)
            second->compare(follower, sample);
        const detail::Comparison* const comparison = second ? &second->comparison() : nullptr;
        if (cams)
            cams->update(follower, sample, result.reading, comparison);
        if (second && comparison->verdict(result.problem) != result.problem) {
            skip(result);
            return {result.outcome, sample, comparison->verdict(result.problem)};
        }
        return result;
    }

    AxisReading follow(const ReadResult& read) noexcept {
        if (cams && !read && read.outcome != ReadResult::Outcome::timeout)
            cams->lose_position();
        if (!read)
            return {.outcome = read.outcome, .sample = read.sample};
        const AxisReading result = take(read.sample);
        if (const auto& reading = result.reading;
            reading && result.problem == Axis::Problem::none) {
            const std::int64_t before = std::exchange(position, reading->position);
            const std::int64_t step =
                motion::shortest_step(before, position, follower.settings().period);
            unreported = motion::moved_by(unreported, step);
        }
        loop.note(follower, result);
        return result;
    }

    AxisReading read_newest(Duration timeout) noexcept {
        constexpr unsigned most_suspects_awaited = 8;
        const Time start = std::chrono::steady_clock::now();
        const Time deadline = axis::deadline_after(start, timeout);
        AxisReading newest;
        for (unsigned suspects = 0;;) {
            // A full buffer drops the newest samples, so even its last may be old.
            const Time taken = source.local_time(newest.sample);
            const bool fresh = newest && start - taken <= freshness;
            // An axis that is starting may be about to learn its turn from another program.
            const bool settled = fresh && newest.problem != Axis::Problem::starting &&
                                 (suspects == 0 || suspects > most_suspects_awaited);
            if (settled && taken >= start)
                return newest;
            const AxisReading next = follow(source.read_unbatched(
                settled ? Duration::zero() : deadline - std::chrono::steady_clock::now()));
            if (!next && fresh && next.outcome != ReadResult::Outcome::cancelled)
                return newest;
            skip(newest);
            if (!next)
                return next;
            const bool suspect = next.problem == Axis::Problem::jump ||
                                 (next.problem == Axis::Problem::bad_frame && next.reading);
            suspects = suspect ? suspects + 1 : 0;
            newest = next;
        }
    }

    Feedback feedback(Time when) noexcept {
        const Time start = std::chrono::steady_clock::now();
        AxisReading next;
        do {
            next = follow(source.read(Duration::zero()));
            skip(next);
        } while (next && source.local_time(next.sample) < start);
        const bool ended = !next && next.outcome != ReadResult::Outcome::timeout;
        // Through iiod the samples bear another machine's time.
        const Duration clock_offset = source.local_time({}).time_since_epoch();
        return loop.at(follower, Time(motion::elapsed(Time(clock_offset), when)),
                       start - clock_offset, ended);
    }

    void skip(const AxisReading& read) noexcept {
        if (read.reading)
            add_breaks(skipped, *read.reading);
    }

    // Or a comparator would take a preset that nobody saw for a movement.
    AxisReading report(AxisReading read) noexcept {
        if (read)
            read.age = std::chrono::steady_clock::now() - source.local_time(read.sample);
        if (read.reading)
            add_breaks(*read.reading, skipped);
        if (read.reading && read.value) {
            const bool far =
                motion::exceeds_half(std::exchange(unreported, 0), 1, follower.settings().period);
            read.reading->path_unknown |= far && !read.reading->rebased;
            skipped = {};
        }
        return read;
    }

    AxisDefinition definition;
    Source source;
    AxisFollower follower;
    Duration freshness;
    axis::LoopState loop;
    std::optional<axis::SecondAxis> second;
    std::optional<detail::Outputs> outputs;
    std::unique_ptr<detail::CamSwitch> cams;
    Reading skipped;             // only its breaks
    std::int64_t position = 0;   // the newest that was a value
    std::int64_t unreported = 0; // the travel to it, since the last that was reported
};

NamedAxis::NamedAxis(const AxisDefinition& axis, const AxisOptions& options)
    : impl_(std::make_unique<Impl>(axis, options)) {}
NamedAxis::NamedAxis(NamedAxis&&) noexcept = default;
NamedAxis& NamedAxis::operator=(NamedAxis&&) noexcept = default;
NamedAxis::~NamedAxis() = default;

AxisReading NamedAxis::read(Duration timeout) noexcept {
    return impl_->report(impl_->follow(impl_->source.read(timeout)));
}

AxisReading NamedAxis::read_newest(Duration timeout) noexcept {
    return impl_->report(impl_->read_newest(timeout));
}

Feedback NamedAxis::feedback(Time when) noexcept {
    return impl_->feedback(when);
}

void NamedAxis::preset(double value) {
    AxisFollower& follower = impl_->follower;
    const std::int64_t position = follower.unit().position(value);
    const std::string name = in_quotes(impl_->definition.name);
    if (!axis::within_bounds(follower.settings(), position))
        throw Error(Error::Kind::invalid,
                    fmt::format("a preset of axis {} must be {}", name,
                                axis::bounds_text(follower.unit(), follower.settings())));
    const AxisReading newest = impl_->read_newest(std::chrono::seconds(2));
    impl_->skip(newest);
    if (!newest || !follower.preset(position, newest.sample.time))
        throw Error(Error::Kind::io,
                    fmt::format("cannot preset axis {}: {}; see 'ssimod doctor'", name,
                                newest ? describe(newest.problem) : "no sample came"));
    impl_->loop.note_preset(follower, newest, position);
    follower.flush();
}

CamStates NamedAxis::cams() const noexcept {
    return impl_->cams ? impl_->cams->states() : CamStates{};
}

void NamedAxis::rearm_trigger() noexcept {
    if (impl_->cams)
        impl_->cams->rearm();
}

bool NamedAxis::reset_comparison() noexcept {
    return !impl_->second || impl_->second->comparison().reset();
}

int NamedAxis::fd() const noexcept {
    return impl_->source.fd();
}

void NamedAxis::cancel() noexcept {
    impl_->source.cancel();
}

const Settings& NamedAxis::encoder() const noexcept {
    return impl_->source.settings();
}

std::string NamedAxis::failure() const {
    std::string cause = impl_->source.failure();
    return cause.empty() ? impl_->follower.failure() : cause;
}

const AxisDefinition& NamedAxis::definition() const noexcept {
    return impl_->definition;
}

const Unit& NamedAxis::unit() const noexcept {
    return impl_->follower.unit();
}

const AxisFollower& NamedAxis::follower() const noexcept {
    return impl_->follower;
}

NamedAxis open_axis(std::string_view name, const AxisOptions& options) {
    return NamedAxis(load_axis(name), options);
}

} // namespace ssimod
