// SPDX-License-Identifier: MIT
#include <ssimod/unwrapper.hpp>

#include "motion/state.hpp"
#include "motion/turn_counter.hpp"

namespace ssimod {

using motion::state_in;
using motion::TurnCounter;

Unwrapper::Unwrapper(std::int64_t modulus) {
    motion::require_modulus(modulus);
    motion::put_state(state_, TurnCounter{modulus});
}

std::optional<std::int64_t> Unwrapper::update(std::int64_t counts) noexcept {
    auto& turns = state_in<TurnCounter>(state_);
    if (!motion::possible_readings(turns.modulus).contains(counts) || !turns.update(counts))
        return std::nullopt;
    return turns.total;
}

void Unwrapper::reset() noexcept {
    state_in<TurnCounter>(state_).started = false;
}

} // namespace ssimod
