// SPDX-License-Identifier: MIT
#include <ssimod/jump_check.hpp>

#include "motion/arithmetic.hpp"
#include "motion/state.hpp"

namespace ssimod {
namespace {

constexpr unsigned agreeing_to_start = 2;
constexpr unsigned agreeing_to_resume = 5;

struct JumpState {
    std::uint64_t limit = 0;
    std::int64_t modulus = 0;
    std::optional<std::int64_t> accepted{};
    std::uint64_t since_accepted = 0;
    // The newest refused reading, and the length of the run of agreeing ones that it ends.
    std::int64_t candidate = 0;
    unsigned agreeing = 0;

    [[nodiscard]] bool reachable(std::int64_t from, std::int64_t to,
                                 std::uint64_t samples) const noexcept {
        std::uint64_t allowed = 0;
        return __builtin_mul_overflow(limit, samples, &allowed) ||
               motion::magnitude(motion::shortest_step(from, to, modulus)) <= allowed;
    }

    void accept(std::int64_t counts) noexcept {
        accepted = counts;
        since_accepted = 0;
        agreeing = 0;
    }
};

} // namespace

JumpCheck::JumpCheck(std::int64_t limit, std::int64_t modulus) {
    motion::require(limit > 0, "the jump limit must be above zero");
    motion::require_modulus(modulus);
    motion::put_state(state_, JumpState{motion::magnitude(limit), modulus});
}

JumpCheck::Verdict JumpCheck::update(std::int64_t counts, std::uint64_t missed) noexcept {
    auto& check = motion::state_in<JumpState>(state_);
    const std::uint64_t samples = motion::saturating_add(missed, 1);
    check.since_accepted = motion::saturating_add(check.since_accepted, samples);
    if (check.accepted && check.reachable(*check.accepted, counts, check.since_accepted)) {
        check.accept(counts);
        return Verdict::accepted;
    }

    const bool starting = !check.accepted;
    check.agreeing = check.reachable(check.candidate, counts, samples) ? check.agreeing + 1 : 1;
    check.candidate = counts;
    if (check.agreeing < (starting ? agreeing_to_start : agreeing_to_resume))
        return starting ? Verdict::unconfirmed : Verdict::jump;
    check.accept(counts);
    return starting ? Verdict::accepted : Verdict::resumed;
}

} // namespace ssimod
