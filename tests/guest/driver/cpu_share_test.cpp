// SPDX-License-Identifier: MIT
// What the sampler leaves of one CPU. For QEMU in virtual time, where computing has a cost.
#include "guest/driver/fixture.hpp"

#include <pthread.h>

#include <deque>
#include <fstream>
#include <iostream>

namespace ssimod::guest {
namespace {

constexpr std::int64_t share_window_ns = 40'000'000;

/// Rounds of a loop that an ordinary task gets done in a nanosecond.
double ordinary_pace() {
    const std::int64_t start = now_ns();
    std::int64_t rounds = 0;
    for (; now_ns() - start < share_window_ns; ++rounds) {
        for (volatile int step = 0; step < 500;)
            step = step + 1;
    }
    return static_cast<double>(rounds) / static_cast<double>(now_ns() - start);
}

/// The longest wait for the CPU at the priority of interrupt threads.
std::int64_t longest_wait_of_an_interrupt_thread() {
    sched_param priority{.sched_priority = 50};
    EXPECT_EQ(::pthread_setschedparam(::pthread_self(), SCHED_FIFO, &priority), 0);
    std::int64_t longest = 0;
    for (const std::int64_t start = now_ns(); now_ns() - start < share_window_ns;) {
        const std::int64_t due = now_ns() + 700'000;
        sleep_for(700us);
        longest = std::max(longest, now_ns() - due);
    }
    priority.sched_priority = 0;
    EXPECT_EQ(::pthread_setschedparam(::pthread_self(), SCHED_OTHER, &priority), 0);
    return longest;
}

struct Greed {
    const char* name;
    int encoders;
    int frequency;
    Attributes attributes;
    int watermark = 1;
    double least_share = 0.15;
};

class CpuShare : public testing::TestWithParam<Greed> {};
INSTANTIATE_TEST_SUITE_P(
    , CpuShare,
    testing::Values(
        Greed{"Gpio", 1, 10'000, {{"bus", "gpio"}, {"clock_frequency", 250'000}}},
        Greed{"ThreeOnGpio", 3, 10'000, {{"bus", "gpio"}, {"clock_frequency", 250'000}}},
        // Sixteen simulators take some of what is left.
        Greed{"ManyInPhase", 16, 5000, {}, 256, 0.1},
        Greed{"SlowestPolledWords",
              1,
              100'000,
              {{"spi_controller", "mcspi"},
               {"clock_frequency", 62'500},
               {"spi_clock_percent", 40},
               {"frame_bits", 64}}},
        Greed{"Mosi", 1, 100'000, {{"bus", "spi-mosi"}, {"spi_controller", "mcspi"}}},
        Greed{"MosiInBlocks", 1, 100'000, {{"bus", "spi-mosi"}, {"frame_bits", 6}}, 64},
        Greed{"ShortestSleeps", 1, 100'000, {{"frame_bits", 6}, {"clock_frequency", 2'000'000}}}),
    [](const auto& greed) { return std::string(greed.param.name); });

TEST_P(CpuShare, OrdinaryTasksAndInterruptThreadsGetTheirTurn) {
    static const double alone = ordinary_pace();
    std::deque<SimulatedEncoder> encoders;
    std::deque<Stream> streams;
    Attributes attributes = GetParam().attributes;
    attributes.emplace_back("monoflop_us", 5);
    for (int index = 0; index < GetParam().encoders; ++index)
        encoders.emplace_back("axis" + std::to_string(index), attributes);
    for (const SimulatedEncoder& encoder : encoders)
        streams.emplace_back(encoder, Stream::Options{.frequency = GetParam().frequency,
                                                      .watermark = GetParam().watermark});

    const double share = ordinary_pace() / alone;
    const std::int64_t wait_ns = longest_wait_of_an_interrupt_thread();
    std::cout << GetParam().name << ": " << share * 100 << " % left, longest wait "
              << wait_ns / 1000 << " us\n";
    EXPECT_GE(share, GetParam().least_share);
    EXPECT_LT(wait_ns, 10'000'000);
    for (const SimulatedEncoder& encoder : encoders) {
        EXPECT_GT(encoder.driver.number("missed_tick_count"), 0);
        EXPECT_GT(encoder.driver.number("frame_count"), 10);
    }
}

TEST(KickedSampler, DoesNotTakeLaterSleepsForFree) {
    const double alone = ordinary_pace();
    const SimulatedEncoder encoder(
        "axis", {{"frame_bits", 6}, {"clock_frequency", 2'000'000}, {"monoflop_us", 5}});
    encoder.driver.set("latch_edge", "rising");
    {
        // The edges drift through the period, so some wake the sampler just before its timer.
        const Stream stream(encoder, {.frequency = 2000});
        encoder.set("latch_pulses", "1200 20000 500450");
        sleep_for(650ms);
    }
    const Stream stream(encoder, {.frequency = 100'000});
    EXPECT_GE(ordinary_pace() / alone, 0.1);
}

TEST(BusyCpu, BlocksWhoseEndIsDealtWithLateAreNotTakenForStalled) {
    const SimulatedEncoder encoder("axis", {{"bus", "spi-mosi"}, {"velocity", 7'654'321}});
    const Stream stream(encoder, {.frequency = 5000, .watermark = 10});
    (void)stream.read(20);

    // At the priority of the controller's thread, which so has to wait.
    sched_param priority{.sched_priority = 50};
    ASSERT_EQ(::pthread_setschedparam(::pthread_self(), SCHED_FIFO, &priority), 0);
    for (int round = 0; round < 200; ++round) {
        sleep_for(30us);
        for (const std::int64_t start = now_ns(); now_ns() - start < 100'000;)
            continue;
    }
    priority.sched_priority = 0;
    ASSERT_EQ(::pthread_setschedparam(::pthread_self(), SCHED_OTHER, &priority), 0);

    Verdict verdict;
    const auto scans = stream.drain();
    verdict.add(scans, encoder.motion());
    EXPECT_GT(verdict.right(), 100);
    EXPECT_EQ(verdict.wrong, 0);
    // Now and then a true position looks like a restart.
    EXPECT_LE(50 * verdict.marked, verdict.right());
}

/// Ticks missed by `count` encoders that stream for `time`.
std::int64_t missed_by(int count, const Attributes& attributes, const Stream::Options& options,
                       std::chrono::milliseconds time) {
    std::deque<SimulatedEncoder> encoders;
    std::deque<Stream> streams;
    for (int index = 0; index < count; ++index)
        encoders.emplace_back("axis" + std::to_string(index), attributes);
    for (const SimulatedEncoder& encoder : encoders)
        streams.emplace_back(encoder, options);
    sleep_for(time);

    std::int64_t missed = 0;
    for (const SimulatedEncoder& encoder : encoders) {
        // Blocks are measured first.
        EXPECT_GE(encoder.driver.number("frame_count"), options.frequency * (time - 50ms) / 1s);
        missed +=
            encoder.driver.number("missed_tick_count") + encoder.driver.number("stall_fault_count");
    }
    return missed;
}

TEST(BusyCpu, FortyEncodersOnSclkLoseNothing) {
    EXPECT_EQ(missed_by(40, {}, {.frequency = 1000, .watermark = 256}, 200ms), 0);
}

TEST(BusyCpu, FourEncodersOnMosiLoseNothing) {
    EXPECT_EQ(missed_by(4, {{"bus", "spi-mosi"}}, {.frequency = 10'000, .watermark = 256}, 200ms),
              0);
}

TEST(BusyCpu, IsKeptOutOfDeepIdleStatesOnlyWhileAnEncoderStreams) {
    const auto allowed_us = [] {
        std::int32_t value = 0;
        std::ifstream("/dev/cpu_dma_latency").read(reinterpret_cast<char*>(&value), sizeof value);
        return value;
    };
    const SimulatedEncoder encoder("axis");
    {
        const Stream stream(encoder);
        EXPECT_EQ(allowed_us(), 5);
    }
    EXPECT_GT(allowed_us(), 1'000'000);
}

} // namespace
} // namespace ssimod::guest
