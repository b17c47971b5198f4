// SPDX-License-Identifier: MIT
#include <ssimod/cam_switch.hpp>

#include <ssimod/error.hpp>

#include "axis/file.hpp"
#include "axis/keys.hpp"
#include "axis/plan.hpp"
#include "cams/agreement.hpp"
#include "cams/forecast.hpp"
#include "support/stale.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <utility>

namespace ssimod::detail {

struct Comparison::Impl {
    Impl(const AxisDefinition& axis, const axis::Keys& all)
        : name(axis.name), agreement(agreement_of(all.tables.compare.value())) {
        const axis::TableKeys& keys = *all.tables.compare;
        if (!all.tables.cams.empty() || all.tables.trigger)
            output_timeout = all.output_timeout;
        if (keys.axis == name)
            refuse("it names the axis itself; name the second one");
        try {
            other = load_axis(*keys.axis, axis.directory);
        } catch (const Error& error) {
            refuse(error.what());
        }
        if (axis::host_of(axis) != axis::host_of(other))
            refuse("the two are on different machines, and so share no instant");
        std::erase_if(other.keys, [](const auto& key) { return axis::is_table_key(key.first); });
    }

    static cams::Agreement agreement_of(const axis::TableKeys& keys) {
        return {static_cast<double>(keys.tolerance->multiplier) /
                    static_cast<double>(keys.tolerance->divisor),
                keys.time.value_or(std::chrono::milliseconds(10))};
    }

    [[noreturn]] void refuse(std::string_view why) const {
        throw Error(Error::Kind::invalid,
                    fmt::format("axis {}: compare: {}", in_quotes(name), why));
    }

    // In the finer of the two steps, so that it is exact.
    [[nodiscard]] double apart(std::int64_t own, std::int64_t theirs) const noexcept {
        return fine.value(motion::shortest_step(cams::times(theirs, other_factor),
                                                cams::times(own, own_factor), period));
    }

    std::string name;
    AxisDefinition other;
    cams::Agreement agreement;
    Duration output_timeout = Duration::max();

    bool matched = false;
    Unit fine;
    std::int64_t own_factor = 1;
    std::int64_t other_factor = 1;
    std::int64_t period = 0;
    Duration sensor_delay{}; // the longer
    Duration patience = std::chrono::milliseconds(100);

    std::optional<Time> other_good;
    std::optional<Time> waiting_since; // for an instant to compare
    Time newest{};
};

std::unique_ptr<Comparison> Comparison::of(const AxisDefinition& axis) {
    return axis.keys.contains("compare.axis") ? std::make_unique<Comparison>(axis) : nullptr;
}

Comparison::Comparison(const AxisDefinition& axis)
    : impl_(std::make_unique<Impl>(axis, axis::parse_keys(axis))) {}
Comparison::~Comparison() = default;

const AxisDefinition& Comparison::other() const noexcept {
    return impl_->other;
}

void Comparison::match(const AxisFollower& own, const AxisFollower& other) {
    Impl& self = *impl_;
    self.matched = false;
    if (!axis::same_unit(other.unit().name, own.unit().name) ||
        !axis::same_unit(own.unit().name, other.unit().name))
        self.refuse(fmt::format("it is in {}, and {} in {}; give both the same unit",
                                own.unit().name, in_quotes(self.other.name), other.unit().name));
    self.fine.decimals = std::max(own.unit().decimals, other.unit().decimals);
    const auto factor = [&](const AxisFollower& axis) {
        return Unit{.decimals = self.fine.decimals - axis.unit().decimals}.position(1);
    };
    self.own_factor = factor(own);
    self.other_factor = factor(other);
    self.period = cams::times(own.settings().period, self.own_factor);
    if (self.period != cams::times(other.settings().period, self.other_factor))
        self.refuse(fmt::format("{} has another period; give both the same, or neither one",
                                in_quotes(self.other.name)));
    // The cams would time out between two of its samples, and so chatter.
    if (const Duration least = other.settings().max_age - usual_delay; self.output_timeout < least)
        self.refuse(fmt::format("output_timeout is {:g} ms, but two samples of {} take {:g} ms; "
                                "raise it, or that encoder's sampling_frequency",
                                motion::seconds(self.output_timeout) * 1e3,
                                in_quotes(self.other.name), motion::seconds(least) * 1e3));
    const Duration slower = std::max(own.settings().max_age, other.settings().max_age);
    self.sensor_delay = std::max(own.settings().sensor_delay, other.settings().sensor_delay);
    self.patience = slower + self.sensor_delay;
    self.matched = true;
}

void Comparison::note_other(Time reading) noexcept {
    impl_->other_good = reading;
}

void Comparison::update(const AxisFollower& own, const Sample& sample,
                        const AxisFollower* other) noexcept {
    Impl& self = *impl_;
    const Duration step = motion::elapsed(std::exchange(self.newest, sample.time), sample.time);
    // The other axis is not to blame for the time in which this one has no position.
    if (self.waiting_since && (own.verdict() != Axis::Problem::none || step > self.patience))
        self.waiting_since = cams::later_by(*self.waiting_since, step);
    if (own.verdict() != Axis::Problem::none)
        return;
    self.waiting_since = self.waiting_since.value_or(sample.time);
    if (!self.matched || other == nullptr || !self.other_good)
        return;
    const Time instant =
        std::min(cams::later_by(sample.time, -own.settings().sensor_delay), *self.other_good);
    if (instant <= self.agreement.compared())
        return;
    const auto mine = own.position_at(instant, instant);
    const auto theirs = other->position_at(instant, instant);
    if (!mine || !theirs)
        return;
    self.agreement.note(instant, self.apart(*mine, *theirs));
    self.waiting_since = sample.time;
}

Axis::Problem Comparison::verdict(Axis::Problem own) const noexcept {
    const Impl& self = *impl_;
    if (self.agreement.fault())
        return Axis::Problem::disagrees;
    if (own != Axis::Problem::none)
        return own;
    if (motion::elapsed(self.waiting_since.value_or(self.newest), self.newest) > self.patience)
        return Axis::Problem::disagrees;
    return self.agreement.has_agreed() ? own : Axis::Problem::starting;
}

Time Comparison::vouches_until() const noexcept {
    return cams::later_by(impl_->agreement.compared().value_or(Time::min()), impl_->sensor_delay);
}

std::optional<double> Comparison::fault() const noexcept {
    return impl_->agreement.fault();
}

bool Comparison::reset() noexcept {
    return impl_->agreement.reset();
}

} // namespace ssimod::detail
