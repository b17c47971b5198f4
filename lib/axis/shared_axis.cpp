// SPDX-License-Identifier: MIT
#include "axis/shared_axis.hpp"

#include "axis/bounds.hpp"
#include "axis/file.hpp"
#include "motion/travel.hpp"
#include "support/random.hpp"

#include <utility>

namespace ssimod::axis {
namespace {

using Problem = Axis::Problem;
using Break = motion::TurnCounter::Break;
using motion::moved_by;

// A later sample bears the date, or another machine's time.
constexpr Duration longest_uptime = std::chrono::years(20);

// A count that was taken from another stays the shorter, so that the other goes on checking it.
Time just_after(Time time) noexcept {
    return time == Time::max() ? time : time + Duration(1);
}

Break judge_gap(const AxisSettings& settings, Time from, Time to, double speed) noexcept {
    const motion::TurnCounter judge(
        settings.modulus,
        settings.max_speed == 0 ? HUGE_VAL : static_cast<double>(settings.max_speed),
        motion::seconds(settings.max_gap));
    return judge.judge_gap(motion::interval(from, to), {speed});
}

} // namespace

SharedAxis::SharedAxis(const AxisDefinition& axis, const Settings& encoder, const AxisState& state,
                       Time now, std::uint32_t boot)
    : plan_(make_plan(axis, encoder)),
      counter_(plan_.settings, plan_.correction, plan_.eccentricity),
      keeps_(state.use == AxisState::Use::keep),
      history_(counter_.absolute() ? 0 : plan_.settings.modulus) {
    if (state.use == AxisState::Use::ignore && state.preset) {
        counter_.restore(*state.preset);
        current_ = {state.preset, {1, state.preset->travelled}};
    } else if (state.use != AxisState::Use::ignore) {
        id_base_ = (std::int64_t{unlikely_to_repeat() >> 2U} + 1) << 32U;
        const bool local = host_of(axis).empty();
        if (local)
            local_since_ = now - std::chrono::seconds(1);
        const std::int64_t modulus = plan_.settings.modulus;
        writer_.emplace(PresetFile(axis, plan_, encoder, state.directory, boot), modulus, keeps_,
                        now);
        if (local && axis.source.starts_with("iio:") && !counter_.absolute() && boot != 0)
            exchange_.emplace(writer_->file().path() + ".turns", modulus, keeps_, boot, now);
        if (const PresetNews* const first = writer_->take())
            adopt(at_start(first->preset, now));
        hand_over();
    }
    withheld_ = reason_to_withhold();
}

// What the file says of the turns, less what is known to have outdated it.
StoredPreset SharedAxis::at_start(StoredPreset stored, Time now) {
    if (!stored.place || counter_.absolute())
        return stored;
    TurnCount& turns = stored.turns;
    const auto void_turns = [&turns] {
        turns.unsaved |= turns.travelled.has_value();
        turns.travelled.reset();
    };
    const TurnCount* const told = exchange_ ? exchange_->take() : nullptr;
    if (told != nullptr && told->preset == turns.preset && told->time > turns.time) {
        turns.assumed = told->assumed;
        turns.time = told->time;
        if (differ(turns, *told, plan_.settings.modulus / 4))
            void_turns();
    }
    if (writer_->file().read_only()) {
        turns.assumed = true;
        if (!plan_.many_turns)
            void_turns();
    }
    // On a fast axis, even a moment is enough to outdate the file by a turn.
    const bool moving =
        told != nullptr && !plan_.many_turns && told->time > now - TurnExchange::patience;
    if (exchange_ && exchange_->others_keep() && (turns.unsaved || moving))
        waiting_ = Waiting::to_join;
    if (exchange_ && (waiting_ != Waiting::no || stored.lost()))
        exchange_->ask();
    turns.since = Time::max();
    return stored;
}

// restore() throws only for a reference that does not fit, and the writer gives none such.
void SharedAxis::adopt(const StoredPreset& preset) noexcept {
    if (const auto reference = preset.reference())
        counter_.restore(*reference);
    else
        counter_.reset();
    current_ = preset;
    open_gap_ = Break::none;
    unsure_from_ = Time::max();
}

std::optional<Reading> SharedAxis::update(const Sample& sample) noexcept {
    local_ = sample.time >= local_since_ && sample.time < Time(longest_uptime);
    if (writer_)
        receive_news();
    std::optional<Reading> reading = counter_.update(sample);
    const bool counts_turns = !counter_.absolute();
    if (counts_turns)
        count_turns(counter_.count(), sample.time);
    // A bad frame is the more urgent thing to say, except of a preset that cannot be used.
    withheld_ = counter_.problem() == Problem::bad_frame && !current_.unusable
                    ? Problem::none
                    : reason_to_withhold();
    if (counts_turns) {
        if (reading)
            reading->turns_assumed = current_.turns.assumed;
        if (local_ && last_.sound)
            consult_others(last_, sample.time);
        hand_over();
    }
    return withheld_ == Problem::none ? reading : std::nullopt;
}

void SharedAxis::receive_news() noexcept {
    if (const PresetNews* const heard = writer_->take()) {
        // A new preset is not given up for a later entry of it, whose turns may be unsaved.
        if (!news_ || news_->preset.id() == current_.id() || news_->preset.lost() ||
            news_->preset.id() != heard->preset.id())
            news_ = *heard;
    }
    if (news_ && news_->own_presets != own_presets_)
        news_.reset();
    if (!news_ || (local_ && !counter_.absolute() && news_->preset.place))
        return;
    if (replaces_own(news_->preset)) {
        // Nothing ties the samples so far to its turns.
        if (!counter_.absolute())
            counter_.reset();
        last_sound_ = Time::max();
        adopt(news_->preset);
        hand_over();
    }
    news_.reset();
}

bool SharedAxis::replaces_own(const StoredPreset& heard) const noexcept {
    if (heard.id() != current_.id() || heard.unusable != current_.unusable)
        return true;
    // A count without times cannot show that it saw the gap, so it cannot outweigh a max_speed.
    return current_.lost() && !heard.lost() &&
           (unsure_from_ == Time::max() || (!heard.turns.time && plan_.settings.max_speed == 0));
}

void SharedAxis::count_turns(const detail::Count& count, Time time) noexcept {
    TurnCount& turns = current_.turns;
    const detail::Count before = std::exchange(last_, count);
    if (count.paths != before.paths)
        history_.clear();
    if (count.breaks != before.breaks) {
        if (!current_.lost()) {
            unsure_from_ = last_sound_;
            turns.assumed = true;
            turns.since = Time::max();
        }
        if (exchange_ && current_.place) {
            waiting_ = exchange_->others_keep() ? Waiting::after_gap : Waiting::no;
            exchange_->ask();
        }
    }
    const auto reference = counter_.reference();
    const auto stamp = exchange_ && local_ ? std::optional(time) : std::nullopt;
    if (reference && !reference->travelled && !current_.lost())
        turns = {turns.preset, std::nullopt, std::max(stamp, turns.time)};
    open_gap_ = count.sound || last_sound_ > time
                    ? Break::none
                    : judge_gap(plan_.settings, last_sound_, time, count.speed);
    if (count.sound) {
        history_.add(time, count.total);
        last_sound_ = time;
        if (!current_.lost()) {
            turns.travelled = count.travel;
            turns.time = stamp;
            turns.since = std::min(turns.since, time);
        }
    }
    if (exchange_ && (!local_ || !exchange_->may_answer(time)))
        waiting_ = Waiting::no;
}

void SharedAxis::consult_others(const detail::Count& count, Time time) noexcept {
    if (news_ && news_->preset.place) {
        const StoredPreset& heard = news_->preset;
        if (const Time held_at = heard.turns.time.value_or(news_->noticed); held_at <= time) {
            if (replaces_own(heard))
                take_over(heard, held_at, count);
            else
                compare(heard.turns, count);
            news_.reset();
        }
    }
    if (const TurnCount* const told = exchange_ && !heard_ ? exchange_->take() : nullptr)
        heard_ = *told;
    if (heard_ && heard_->time <= time) {
        compare(*heard_, count);
        heard_.reset();
    }
}

// Empty if that place does not fit what this program saw then.
std::optional<std::int64_t> SharedAxis::travel_now(const Reference& then, Time held_at,
                                                   const detail::Count& count) const noexcept {
    if (!then.travelled)
        return std::nullopt;
    const std::int64_t modulus = plan_.settings.modulus;
    const std::int64_t seen = history_.at(held_at);
    const std::int64_t step =
        motion::shortest_step(moved_by(then.counts, *then.travelled), seen, modulus);
    if (motion::moved_unwatched(step, modulus))
        return std::nullopt;
    return moved_by(moved_by(*then.travelled, step), motion::difference(seen, count.total));
}

// The axis may have made many turns since the preset, while the news was on its way.
void SharedAxis::take_over(StoredPreset preset, Time held_at, const detail::Count& count) noexcept {
    const bool watched = held_at >= history_.start();
    const Break gap =
        watched ? Break::none : judge_gap(plan_.settings, held_at, history_.start(), count.speed);
    const bool had_turns = !preset.lost();
    TurnCount& turns = preset.turns;
    turns.travelled = gap == Break::rollover
                          ? std::nullopt
                          : travel_now(preset.reference().value_or(Reference{}), held_at, count);
    turns.assumed |= gap == Break::long_gap;
    turns.since = watched && turns.time ? just_after(turns.since) : history_.start();
    if (had_turns)
        turns.time = exchange_ ? std::optional(last_sound_) : std::nullopt;
    adopt(preset);
    if (had_turns && (preset.lost() || gap != Break::none))
        unsure_from_ = held_at;
    if (exchange_ && (preset.lost() || !watched))
        exchange_->ask();
}

void SharedAxis::compare(const TurnCount& theirs, const detail::Count& count) noexcept {
    TurnCount& own = current_.turns;
    if (!exchange_ || !current_.place || theirs.preset != own.preset ||
        theirs.time < history_.start())
        return;
    const auto travel = travel_now({current_.place->counts, 0, theirs.travelled},
                                   theirs.time.value_or(Time{}), count);
    if (!travel)
        return;
    const bool saw_the_gap = theirs.since <= unsure_from_;
    if (current_.lost() ? saw_the_gap : theirs.since < own.since) {
        const bool moves = travel != own.travelled;
        own = {own.preset, travel, last_sound_, just_after(theirs.since),
               theirs.assumed || !saw_the_gap};
        if (moves || waiting_ != Waiting::no)
            counter_.restore(current_.reference().value_or(Reference{}));
        if (moves && withheld_ == Problem::none && counter_.problem() == Problem::none)
            withheld_ = Problem::starting;
        if (saw_the_gap)
            unsure_from_ = Time::max();
    }
    if (!current_.lost()) {
        waiting_ = Waiting::no;
        exchange_->stop_asking();
    }
}

Problem SharedAxis::reason_to_withhold() const noexcept {
    if (current_.unusable)
        return Problem::preset_unusable;
    if (plan_.require_preset && !current_.place)
        return Problem::no_preset;
    return waiting_ == Waiting::no ? Problem::none : Problem::starting;
}

std::optional<std::int64_t> SharedAxis::position_at(Time when, Time now) const noexcept {
    return reason_to_withhold() == Problem::none ? counter_.position_at(when, now) : std::nullopt;
}

bool SharedAxis::preset(std::int64_t position, Time now) noexcept {
    if (!within_bounds(plan_.settings, position) || !counter_.preset(position, now))
        return false;
    current_ = {counter_.reference(), {.preset = id_base_ + ++own_presets_}};
    if (exchange_ && local_) {
        current_.turns.time = last_sound_;
        current_.turns.since = last_sound_;
    }
    unsure_from_ = Time::max();
    open_gap_ = Break::none;
    waiting_ = Waiting::no;
    withheld_ = Problem::none;
    hand_over();
    return true;
}

// Until it has joined, its turns are a guess.
void SharedAxis::hand_over() noexcept {
    if (!writer_ || waiting_ == Waiting::to_join)
        return;
    // The program may end before the gap does, and the next must know what it may have hidden.
    StoredPreset stored = current_;
    if (open_gap_ == Break::long_gap)
        stored.turns.assumed = true;
    if (open_gap_ == Break::rollover && !stored.lost()) {
        stored.turns.travelled.reset();
        stored.turns.unsaved = true;
    }
    writer_->post({stored, own_presets_});
    if (exchange_ && keeps_ && current_.place)
        exchange_->tell(current_.turns);
}

bool SharedAxis::saved() const noexcept {
    return writer_ ? writer_->saved(own_presets_) : own_presets_ == 0;
}

void SharedAxis::save(Time now, PresetWriter::Occasion occasion) {
    if (writer_)
        writer_->save(now, occasion);
}

void SharedAxis::look(Time now) {
    if (writer_)
        writer_->look(now);
    if (exchange_)
        exchange_->step(now);
}

PresetWriter::Trouble SharedAxis::trouble() const {
    return writer_ ? writer_->trouble() : PresetWriter::Trouble{};
}

} // namespace ssimod::axis
