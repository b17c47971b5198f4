// SPDX-License-Identifier: MIT
#include "fieldbus/web/overview.hpp"

#include "commission/cause.hpp"
#include "support/stale.hpp"

#include <algorithm>

namespace ssimod::web {
namespace {

// What the loop or a source may be silent for, before the page takes it to hang.
constexpr std::chrono::seconds longest_silence{2};
constexpr const char* samples_have_stopped =
    "the source or the daemon hangs, and the PLC may get an old position until timeout_ms";

Cause cause_of(Axis::Problem trouble, const std::string& remedy) {
    const motion::ProblemWords& words = motion::words_for(trouble);
    return {std::string(words.bus_name), std::string(words.description), remedy};
}

std::optional<Cause> cause_in(const Counters& counters) {
    const auto likely = commission::likely_cause(counters);
    if (!likely)
        return std::nullopt;
    return Cause{std::string(likely->id), std::string(likely->detail), std::string(likely->remedy)};
}

} // namespace

Cause cause_of(const Fault& fault) {
    Cause plain = cause_of(fault.onset.trouble, fault.onset.source_lost_because);
    if (fault.onset.trouble != Axis::Problem::bad_frame || fault.tally.bad_frames == 0)
        return plain;
    Counters counters;
    fault.tally.add_to(counters);
    return cause_in(counters).value_or(plain);
}

void Outages::begin(Time time) noexcept {
    if (present)
        return;
    present = time;
    if (count++ == 0)
        first = time;
}

void ChannelView::take(const Feed::Item& item, Time now) {
    if (format != item.format)
        format = item.format;
    newest = item.entry;
    heard = now;
    stale = false;
    if (item.entry.good())
        outages.present.reset();
    else if (item.entry.faulty())
        outages.begin(now);
    recorder.add(item.format, item.entry, now);
    history.add(item.entry, now);
}

void ChannelView::take(const SourceState& state, Time now) {
    if (state.losses != source.losses || state.lost_because)
        outages.begin(now);
    if (state.losses != source.losses)
        recorder.lose_source(state.lost_because.value_or(""), now);
    if (state.lost_because)
        newest.reset();
    if (state.plc.faulty != plc_faulty_since.has_value())
        plc_faulty_since = state.plc.faulty ? std::optional(now) : std::nullopt;
    source = state;
}

void ChannelView::advance(Time now) {
    if (newest && now - heard > stale_after(format->settings.sampling_frequency, longest_silence)) {
        newest.reset();
        stale = true;
        outages.begin(heard);
        recorder.lose_source(samples_have_stopped, heard);
    }
    recorder.advance(now);
}

std::optional<Cause> ChannelView::cause(Time now) const {
    constexpr std::chrono::seconds lately{2};
    constexpr std::ptrdiff_t steps_that_last = 3;
    const Axis::Problem trouble = newest ? newest->trouble : Axis::Problem::no_source;
    if (trouble == Axis::Problem::preset_unusable && !source.failure.empty())
        return Cause{cause_of(trouble, {}).id, source.failure, {}};
    if (trouble != Axis::Problem::none && trouble != Axis::Problem::bad_frame)
        return cause_of(trouble, source.lost_because.value_or(stale ? samples_have_stopped : ""));
    // A fault that has lasted a moment is judged by itself, not thinned out by the frames before.
    const auto& steps = history.steps();
    const auto last_good =
        std::find_if(steps.rbegin(), steps.rend(),
                     [](const History::Step& step) { return step.positions.has_value(); });
    const bool lasting = last_good - steps.rbegin() >= steps_that_last;
    const Time since = lasting ? std::prev(last_good)->start : now - lately;
    if (auto likely = cause_in(history.counters_since(since)); likely || source.failure.empty())
        return likely;
    return Cause{"not_saved", source.failure, {}};
}

Overview::Overview(const Names& names, std::size_t recorder_bytes)
    : device(names.device), bus(names.bus) {
    for (const Names::Channel& channel : names.channels)
        channels.emplace_back(channel, recorder_bytes / names.channels.size());
}

void Overview::update(Feed& feed, Time now) {
    const auto take_report = [&](Report news) {
        report = std::move(news);
        reported = now;
        if (!report.peers.empty())
            last_connected = now;
        for (std::size_t index = 0; index < report.sources.size(); ++index)
            channels[index].take(report.sources[index], now);
    };
    feed.pop_all([&](const Feed::Item& item) { channels[item.channel].take(item, now); },
                 take_report);
    for (ChannelView& channel : channels)
        channel.advance(now);
}

bool Overview::stalled(Time now) const noexcept {
    return reported && now - *reported > longest_silence;
}

} // namespace ssimod::web
