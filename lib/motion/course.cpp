// SPDX-License-Identifier: MIT
#include "motion/course.hpp"

#include "motion/state.hpp"

#include <utility>

namespace ssimod::motion {
namespace {

constexpr unsigned suspects_to_adopt = 3;
constexpr unsigned suspects_to_give_up = 8;
constexpr unsigned steady_for_a_course = 16;
// In counts/s². This much is never suspect, so slow sampling does not hold up every start.
constexpr double usual_acceleration = 2e6;
// With fewer in a turn, every reading is near every track.
constexpr double fewest_counts_for_a_track = 32;
// Shares of a turn. A longer step may as well have gone the other way round.
constexpr double ambiguous_step = 7.0 / 16;
// With no longer step, the suspects cannot add up to a turn.
constexpr double near_the_track = 1.0 / 8;
// With a wider tolerance, random readings come back to the track too often to prove it.
constexpr double loose_track = 1.0 / 64;

double distance(Point from, Point to) noexcept {
    return static_cast<double>(difference(from.total, to.total));
}

double interval(Point from, Point to) noexcept {
    return seconds(elapsed(from.time, to.time));
}

} // namespace

Course::Course(const CourseSettings& settings)
    : modulus_(settings.modulus),
      short_steps_(modulus_ > 0 ? Range(-((modulus_ - 1) / 2), modulus_ / 2)
                                : Range(INT64_MIN, INT64_MAX)),
      turn_(modulus_ == 0 ? HUGE_VAL : static_cast<double>(modulus_)),
      widest_gate_(turn_ < fewest_counts_for_a_track ? -1 : turn_ / 16),
      max_speed_(static_cast<double>(settings.max_speed)),
      rollover_after_(max_speed_ == 0 ? HUGE_VAL : turn_ / 2 / max_speed_),
      max_gap_(seconds(settings.max_gap)), filter_(settings.tracker) {
    require_modulus(modulus_);
    require(settings.max_speed >= 0 && settings.max_gap.count() >= 0,
            "the highest speed and the longest gap must not be negative");
}

void Course::reset() noexcept {
    restart();
    pace_ = {};
    scatter_ = 0;
    filter_.forget();
    filter_.forget_noise();
}

void Course::restart() noexcept {
    started_ = false;
    stop_following();
}

void Course::stop_following() noexcept {
    following_ = false;
    latest_ = {};
}

void Course::prepare(double dt) noexcept {
    following_ = established() && suspects_ == 0 && filter_.tracking() && !verdict_.gap &&
                 verdict_.broken == Break::none && dt < 2 * pace_.period() &&
                 dt > pace_.period() / 2 && !filter_.is_long(dt) &&
                 !(last_track_.rough() && settling());
    const double period = pace_.known() ? pace_.period() : 0;
    least_gate_ = least_tolerance + usual_acceleration * period * period;
    const auto duration = [](double time) {
        return Duration(add_rounded(0, time / seconds_per_ns).value_or(0));
    };
    earliest_ = std::max(duration(0.75 * period), Duration(1));
    latest_ = duration(following_ && pace_.steady() ? std::min(1.25 * period, rollover_after_) : 0);
}

void Course::start(Point point) noexcept {
    verdict_.broken = started_ ? Break::rollover : Break::none;
    started_ = true;
    lapsed_ = adrift_ = false;
    stop_following();
    last_counts_ = point.total;
    anchor_ = last_ = newest_ = point;
    first_ = point;
    last_track_.forget();
    slope_ = lead_ = unseen_ = gap_speed_ = 0;
    smooth_ = suspects_ = steady_ = 0;
    filter_.forget();
    filter_.update(point);
}

// A latch frame comes at any moment. It is judged by the track, and does not shape it.
void Course::glance(Point point) noexcept {
    const double dt = interval(last_, point);
    const bool off_track = established() && std::abs(distance(last_, point) - slope_ * dt) > gate();
    newest_ = point;
    verdict_ = {.suspect = off_track || suspects_ != 0 || (settling() && strays(point)),
                .too_fast = !reachable(point),
                .latch = true};
}

const Course::Verdict& Course::overflow(Point reading) noexcept {
    if (started_)
        verdict_.overflow = true;
    else
        start(reading);
    return verdict_;
}

// False if that has dealt with the reading.
bool Course::judge_time(Point point, std::int64_t counts, bool missed, bool latch) noexcept {
    const double dt = interval(last_, point);
    if (!started_ || dt < 0) {
        start({point.time, counts});
        return false;
    }
    verdict_.gap = pace_.is_gap(dt, missed);
    if (dt == 0 || (latch && !verdict_.gap && pace_.known())) {
        glance(point);
        return false;
    }
    const double period = pace_.period();
    if (!missed && !latch && pace_.learn(dt))
        verdict_.broken = judge_first_interval(period, distance(last_, point) / dt);
    if (verdict_.gap || dt + unseen_ >= rollover_after_)
        verdict_.broken = std::max(verdict_.broken, judge_gap(dt, verdict_.gap));
    prepare(dt);
    return true;
}

Course::Break Course::judge_gap(double dt, bool gap) const noexcept {
    if (modulus_ == 0)
        return Break::none;
    const double since = dt + interval(anchor_, last_);
    const double reach = std::max({filter_.reach(lapsed_ ? dt : since), dt * gap_speed_,
                                   lapsed_ ? since * std::abs(old_velocity_) : 0});
    // Half a turn is the limit; the other quarter is for what the estimate cannot know.
    const bool far = 4 * reach >= turn_;
    if (max_speed_ != 0) {
        // The limit proves nothing of an axis that was breaking it.
        if (dt + unseen_ < rollover_after_ && !(far && reach > max_speed_ * since))
            return Break::none;
        return far || !gap ? Break::rollover : Break::long_gap;
    }
    // Before there is a speed to go by, only a sample or two may be missing.
    if (far || (!pace_.known() && dt > max_gap_ / 16))
        return Break::rollover;
    return dt > max_gap_ ? Break::long_gap : Break::none;
}

Course::Break Course::judge_first_interval(double length, double speed) noexcept {
    filter_.forget();
    filter_.update(last_);
    first_.reset();
    slope_ = 0;
    if (modulus_ == 0 || max_speed_ != 0)
        return Break::none;
    if (4 * std::abs(speed) * length >= turn_)
        return Break::rollover;
    return length > max_gap_ ? Break::long_gap : Break::none;
}

// Readings are whole counts and noisy, so one step cannot show a slight excess of speed. This keeps
// how far they have got ahead of a pursuer at the highest speed.
void Course::pursue(double dt, double step) noexcept {
    const double allowed = max_speed_ * dt;
    const double slack = 2 + 8 * filter_.noise();
    lead_ += step;
    lead_ = std::clamp(lead_ - std::clamp(lead_, -allowed, allowed), -2 * slack, 2 * slack);
    verdict_.too_fast |= std::abs(lead_) > slack;
}

bool Course::reachable(Point point) const noexcept {
    const double slack = std::max(tolerance(), 8 * filter_.noise());
    return max_speed_ == 0 ||
           std::abs(distance(anchor_, point)) <= max_speed_ * interval(anchor_, point) + slack;
}

// `total` in the turn that brings it nearest to `travel` from the anchor.
std::int64_t Course::turn_nearest(std::int64_t total, double travel) const noexcept {
    const auto goal = modulus_ == 0 ? std::nullopt : add_rounded(anchor_.total, travel);
    std::int64_t nearest = 0;
    if (!goal || __builtin_add_overflow(*goal, shortest_step(*goal, total, modulus_), &nearest))
        return total;
    return nearest;
}

double Course::expected_travel(Time time) const noexcept {
    const double ahead = seconds(elapsed(anchor_.time, time));
    return lapsed_ ? old_velocity_ * ahead : filter_.offset_after(ahead);
}

// Whether the estimate cannot be corrected over so long a step, unless it has come true.
bool Course::outlasts_estimate(Time time) const noexcept {
    return seconds(elapsed(anchor_.time, time)) >
           Pace::periods_per_gap * std::max(pace_.period(), filter_.response());
}

// At a steady speed, or a steady acceleration. A corrupt reading bends to and fro.
bool Course::runs_smoothly(const Stride& stride) const noexcept {
    const double size = std::abs(stride.bend);
    const double usual = gate();
    return size <= usual || (std::max(size, std::abs(bends_[0])) < widest_gate_ &&
                             std::abs(stride.bend - bends_[1]) < size / 2 &&
                             (bends_[0] * stride.bend > 0 || std::abs(bends_[0]) <= usual));
}

// With a gap before every reading no track is ever established, but their way is still plain.
bool Course::has_course() const noexcept {
    return established() || steady_ >= steady_for_a_course;
}

bool Course::settling() const noexcept {
    return last_track_.in_force(last_.time, smooth_to_establish * pace_.period());
}

bool Course::strays(Point point) const noexcept {
    return last_track_.strays(point, ambiguous_step * turn_);
}

// Before a reading is weighed, notes the track that it may be leaving.
void Course::note_last_track(const Stride& stride) noexcept {
    if (has_course() && suspects_ == 0 && !settling())
        last_track_.keep(anchor_, filter_.motion().velocity);
    if (std::abs(stride.bend) > std::max(widest_gate_, usual_acceleration * stride.dt * stride.dt))
        last_track_.note_rough();
    const bool steady = !established() && std::abs(stride.bend) <= loose_track * turn_;
    steady_ = steady ? std::min(steady_ + 1, steady_for_a_course) : 0;
}

// `proven` says that the reading followed from those before it.
void Course::hold_to_last_track(Point point, bool believed, bool proven) noexcept {
    const bool was_settling = settling();
    const bool loose = tolerance() > loose_track * turn_;
    if (believed ? !proven : was_settling || loose)
        last_track_.note_unsettled(point.time);
    if (verdict_.broken == Break::none && believed && (was_settling || !proven) && strays(point)) {
        verdict_.broken = Break::jump;
        filter_.forget();
        first_.reset();
    }
    if (verdict_.broken != Break::none)
        last_track_.resume(point, verdict_.broken == Break::jump);
}

// Takes a reading that is not simply the next on the track.
const Course::Verdict& Course::weigh(Point point, const Stride& stride) noexcept {
    stop_following();
    note_last_track(stride);
    const bool had_course = has_course();
    const bool rejoined = verdict_.broken == Break::none && rejoins(point, stride);
    const bool believed = rejoined || starts_track(point, stride);
    hold_to_last_track(point, believed, rejoined && had_course);
    if (believed) {
        suspects_ = 0;
        unseen_ = 0;
        lapsed_ = adrift_ = false;
        filter_.update(point);
        believe(point, interval(anchor_, point), distance(anchor_, point));
    } else {
        suspect(point, stride);
    }
    return verdict_;
}

// Whether a reading that does not follow from the anchor is to be believed all the same.
bool Course::starts_track(Point& point, const Stride& stride) noexcept {
    const bool smooth = runs_smoothly(stride);
    if (suspects_ == 0)
        longest_step_ = 0;
    if (verdict_.broken != Break::none) {
        lapse();
        adrift_ = true;
        suspects_ = 0;
        longest_step_ = lead_ = 0;
        first_.reset();
        anchor_ = point;
    } else if (verdict_.gap && outlasts_estimate(point.time)) {
        lapse();
    }
    if (verdict_.gap)
        gap_speed_ = verdict_.broken == Break::none ? std::abs(stride.step) / stride.dt : 0;
    if (verdict_.broken == Break::none)
        longest_step_ = std::max(longest_step_, std::abs(stride.step));
    if (longest_step_ >= ambiguous_step * turn_)
        point.total = turn_nearest(point.total, adrift_ ? 0 : expected_travel(point.time));

    // A track needs no confirming where there was none to leave.
    const bool trusting = !established() && reachable(point);
    ++suspects_;
    const bool fits = suspects_ >= suspects_to_adopt && smooth && !verdict_.gap &&
                      std::abs(stride.step) < ambiguous_step * turn_;
    fitting_ = fits ? fitting_ + 1 : 0;
    // Among readings that are all over the turn, three may fit by chance.
    const bool confirmed = fitting_ >= (longest_step_ < near_the_track * turn_ ? 1U : 2U);
    slope_ = distance(last_, point) / stride.dt;
    bends_ = {bends_[1], stride.bend};
    if (confirmed) {
        scatter_ = std::max(scatter_, std::abs(stride.bend) / 2);
        adopt(point);
    } else if (trusting || suspects_ >= suspects_to_give_up) {
        if (!trusting && (longest_step_ >= near_the_track * turn_ || !reachable(point))) {
            verdict_.broken = Break::jump;
            anchor_ = point;
        }
        if (!trusting) {
            verdict_.false_start = adrift_;
            filter_.restart();
        }
        smooth_ = 0;
    } else {
        return false;
    }
    return true;
}

// Whether the reading follows from the anchor after all.
bool Course::rejoins(Point& point, const Stride& stride) noexcept {
    if (lapsed_)
        return false;
    if (!established()) {
        // Exactly half a turn, twice, is the top bit flipped and back.
        if (suspects_ != 0)
            point.total = turn_nearest(point.total, 0);
        else if (2 * stride.step == turn_ && slope_ * stride.dt > ambiguous_step * turn_)
            point.total -= modulus_;
        if (!reachable(point) || (verdict_.gap && outlasts_estimate(point.time)))
            return false;
        establish(point, stride);
        return true;
    }

    const double since = interval(anchor_, point);
    const bool next = suspects_ == 0 && !verdict_.gap;
    const double travel = next ? slope_ * since : expected_travel(point.time);
    const Point found{point.time, turn_nearest(point.total, travel)};
    const double allowed = gate() * (since > 1.5 * pace_.period() ? 2 : 1);
    if (std::abs(distance(anchor_, found) - travel) > allowed ||
        (since > max_gap_ / 2 && outlasts_estimate(point.time)))
        return false;

    // A smooth run-up can pass half a turn a sample, but then a sudden stop could not be told.
    if (next && found.total != point.total) {
        verdict_.too_fast = true;
        verdict_.broken = Break::rollover;
    }
    point = found;
    gap_speed_ = 0;
    // Two readings close together make no slope.
    slope_ =
        next ? slope_ + (distance(anchor_, point) - travel) / std::max(since, pace_.period() / 2)
             : (travel - filter_.offset_after(since - pace_.period())) / pace_.period();
    return true;
}

// Learns how smoothly the readings run, until they make a track.
void Course::establish(Point& point, const Stride& stride) noexcept {
    gap_speed_ = 0;
    const double size = std::abs(stride.bend);
    const bool measured = filter_.tracking() && suspects_ == 0 && !verdict_.gap;
    if (measured) {
        smooth_ = runs_smoothly(stride) ? smooth_ + 1 : 0;
        bends_ = {bends_[1], stride.bend};
        scatter_ += (std::min(size, tolerance()) - scatter_) / 4;
        filter_.learn_noise(stride.bend);
    }
    slope_ = distance(anchor_, point) / interval(anchor_, point);
    if (!established() || !first_)
        return;

    // If the track leads straight back to the first reading, but in another turn, then a corrupt
    // reading between them was counted.
    const Point first = *std::exchange(first_, std::nullopt);
    const double travel = slope_ * interval(first, point);
    const double excess = distance(first, point) - travel;
    const double rest = std::remainder(excess, turn_);
    if (std::abs(excess) > turn_ / 2 && std::abs(rest) < turn_ / 32 &&
        std::abs(slope_) * stride.dt < turn_ / 4) {
        anchor_ = first;
        point.total = turn_nearest(point.total, travel);
        verdict_.false_start = true;
        filter_.forget();
    }
}

void Course::lapse() noexcept {
    if (!lapsed_)
        old_velocity_ = filter_.motion().velocity;
    lapsed_ = true;
    filter_.forget();
}

void Course::suspect(Point point, const Stride& stride) noexcept {
    verdict_.suspect = true;
    verdict_.too_fast = !reachable(point);
    unseen_ = verdict_.too_fast ? unseen_ + stride.dt : 0;
    // Otherwise noise that has set in would be suspect for ever.
    if (suspects_ > suspects_to_adopt)
        scatter_ += std::min(std::abs(stride.bend), tolerance()) / 8;
    if (lapsed_ && !verdict_.too_fast)
        filter_.update(point);
    run_ = {run_[1], point};
    last_ = newest_ = point;
}

// The newest three suspects become the track.
void Course::adopt(Point& point) noexcept {
    verdict_.adopted = true;
    const bool all_fit = suspects_ < suspects_to_adopt + fitting_;
    verdict_.false_start = adrift_ && !all_fit;
    const bool plain = all_fit && longest_step_ < ambiguous_step * turn_;
    if (!plain && longest_step_ >= near_the_track * turn_) {
        const double travel = adrift_ ? 0 : expected_travel(point.time);
        const Point found{point.time, turn_nearest(point.total, travel)};
        if (std::abs(distance(anchor_, found) - travel) > near_the_track * turn_)
            verdict_.broken = Break::jump;
        for (Point& earlier : run_)
            earlier.total = difference(difference(found.total, point.total), earlier.total);
        point = found;
    }
    if (!adrift_ && !reachable(run_[0]))
        verdict_.broken = Break::jump;

    if (lapsed_ || verdict_.broken != Break::none)
        filter_.forget();
    filter_.restart();
    for (const Point& earlier : run_)
        filter_.update(earlier);
    anchor_ = run_[1];
    gap_speed_ = 0;
}

} // namespace ssimod::motion
