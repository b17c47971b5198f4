// SPDX-License-Identifier: MIT
#include "motion/turn_counter.hpp"

#include <algorithm>
#include <utility>

namespace ssimod::motion {
namespace {

// All are shares of a turn.
// Half a turn is the limit of a gap; the other quarter is for what the estimate cannot know.
constexpr double farthest_unseen = 1.0 / 4;
// A lasting jump that is no further than this beyond the possible is taken the shorter way.
constexpr double longest_jump = 1.0 / 8;
// So near to where it should be, a reading is not there by chance.
constexpr double near = 1.0 / 32;

std::optional<std::int64_t> sum(std::int64_t total, std::int64_t step) noexcept {
    return __builtin_add_overflow(total, step, &total) ? std::nullopt : std::optional(total);
}

} // namespace

bool TurnCounter::max_speed_allows_half_turn(double length) const noexcept {
    return max_speed_ != HUGE_VAL && modulus_ != 0 && 2 * max_speed_ * length >= turn();
}

TurnCounter::Break TurnCounter::judge_gap(double length, Rates rates) const noexcept {
    if (modulus_ == 0)
        return Break::none;
    const double reach = length * (rates.speed + length * rates.acceleration / 2);
    const bool far = reach >= farthest_unseen * turn();
    if (max_speed_ == HUGE_VAL)
        return far ? Break::rollover : length > max_gap_ ? Break::long_gap : Break::none;
    // The limit proves nothing of an axis that was breaking it.
    const bool hidden = max_speed_allows_half_turn(length) || (far && reach > max_speed_ * length);
    return hidden ? Break::rollover : Break::none;
}

std::optional<std::int64_t> TurnCounter::total_near(Point from, std::int64_t counts,
                                                    double travel) const noexcept {
    return modulus_ == 0 ? counts
                         : sum(from.total, step_nearest(from.total, counts, modulus_, travel));
}

// All between the last sure reading and a run of readings that agree is a gap.
TurnCounter::Result TurnCounter::resume(Time time, const Plausibility::Run& run,
                                        const Plausibility::Verdict& verdict) const noexcept {
    const double length = interval(sure_.time, time) - run.duration;
    const auto first = total_near(sure_, run.first, 0);
    double speed = rates_.speed;
    if (verdict.resumed) {
        const double unseen = std::abs(distance(sure_, {time, first.value_or(sure_.total)}));
        speed = std::max(
            {speed, std::abs(run.velocity()), max_speed_ == HUGE_VAL ? unseen / length : 0});
    }
    Result result{first ? sum(*first, run.travel) : first,
                  judge_gap(length, {speed, rates_.acceleration})};
    result.recounted = verdict.resumed && last_.time != sure_.time;
    const bool impossible = verdict.too_fast || speed > 2 * max_speed_ ||
                            (modulus_ != 0 && verdict.excess > longest_jump * turn());
    if (verdict.resumed && state_ == State::counting && impossible)
        result.broken = Break::jump;
    return result;
}

// No check guards the first readings, so a corrupt one among them may have led round a turn. That
// shows if the readings come back to the one before it, or to a line through the last sure one.
TurnCounter::Result TurnCounter::start_up(Time time, std::int64_t total,
                                          const Plausibility::Run& run,
                                          bool confirmed) const noexcept {
    const double since = interval(sure_.time, time);
    const bool by_line = confirmed && run.duration < since;
    if (modulus_ == 0 ||
        (!by_line && std::abs(distance(last_, {time, total})) < (0.5 - near) * turn()))
        return {total};
    const Point from = by_line ? sure_ : Point{{}, before_last_};
    const double travel = by_line ? run.velocity() * since : 0;
    const auto found = total_near(from, total, travel);
    if (!found || std::abs(distance(from, {time, *found}) - travel) > near * turn())
        return {total};
    return {.total = found, .recounted = found != total};
}

TurnCounter::Result TurnCounter::count(Time time, std::int64_t counts, bool gap,
                                       const Plausibility& check,
                                       const Plausibility::Verdict& verdict, Rates rates) noexcept {
    if (state_ == State::empty) {
        state_ = State::starting;
        sure_ = last_ = {time, before_last_ = counts};
        return {counts};
    }
    if (state_ == State::bridging)
        rates = {std::max(rates.speed, rates_.speed),
                 std::max(rates.acceleration, rates_.acceleration)};
    rates_ = rates;

    Result result{total_near(last_, counts, static_cast<double>(verdict.step))};
    if (verdict.resumed || check.state() == Plausibility::State::doubting) {
        result = resume(time, check.run(), verdict);
    } else if (verdict.believed) {
        if (state_ == State::starting && result.total && check.checks_acceleration())
            result = start_up(time, *result.total, check.run(), verdict.confirmed);
        // What the user stated holds even where the default acceleration would prove the turn.
        const double length = interval(last_.time, time);
        if (gap && !verdict.certain)
            result.broken = judge_gap(length, rates);
        else if (max_speed_allows_half_turn(length))
            result.broken = Break::rollover;
        if (verdict.aliased)
            result.broken = Break::rollover;
    }
    if (!verdict.believed || !result.total)
        return result;

    before_last_ = std::exchange(last_, {time, *result.total}).total;
    if (check.state() == Plausibility::State::starting)
        state_ = State::starting;
    else
        state_ = gap && !verdict.certain && !verdict.confirmed ? State::bridging : State::counting;
    if (state_ == State::counting || verdict.confirmed || result.broken != Break::none)
        sure_ = last_;
    return result;
}

} // namespace ssimod::motion
