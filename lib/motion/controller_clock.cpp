// SPDX-License-Identifier: MIT
#include <ssimod/controller_clock.hpp>

#include "motion/arithmetic.hpp"
#include "motion/state.hpp"

#include <algorithm>

namespace ssimod {
namespace {

using std::chrono::microseconds;

constexpr Duration clock_step = std::chrono::milliseconds(100);
constexpr unsigned agreeing_to_step = 3;
// The estimate ages by 200 ppm, more than two crystals drift apart, so that it can also follow a
// controller whose clock is the slower.
constexpr std::int64_t ageing_divisor = 5000;

// The controller's clock read `cst` at `time`.
struct Anchor {
    std::uint32_t cst = 0;
    Time time{};

    // How long after `now` the controller's clock reads `value`, within half its range.
    [[nodiscard]] Duration until(std::uint32_t value, Time now) const noexcept {
        const Duration age = motion::elapsed(time, now);
        const auto whole = std::chrono::duration_cast<microseconds>(age);
        const std::uint32_t cst_now = cst + static_cast<std::uint32_t>(whole.count());
        return microseconds(static_cast<std::int32_t>(value - cst_now)) - (age - whole);
    }

    [[nodiscard]] bool agrees_with(const Anchor& other) const noexcept {
        return std::chrono::abs(until(other.cst, other.time)) <= clock_step;
    }
};

struct ClockState {
    std::optional<Anchor> anchor{};
    Anchor candidate{};
    unsigned agreeing = 0;
};

Time shifted(Time time, Duration change) noexcept {
    return Time(Duration(motion::difference(-change.count(), time.time_since_epoch().count())));
}

} // namespace

ControllerClock::ControllerClock() noexcept {
    motion::put_state(state_, ClockState{});
}

void ControllerClock::set(std::uint32_t cst, Time time) noexcept {
    motion::put_state(state_, ClockState{Anchor{cst, time}});
}

void ControllerClock::follow(std::chrono::system_clock::time_point system, Time time,
                             microseconds offset) noexcept {
    const auto whole = std::chrono::duration_cast<microseconds>(system.time_since_epoch());
    set(static_cast<std::uint32_t>(whole.count()) + static_cast<std::uint32_t>(offset.count()),
        shifted(time, whole - system.time_since_epoch()));
}

void ControllerClock::learn(std::uint32_t cst, Time arrival, microseconds look_ahead) noexcept {
    auto& clock = motion::state_in<ClockState>(state_);
    const Anchor seen{cst - static_cast<std::uint32_t>(look_ahead.count()), arrival};
    if (!clock.anchor) {
        set(seen.cst, arrival);
    } else if (clock.anchor->agrees_with(seen)) {
        const Duration delay = -clock.anchor->until(seen.cst, arrival);
        const Duration ageing = motion::elapsed(clock.anchor->time, arrival) / ageing_divisor;
        set(seen.cst, shifted(arrival, -std::max(delay - ageing, Duration::zero())));
    } else {
        clock.agreeing = clock.candidate.agrees_with(seen) ? clock.agreeing + 1 : 1;
        clock.candidate = seen;
        if (clock.agreeing == agreeing_to_step)
            set(seen.cst, arrival);
    }
}

std::optional<Time> ControllerClock::to_time(std::uint32_t cst, Time now) const noexcept {
    const auto& clock = motion::state_in<ClockState>(state_);
    if (!clock.anchor)
        return std::nullopt;
    return shifted(now, clock.anchor->until(cst, now));
}

} // namespace ssimod
