// SPDX-License-Identifier: MIT
// Abuse under KASAN and lockdep. The guest runner fails on any kernel report.
#include "guest/driver/fixture.hpp"

#include <signal.h>
#include <sys/wait.h>

#include <atomic>

namespace ssimod::guest {
namespace {

class Stress : public OnEachBus {
protected:
    static void start_latch_storm(const SimulatedEncoder& encoder) {
        encoder.driver.set({{"latch_edge", "both"}, {"latch_debounce_us", 0}});
        encoder.set("latch_pulses", "1000000 7000 17000");
    }
};
SSIMOD_ON_EACH_BUS(Stress);

TEST_P(Stress, UnbindWhileStreaming) {
    auto encoder = make({{"position", 9}});
    const std::string device = parent_of(encoder);
    const AttributeDirectory driver = bound_driver_of(encoder);
    for (int round = 0; round < 10; ++round) {
        start_latch_storm(encoder);
        {
            const Stream stream(encoder, {.frequency = 5000, .watermark = 16});
            ASSERT_EQ(stream.read(32).size(), 32U);
            driver.set("unbind", device);
            Scan scan{};
            EXPECT_EQ(::read(stream.fd(), &scan, sizeof scan), -1);
            EXPECT_EQ(errno, ENODEV);
        }
        driver.set("bind", device);
        encoder.find_driver();
        EXPECT_EQ(position_of(encoder), 9);
    }
}

TEST_P(Stress, RmmodWhileStreaming) {
    auto encoder = make({{"position", 9}});
    start_latch_storm(encoder);
    {
        const Stream stream(encoder);
        ASSERT_EQ(stream.read(10).size(), 10U);
        output_of("rmmod " + driver_name());
        EXPECT_FALSE(std::filesystem::exists(encoder.driver.path));
    }
    output_of("modprobe " + driver_name());
    encoder.find_driver();
    EXPECT_EQ(position_of(encoder), 9);
}

TEST_P(Stress, KilledReaderLeavesAWorkingDevice) {
    const auto encoder = make({{"position", 9}});
    const pid_t reader = ::fork();
    if (reader == 0) {
        (void)Stream(encoder, {.watermark = 64}).read(1'000'000);
        ::_exit(1);
    }
    for (int wait = 0; wait < 1000 && encoder.driver.number("frame_count") < 100; ++wait)
        sleep_for(10ms);
    ::kill(reader, SIGKILL);
    ::waitpid(reader, nullptr, 0);

    EXPECT_EQ(encoder.driver.get("buffer/enable"), "1");
    EXPECT_EQ(position_of(encoder), 9);
    EXPECT_EQ(output_of("iio_readdev -u local: -s 256 axis").size(), 256 * sizeof(Scan));
}

TEST_P(Stress, WritesRacingReadsNeverGiveAWrongPosition) {
    const auto encoder = make({{"position", 0x155AA55}});
    encoder.driver.set("scan_elements/in_angl0_en", 1);
    start_latch_storm(encoder);

    // Every format on the way either reads this position or does not fit.
    const Attributes writes{{"position_bits", 30},  {"clock_frequency", 500'000},
                            {"position_bits", 25},  {"buffer/enable", 1},
                            {"latch_edge", "none"}, {"monoflop_us", 30},
                            {"buffer/enable", 0},   {"latch_edge", "both"},
                            {"frame_bits", 3},      {"frame_bits", 25}};
    std::atomic<bool> done = false;
    const auto write = [&](std::chrono::microseconds pause) {
        for (std::size_t step = 0; !done; ++step) {
            const auto& [name, value] = writes[step % writes.size()];
            (void)encoder.driver.try_set(name, value);
            sleep_for(pause);
        }
    };
    const std::jthread first(write, 53us);
    const std::jthread second(write, 171us);

    int good = 0;
    for (int read = 0; read < 1000; ++read) {
        const auto [error, text] =
            encoder.driver.try_get(read % 2 != 0 ? "in_angl0_raw" : "in_angl1_raw");
        if (error == 0) {
            ++good;
            EXPECT_EQ(text, std::to_string(0x155AA55));
        }
        sleep_for(11us);
    }
    done = true;
    EXPECT_GT(good, 10);
    EXPECT_EQ(encoder.number("monoflop_violations"), 0);
}

TEST_P(Stress, LatchStormOnEveryKindOfLineStarvesNoTick) {
    for (const char* input : {"interrupt", "polled", "sleeping", "sleeping-polled"}) {
        const auto encoder = make({{"latch_input", input}});
        start_latch_storm(encoder);
        const Stream stream(encoder);
        sleep_for(50ms);
        EXPECT_GT(encoder.driver.number("latch_count"), 0) << input;
        EXPECT_EQ(encoder.driver.number("missed_tick_count"), 0) << input;
        EXPECT_EQ(encoder.number("monoflop_violations"), 0) << input;
    }
}

TEST_P(Stress, TwoHundredCreateDestroyCycles) {
    for (int cycle = 0; cycle < 200; ++cycle) {
        const auto encoder = make({{"position", cycle}});
        start_latch_storm(encoder);
        Stream stream(encoder, {.frequency = 10'000});
        ASSERT_EQ(stream.read(1).at(0).position, cycle);
        stream.abandon();
    }
}

TEST(StressModules, AllUnloadAndLoadAgain) {
    EXPECT_EQ(position_of(SimulatedEncoder("axis", {{"position", 1}})), 1);
    output_of("rmmod ssi-encoder-sim ssi-encoder-spi ssi-encoder-gpio ssi-encoder");
    EXPECT_EQ(position_of(SimulatedEncoder("axis", {{"position", 2}})), 2);
}

} // namespace
} // namespace ssimod::guest
