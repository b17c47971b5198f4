// SPDX-License-Identifier: MIT
#include "fieldbus/web/documents.hpp"
#include "fieldbus/web/overview.hpp"

#include <gmock/gmock.h>

namespace ssimod::web {
namespace {

using namespace std::chrono_literals;

struct Recording : testing::Test {
    /// At 100 Hz.
    void run(Duration time, std::uint32_t fault = 0) {
        for (const Time end = now + time; now < end; now += 10ms) {
            const auto position = fault == 0 ? std::optional(7) : std::nullopt;
            feed.push(0, format,
                      {.sample = {.time = now, .position = position, .status = {fault}},
                       .position = position,
                       .trouble = fault == 0 ? Axis::Problem::none : Axis::Problem::bad_frame});
            overview.update(feed, now);
        }
    }

    Overview overview{{.channels = {{"x", "sim:"}}}, 1U << 20U};
    const ChannelView& channel = overview.channels[0];
    const Recorder& recorder = channel.recorder;
    Feed feed;
    std::shared_ptr<const Format> format = std::make_shared<Format>();
    Time now{1h};
};

TEST_F(Recording, KeepsTenSecondsAndTwoEachSideOfAFault) {
    run(20s);
    const Time pulled = now;
    run(30s, Status::trailing_bit);
    EXPECT_EQ(recorder.recent().rows.front().sample.time, now - 10s - 10ms);
    ASSERT_EQ(recorder.faults().size(), 1);
    const auto& samples = recorder.faults()[0].clip.rows;
    EXPECT_EQ(samples.front().sample.time, pulled - 2s - 10ms);
    EXPECT_EQ(samples.back().sample.time, pulled + 2s);
    EXPECT_EQ(samples.size(), 402);
}

TEST_F(Recording, KeepsTheLastFourFaults) {
    for (int fault = 0; fault < 6; ++fault) {
        run(3s);
        run(10ms, Status::parity);
        run(100ms);
        run(10ms, Status::parity);
    }
    ASSERT_EQ(recorder.faults().size(), 4);
    EXPECT_EQ(recorder.faults().front().number, 3);
    EXPECT_EQ(channel.history.total().bad_frames, 12);
    EXPECT_EQ(channel.cause(now)->id, "noise");
    run(3s);
    EXPECT_FALSE(channel.cause(now));
}

TEST_F(Recording, EachFaultKeepsItsCauseAndASmallOneHidesNoLastingOne) {
    run(5s);
    const Time flipped = now;
    run(10ms, Status::parity);
    run(1s);
    const Time pulled = now;
    run(20s, Status::trailing_bit);
    EXPECT_EQ(channel.outages.present, pulled);
    run(20s);
    EXPECT_FALSE(channel.outages.present || channel.cause(now));
    EXPECT_EQ(channel.outages.count, 2);
    EXPECT_EQ(channel.outages.first, flipped);
    ASSERT_EQ(recorder.faults().size(), 2);
    EXPECT_EQ(recorder.faults()[1].onset.time, pulled);
    EXPECT_EQ(cause_of(recorder.faults()[0]).id, "noise");
    EXPECT_EQ(cause_of(recorder.faults()[1]).id, "unplugged");
}

TEST_F(Recording, AnAxisThatStartsHasNoFault) {
    feed.push(0, format, {.sample = {now}, .trouble = Axis::Problem::starting});
    overview.update(feed, now);
    EXPECT_THAT(status_json(overview, now),
                testing::HasSubstr(R"("trouble":"starting","cause":{"id":"starting")"));
    run(1s);
    EXPECT_TRUE(recorder.faults().empty());
    EXPECT_EQ(channel.outages.count, 0);
}

TEST_F(Recording, NothingOldIsShownWhenTheLoopHangs) {
    feed.post({.sources = {{.plc = {"7"}}}});
    run(10ms);
    const Time last = now - 10ms;
    overview.update(feed, last + 2s);
    EXPECT_THAT(status_json(overview, last + 2s),
                testing::ContainsRegex(R"("stalled_since":null.*"position":7.*"text":"7")"));
    overview.update(feed, last + 3s);
    EXPECT_THAT(status_json(overview, last + 3s),
                testing::ContainsRegex(R"("stalled_since":3600.*"position":null.*"plc":null)"));
    EXPECT_THAT(metrics_text(overview, last + 3s), testing::HasSubstr(R"(unit="counts"} NaN)"));
    EXPECT_EQ(channel.outages.present, last);
}

TEST_F(Recording, StaysWithinItsMemoryAtAnyRate) {
    constexpr std::size_t bytes = 100'000;
    Recorder small(bytes);
    for (int count = 0; count < 20'000; ++count, now += 10us)
        small.add(format, {{now}, count % 1000 == 999 ? std::nullopt : std::optional(1)}, now);
    std::size_t samples = small.recent().rows.size();
    for (const Fault& fault : small.faults())
        samples += fault.clip.rows.size();
    EXPECT_EQ(small.faults().size(), 4);
    EXPECT_THAT(samples * sizeof(Row), testing::AllOf(testing::Le(bytes), testing::Gt(bytes / 2)));
}

TEST_F(Recording, APulledCableIsNamedAtOnceAndBreaksThePlot) {
    run(5s);
    run(200ms, Status::trailing_bit);
    EXPECT_EQ(channel.cause(now)->id, "unplugged");
    run(1s);
    EXPECT_THAT(trace_json(channel, now), testing::ContainsRegex("7.0].*null].*7.0]"));
}

TEST_F(Recording, ALostSourceHasNoPositionAndIsAFault) {
    run(1s);
    feed.post({.sources = {{"it is gone", 1}}});
    overview.update(feed, now);
    EXPECT_THAT(status_json(overview, now), testing::HasSubstr(R"("position":null)"));
    EXPECT_THAT(metrics_text(overview, now), testing::HasSubstr(R"(unit="counts"} NaN)"));
    EXPECT_EQ(channel.cause(now)->remedy, "it is gone");
    EXPECT_EQ(recorder.faults().at(0).clip.rows.size(), 100);
}

TEST_F(Recording, ASourceThatIsBackJustAfterAReportHadOneOutage) {
    const Report gone{.sources = {{"it is gone", 1}}};
    feed.push(0, format, {{now}, 7});
    feed.post(gone);
    overview.update(feed, now);
    EXPECT_FALSE(channel.newest);
    feed.post(gone);
    run(10ms);
    EXPECT_THAT(status_json(overview, now), testing::HasSubstr(R"("position":7)"));
    EXPECT_EQ(channel.outages.count, 1);
}

TEST_F(Recording, NeverMixesTwoFormats) {
    run(1s);
    run(10ms, Status::parity);
    format = std::make_shared<Format>(Format{{.format = {.code = Code::gray}}});
    run(50ms);
    EXPECT_EQ(recorder.recent().rows.size(), 5);
    EXPECT_EQ(recorder.faults().at(0).clip.rows.size(), 101);
    EXPECT_THAT(as_recording(recorder.recent()), testing::HasSubstr("code=gray"));
}

TEST_F(Recording, WhatTheFeedCannotHoldCountsAsLost) {
    for (int count = 0; count < 20'000; ++count)
        feed.push(0, format, {{now}, 1});
    overview.update(feed, now);
    run(10ms);
    const Tally& total = channel.history.total();
    EXPECT_GT(total.lost, 0);
    EXPECT_EQ(total.frames + total.lost, 20'001);
}

} // namespace
} // namespace ssimod::web
