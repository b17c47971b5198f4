// SPDX-License-Identifier: MIT
#include "../allocations.hpp"
#include "rig.hpp"

#include <ctime>
#include <utility>

namespace ssimod::test {
namespace {

TEST_P(AnyRoute, SamplesAreTheTrueMotion) {
    Source source(spec);
    EXPECT_EQ(source.settings().format.code, Code::gray);
    EXPECT_EQ(next(source).sequence, 0U);
    expect_truth(source, 300);
}

TEST_P(AnyRoute, BatchesCarryEverySample) {
    Source source(spec, {.latency = 20ms, .sampling_frequency = 5000});
    EXPECT_EQ(encoder.driver.number("sampling_frequency"), 5000);
    if (!on_ring()) {
        EXPECT_EQ(encoder.driver.number("buffer/watermark"), 100);
        EXPECT_GE(encoder.driver.number("buffer/length"), 5000);
    }
    expect_truth(source, 500);
}

TEST_P(LocalRoute, NoSampleWaitsLongerThanTheLatency) {
    for (const Duration latency : {0ms, 1ms, 20ms}) {
        Source source(spec, {.latency = latency});
        Duration oldest{};
        for (int i = 0; i < 100; ++i) {
            const Time taken = next(source).time;
            oldest = std::max(oldest, now() - taken);
        }
        EXPECT_LT(oldest, latency + 500us);
        EXPECT_GT(oldest, latency - 2ms);
    }
}

TEST_P(AnyRoute, AStuckLineIsAFaultAndZeroIsNot) {
    Source source(spec);
    encoder.set("fault", "stuck-low");
    const Sample bad = first_with(source, [](const Sample& s) { return s.status.faulty(); });
    EXPECT_EQ(bad.position, std::nullopt);
    EXPECT_TRUE(next(source).status.has(Status::start_bit));
    encoder.set({{"velocity", 0}, {"position", 0}, {"fault", "none"}});
    EXPECT_EQ(first_with(source, [](const Sample& s) { return !s.status.faulty(); }).position, 0);
}

TEST_P(AnyRoute, ALatchComesWithItsTime) {
    Source source(spec);
    Settings settings = source.settings();
    settings.latch_edge = LatchEdge::rising;
    Device(spec).configure(settings);
    encoder.set("latch", 1);
    const Sample sample = first_with(source, [](const Sample& s) { return s.latch_time; });
    EXPECT_TRUE(sample.status.has(Status::latch_rising));
    EXPECT_LT(std::chrono::abs(sample.latch_time->time_since_epoch() -
                               Duration(encoder.number("latch_time"))),
              10us);
    EXPECT_EQ(next(source).latch_time, std::nullopt);
}

TEST_P(BufferRoute, ALateReaderIsToldHowManyItLost) {
    Source source(spec);
    Sample previous = next(source);
    await([this] { return encoder.driver.number("overflow_count") > 100; });
    const Sample after = first_with(source, [&previous](const Sample& sample) {
        if (sample.lost == 0)
            previous = sample;
        return sample.lost != 0;
    });
    EXPECT_EQ(after.lost, encoder.driver.number("overflow_count"));
    EXPECT_EQ(after.lost + 1,
              std::chrono::round<std::chrono::milliseconds>(after.time - previous.time).count());
    EXPECT_EQ(after.sequence, previous.sequence + after.lost + 1);
}

TEST_P(AnyRoute, ATimeoutIsNoFailure) {
    Source source(spec, {.sampling_frequency = 1});
    next(source);
    const Time start = now();
    EXPECT_EQ(source.read(0s).outcome, Outcome::timeout);
    EXPECT_EQ(source.read(300ms).outcome, Outcome::timeout);
    EXPECT_GE(now() - start, 300ms);
    EXPECT_LT(now() - start, 310ms);
    EXPECT_EQ(next(source).lost, 0U);
}

TEST_P(AnyRoute, TheDescriptorWakesAnEventLoopOncePerBatch) {
    Source source(spec, {.latency = 10ms});
    int wakes = 0;
    for (int samples = 0; samples < 200; ++wakes) {
        ASSERT_TRUE(readable(source));
        ASSERT_LT(wakes, 30);
        while (source.read(0s))
            ++samples;
    }
}

TEST_P(AnyRoute, AnotherThreadCancelsARead) {
    Source source(spec, {.sampling_frequency = 1});
    next(source);
    const Time start = now();
    const std::jthread canceller([&source] {
        std::this_thread::sleep_for(50ms);
        source.cancel();
    });
    EXPECT_EQ(source.read(patience).outcome, Outcome::cancelled);
    EXPECT_LT(now() - start, 60ms);
}

TEST_P(AnyRoute, ReadingAllocatesNothing) {
    const std::size_t at_start = guest::allocations();
    Source source(spec, {.sampling_frequency = 2});
    const std::size_t once_open = guest::allocations();
    const bool came = source.read(patience) && source.read(patience) && source.read(patience);
    const std::size_t at_end = guest::allocations();
    EXPECT_TRUE(came);
    EXPECT_GT(once_open, at_start);
    EXPECT_EQ(at_end, once_open);
}

TEST_P(AnyRoute, AfterConfigureNoSampleHasTheOldFormat) {
    encoder.set({{"velocity", 0}, {"position", 1000}});
    Source source(spec);
    const int fd = source.fd();
    const Sample before = first_with(source, [](const Sample& s) { return s.position == 1000; });
    std::this_thread::sleep_for(20ms);
    Settings settings = source.settings();
    settings.format.code = Code::binary;
    source.configure(settings);

    const Sample after = next(source);
    EXPECT_EQ(after.position, 0x21C);
    EXPECT_GE(after.lost, 19U);
    EXPECT_EQ(after.sequence, before.sequence + after.lost + 1);
    EXPECT_EQ(source.fd(), fd);
}

TEST_P(AnyRoute, ARefusedConfigureLeavesTheStreamRunning) {
    Source source(spec);
    const Settings old = source.settings();
    Settings settings = old;
    settings.format.code = Code::binary;
    settings.counts_per_turn = 0;
    settings.resolution_nm = 5000;
    EXPECT_TRUE(fails(Error::Kind::invalid, "is rotary", [&] { source.configure(settings); }));
    EXPECT_EQ(source.settings(), old);
    expect_truth(source, 20);
}

TEST_P(LocalRoute, AWallClockStepChangesNothing) {
    encoder.driver.set("current_timestamp_clock", "realtime\n");
    Source source(spec);
    Time previous = next(source).time;
    for (const std::time_t step : {3600, -3600}) {
        timespec wall{};
        ::clock_gettime(CLOCK_REALTIME, &wall);
        wall.tv_sec += step;
        ASSERT_EQ(::clock_settime(CLOCK_REALTIME, &wall), 0);
        for (int i = 0; i < 50; ++i) {
            const Sample sample = next(source);
            ASSERT_EQ(sample.lost, 0U);
            ASSERT_LT(std::chrono::abs(sample.time - std::exchange(previous, sample.time) - 1ms),
                      100us);
        }
    }
    expect_truth(source, 20);
}

TEST(LinearEncoder, StreamsItsDistance) {
    const guest::SimulatedEncoder encoder(
        "rod", {{"resolution_nm", 5000}, {"position_signed", 1}, {"position", -7}});
    Source source(encoder.source());
    EXPECT_EQ(source.settings().resolution_nm, 5000U);
    EXPECT_EQ(next(source).position, -7);
    EXPECT_TRUE(Device("rod").info().linear);
}

} // namespace
} // namespace ssimod::test
