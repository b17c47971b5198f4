// SPDX-License-Identifier: MIT
#include "guest/driver/fixture.hpp"

#include <sys/timerfd.h>

namespace ssimod::guest {
namespace {

std::vector<Scan> latches_in(const Stream& stream) {
    auto scans = stream.drain();
    std::erase_if(scans, [](const Scan& scan) { return !scan.has(Status::latch); });
    return scans;
}

class Latch : public OnEachBus {};
SSIMOD_ON_EACH_BUS(Latch);

TEST_P(Latch, EdgeTakesItsOwnFrameAndBothTimesAreReported) {
    const auto encoder = make({{"velocity", 1'000'000}});
    encoder.driver.set("latch_edge", "rising");
    const Stream stream(encoder, {.frequency = 10});
    sleep_for(1ms);
    encoder.set("latch", 1);
    sleep_for(1ms);

    const auto latches = latches_in(stream);
    ASSERT_EQ(latches.size(), 1U);
    const Scan& scan = latches[0];
    EXPECT_EQ(scan.status, Status::latch | Status::latch_rising | Status::latch_level);
    EXPECT_LT(std::abs(scan.latch_time - encoder.number("latch_time")), 2000);
    EXPECT_GT(scan.timestamp, scan.latch_time);
    EXPECT_LT(scan.timestamp - scan.latch_time, 100'000);
    EXPECT_EQ(scan.latch_position, scan.position);
    const std::int64_t moved = (scan.timestamp - scan.latch_time) / 1000;
    EXPECT_LE(std::abs(scan.latch_position - moved - encoder.number("latch_position")), 3);

    const Scan later = stream.read(1).at(0);
    EXPECT_EQ(later.sequence, scan.sequence + 1);
    EXPECT_EQ(later.status, Status::latch_level);
    EXPECT_EQ(later.latch_position, scan.latch_position);
}

TEST_P(Latch, CatchesEveryPulseOf20Microseconds) {
    const auto encoder = make();
    encoder.driver.set("latch_edge", "rising");
    const Stream stream(encoder, {.frequency = 5000});
    encoder.set("latch_pulses", "200 20000 313000");
    sleep_for(100ms);
    EXPECT_EQ(latches_in(stream).size(), 200U);
    EXPECT_EQ(encoder.driver.number("latch_glitch_count"), 0);
    EXPECT_EQ(encoder.driver.number("latch_overrun_count"), 0);
}

TEST_P(Latch, EdgeChoiceAndPolarity) {
    for (const int active_low : {0, 1}) {
        const auto encoder = make({{"latch_active_low", active_low}, {"latch", active_low}});
        const Stream stream(encoder);
        const std::vector<std::pair<const char*, std::vector<std::int64_t>>> cases{
            {"none", {}}, {"rising", {1}}, {"falling", {0}}, {"both", {1, 0}}};
        for (const auto& [edge, expected] : cases) {
            encoder.driver.set("latch_edge", edge);
            for (const int active : {1, 0}) {
                encoder.set({{"position", active}, {"latch", active ^ active_low}});
                sleep_for(2ms);
            }
            std::vector<std::int64_t> latched;
            for (const Scan& scan : latches_in(stream)) {
                latched.push_back(scan.latch_position);
                EXPECT_EQ(scan.has(Status::latch_rising), scan.latch_position == 1);
            }
            EXPECT_EQ(latched, expected) << edge << " " << active_low;
        }
    }
}

TEST_P(Latch, PulsesShorterThanTheDebounceTimeAreCountedAsGlitches) {
    const auto encoder = make();
    encoder.driver.set({{"latch_edge", "rising"}, {"latch_debounce_us", 100}});
    encoder.set("latch_pulses", "10 80000 1000000");
    sleep_for(20ms);
    EXPECT_EQ(encoder.driver.number("latch_count"), 0);
    EXPECT_EQ(encoder.driver.number("latch_glitch_count"), 10);

    encoder.set("latch", 1);
    sleep_for(1ms);
    EXPECT_EQ(encoder.driver.number("latch_count"), 1);
    EXPECT_LT(std::abs(encoder.driver.number("in_count3_raw") - encoder.number("latch_time")),
              2000);
}

TEST_P(Latch, InterruptJustAfterTheEdgeDoesNotDelayItsStamp) {
    const auto encoder = make();
    encoder.driver.set("latch_edge", "both");
    const int timer = ::timerfd_create(CLOCK_MONOTONIC, 0);
    // The timer's interrupt falls on every part of the write that makes the edge.
    for (int edge = 1; edge <= 500; ++edge) {
        const itimerspec soon{.it_interval = {}, .it_value = {.tv_sec = 0, .tv_nsec = edge * 60L}};
        ASSERT_EQ(::timerfd_settime(timer, 0, &soon, nullptr), 0);
        encoder.set("latch", edge % 2);
        sleep_for(1ms);
        EXPECT_LT(std::abs(encoder.driver.number("in_count3_raw") - encoder.number("latch_time")),
                  1000)
            << edge;
    }
    ::close(timer);
}

TEST_P(Latch, EdgesThatComeTooFastAreCountedAndMarked) {
    const auto encoder = make({{"monoflop_us", 100}});
    encoder.driver.set("latch_edge", "both");
    const Stream stream(encoder);
    encoder.set("latch_pulses", "500 20000 40000");
    sleep_for(50ms);
    const auto latches = latches_in(stream);
    ASSERT_GT(latches.size(), 50U);
    EXPECT_TRUE(latches[10].has(Status::latch_overrun));
    EXPECT_EQ(std::ssize(latches) + encoder.driver.number("latch_overrun_count"), 1000);
}

TEST_P(Latch, SysfsIsPollableWhenNoBufferRuns) {
    const auto encoder = make({{"position", 4711}});
    encoder.driver.set("latch_edge", "rising");
    EXPECT_EQ(encoder.driver.try_get("in_angl1_raw").first, ENODATA);

    pollfd count{::open((encoder.driver.path / "latch_count").c_str(), O_RDONLY), POLLPRI, 0};
    std::array<char, 32> text{};
    ASSERT_EQ(::read(count.fd, text.data(), text.size()), 2);
    EXPECT_EQ(::poll(&count, 1, 10), 0);
    encoder.set("latch_pulses", "1 100000 5000000");
    EXPECT_EQ(::poll(&count, 1, 1000), 1);
    ::close(count.fd);

    encoder.set("position", 0);
    EXPECT_EQ(encoder.driver.number("latch_count"), 1);
    EXPECT_EQ(encoder.driver.number("in_angl1_raw"), 4711);
    EXPECT_GT(encoder.driver.number("latch_frame_time"), encoder.driver.number("in_count3_raw"));
}

TEST_P(Latch, EdgeAfterALongRestGetsTheNextFrame) {
    const auto encoder = make({{"position", 0x1234567}});
    EXPECT_EQ(position_of(encoder), 0x1234567);
    encoder.driver.set("latch_edge", "rising");
    sleep_for(3s);
    const std::int64_t frames = encoder.number("frames");
    encoder.set("latch", 1);
    sleep_for(1ms);
    EXPECT_EQ(encoder.driver.number("in_angl1_raw"), 0x1234567);
    // On MOSI, trials of the line delay follow it.
    EXPECT_EQ(encoder.number("frames"), frames + (on("spi-mosi") ? 3 : 1));
}

TEST_P(Latch, BadFrameLatchesNoPosition) {
    const auto encoder = make({{"fault", "stuck-high"}});
    encoder.driver.set("latch_edge", "rising");
    encoder.set("latch", 1);
    sleep_for(1ms);
    EXPECT_EQ(encoder.driver.try_get("in_angl1_raw").first, EIO);
    EXPECT_NE(encoder.driver.number("latch_status") & Status::trailing_bit, 0);
}

TEST_P(Latch, EveryKindOfLineGivesItsLevelAndItsEdges) {
    for (const std::string input : {"interrupt", "polled", "sleeping", "sleeping-polled"}) {
        SCOPED_TRACE(input);
        const auto encoder = make({{"latch_input", input}, {"latch", 1}});
        EXPECT_EQ(encoder.driver.get("latch_input"),
                  input.ends_with("polled") ? "polled" : "interrupt");
        EXPECT_EQ(status_of(encoder), Status::latch_level);
        encoder.set("latch", 0);
        sleep_for(5ms);
        EXPECT_EQ(status_of(encoder), 0U);

        encoder.set("latch", 1);
        sleep_for(5ms);
        encoder.driver.set("latch_edge", "rising");
        sleep_for(5ms);
        EXPECT_EQ(encoder.driver.number("latch_count"), 0) << "a level is no edge";

        encoder.set("latch_pulses",
                    input == "sleeping-polled" ? "20 1200000 4100000" : "20 200000 4100000");
        sleep_for(100ms);
        EXPECT_EQ(encoder.driver.number("latch_count"), 20);
    }
}

TEST_P(Latch, CannotBeTurnedOnWithoutAnInput) {
    const auto encoder = make({{"latch_input", "none"}});
    EXPECT_EQ(encoder.driver.try_set("latch_edge", "rising"), ENODEV);
    EXPECT_EQ(encoder.driver.get("latch_edge"), "none");
}

} // namespace
} // namespace ssimod::guest
