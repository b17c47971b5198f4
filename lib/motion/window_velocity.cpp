// SPDX-License-Identifier: MIT
#include <ssimod/window_velocity.hpp>

#include "motion/arithmetic.hpp"
#include "motion/state.hpp"

namespace ssimod {
namespace {

struct WindowState {
    Duration length{};
    std::optional<Time> start{};
    std::int64_t start_position = 0;
    std::optional<std::int64_t> velocity{};
};

} // namespace

WindowVelocity::WindowVelocity(Duration window) {
    motion::require(window.count() > 0, "the velocity window must be above zero");
    motion::put_state(state_, WindowState{window});
}

bool WindowVelocity::update(Time time, std::int64_t position) noexcept {
    auto& window = motion::state_in<WindowState>(state_);
    const bool ended = window.start && time >= *window.start;
    if (ended) {
        const Duration length = motion::elapsed(*window.start, time);
        if (length < window.length)
            return false;
        const auto moved = static_cast<double>(motion::difference(window.start_position, position));
        window.velocity = motion::add_rounded(0, moved / motion::seconds(length));
    }
    window.start = time;
    window.start_position = position;
    return ended;
}

std::optional<std::int64_t> WindowVelocity::velocity() const noexcept {
    return motion::state_in<WindowState>(state_).velocity;
}

void WindowVelocity::shift(std::int64_t change) noexcept {
    auto& window = motion::state_in<WindowState>(state_);
    if (__builtin_add_overflow(window.start_position, change, &window.start_position))
        restart();
}

void WindowVelocity::restart() noexcept {
    motion::state_in<WindowState>(state_).start.reset();
}

} // namespace ssimod
