// SPDX-License-Identifier: MIT
// The clock on MOSI: blocks of frames, their times, and the line delay.
#include "guest/driver/fixture.hpp"

#include <gmock/gmock.h>

#include <random>

namespace ssimod::guest {
namespace {

const Attributes mosi_biss{{"protocol", "biss-c"},   {"frame_bits", 33},
                           {"position_shift", 8},    {"crc_inverted", 1},
                           {"crc_polynomial", 0x43}, {"processing_ns", 3000}};

SimulatedEncoder on_mosi(const char* model, const Attributes& attributes = {},
                         const Attributes& more = {}) {
    const Attributes wiring{{"bus", "spi-mosi"}, {"spi_controller", model}};
    return SimulatedEncoder("axis", joined(joined(attributes, more), wiring));
}

std::int64_t transfers_of(const SimulatedEncoder& encoder) {
    return encoder.driver.number("../statistics/messages");
}

/// Reads `count` scans, and returns how many of them came with each transfer.
double scans_a_transfer(const SimulatedEncoder& encoder, const Stream& stream, std::size_t count) {
    const std::int64_t before = transfers_of(encoder);
    const std::size_t read = stream.read(count).size();
    return static_cast<double>(read) / static_cast<double>(transfers_of(encoder) - before);
}

constexpr Stream::Options in_blocks{.frequency = 5000, .watermark = 50};
constexpr Stream::Options one_by_one{.frequency = 5000, .watermark = 1};

class Mosi : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(, Mosi, testing::ValuesIn(controller_models),
                         [](const auto& model) { return std::string(model.param); });

TEST_P(Mosi, EachFrameHasItsOwnTimeAndItsTick) {
    // The model of dw starts up to 8 µs after it was told to.
    const std::int64_t error_ns = std::string(GetParam()) == "dw" ? 10'000 : 3000;
    for (const int percent : {100, 62}) {
        const auto encoder =
            on_mosi(GetParam(), {{"velocity", 100'000'000}, {"spi_clock_percent", percent}});
        for (const Stream::Options& options : {in_blocks, one_by_one}) {
            const auto scans = Stream(encoder, options).read(300);
            Verdict verdict;
            verdict.add(scans, encoder.motion(), 25, error_ns);
            EXPECT_EQ(verdict.good, 300) << percent << " %, watermark " << options.watermark;
            EXPECT_EQ(scans.at(299).sequence, 299U) << percent << " " << options.watermark;
        }
        EXPECT_EQ(encoder.number("monoflop_violations"), 0);
    }
}

TEST_P(Mosi, FollowsALineDelayOfSeveralCycles) {
    for (const Attributes& format : {Attributes{}, mosi_biss}) {
        const auto encoder = on_mosi(GetParam(), format, {{"velocity", 7'654'321}});
        for (const int delay_ns : {0, 500, 1000, 1730, 3000, 5500}) {
            encoder.set("cable_delay_ns", delay_ns);
            for (const Stream::Options& options : {one_by_one, in_blocks}) {
                SCOPED_TRACE(testing::Message() << format.size() << " settings, " << delay_ns
                                                << " ns, watermark " << options.watermark);
                Verdict verdict;
                verdict.add(Stream(encoder, options).read(50), encoder.motion());
                EXPECT_EQ(verdict.good, 50);
                // A gap between bytes hides where in it an edge came.
                EXPECT_NEAR(static_cast<double>(encoder.driver.number("line_delay_ns")), delay_ns,
                            options.watermark == 1 ? 500 : 250);
            }
        }
    }
}

TEST_P(Mosi, DelayIsFoundWhereverInAByteOrItsGapTheFirstZeroComes) {
    for (const int hz : {250'000, 1'000'000, 2'000'000}) {
        const auto encoder = on_mosi(GetParam(), {{"clock_frequency", hz}});
        for (int step = 0; step < 120; ++step) {
            const int delay_ns = step * std::min(50, 25'000'000 / hz);
            const std::string position = step % 4 == 0 ? "25340586" : "174762";
            encoder.set({{"position", position}, {"cable_delay_ns", delay_ns}});
            EXPECT_EQ(encoder.driver.try_get("in_angl0_raw").second, position)
                << hz << " Hz, " << delay_ns << " ns";
        }
    }
}

TEST_P(Mosi, FirstBitWithNoStartBitBeforeItIsRightOrMarkedAtAnyDelay) {
    // McSPI's gap can hold the whole bit. LPSPI reports no rate, so its divider looks like a gap.
    const bool slow_bytes = std::string_view(GetParam()).ends_with("spi");
    for (const int hz : {500'000, 1'000'000, 2'000'000}) {
        const auto encoder = on_mosi(GetParam(), {{"lead_bits", 0}, {"clock_frequency", hz}});
        for (int step = 0; step < 80; ++step) {
            const int delay_ns = step * (37'000'000 / hz);
            const std::string position = std::to_string((step % 4) << 23 | 0x2AAAA);
            encoder.set({{"position", position}, {"cable_delay_ns", delay_ns}});
            const bool in_doubt = slow_bytes && step > 9; // nearly half a cycle
            EXPECT_THAT(encoder.driver.try_get("in_angl0_raw").second,
                        testing::AnyOf(position, in_doubt ? "" : position))
                << hz << " Hz, " << delay_ns << " ns";
        }
    }
}

TEST_P(Mosi, StuckOrSwappedLineGivesNoPositionAtAnyDelay) {
    for (const Attributes& format : {Attributes{}, mosi_biss}) {
        const auto encoder = on_mosi(GetParam(), format, {{"position", 77}});
        for (int delay_ns = 0; delay_ns < 3500; delay_ns += 230) {
            for (const char* fault : {"stuck-low", "stuck-high", "swapped"}) {
                SCOPED_TRACE(testing::Message() << fault << ", " << delay_ns << " ns");
                encoder.set({{"cable_delay_ns", delay_ns}, {"fault", "none"}});
                EXPECT_EQ(position_of(encoder), 77);
                encoder.set("fault", fault);
                EXPECT_EQ(verdict_on(encoder, 5000, 5).marked, 5);
            }
        }
    }
}

TEST_P(Mosi, StallsMistimeNothingInSilence) {
    for (const Stream::Options& options : {in_blocks, one_by_one}) {
        const auto encoder = on_mosi(GetParam(), {{"velocity", 7'654'321}, {"fault", "none"}});
        const Stream stream(encoder, options);
        Verdict verdict;
        for (const auto& [stall_us, one_in] : {std::pair{25, 100}, {300, 100}, {25, 3}, {40, 1}}) {
            encoder.set({{"stall_us", stall_us}, {"fault_one_in", one_in}, {"fault", "stall"}});
            verdict.add(stream.read(300), encoder.motion());
        }
        EXPECT_EQ(verdict.wrong, 0) << options.watermark;
        EXPECT_GT(verdict.marked + verdict.doubted, 200) << options.watermark;
        EXPECT_GT(verdict.good, 200) << options.watermark;
    }
}

TEST_P(Mosi, ClockThatComesAndGoesMistimesNothingAndBlocksGoOn) {
    for (const int delay_ns : {0, 3000}) {
        const auto encoder =
            on_mosi(GetParam(), {{"velocity", 7'654'321}, {"cable_delay_ns", delay_ns}});
        for (const int watermark : {1, 20}) {
            const Stream stream(encoder, {.frequency = 2000, .watermark = watermark});
            Verdict verdict;
            for (const int percent : {40, 100, 62, 100, 85, 40}) {
                encoder.set("spi_clock_percent", percent);
                verdict.add(stream.read(watermark == 1 ? 10 : 120), encoder.motion(), 25, 20'000);
            }
            EXPECT_EQ(verdict.wrong, 0) << delay_ns << " " << watermark;
            EXPECT_GT(verdict.good, verdict.marked) << delay_ns << " " << watermark;
        }
    }

    const auto encoder = on_mosi(GetParam());
    const Stream stream(encoder, in_blocks);
    (void)stream.read(100);
    encoder.set("spi_clock_percent", 40);
    (void)stream.read(500);
    EXPECT_GT(scans_a_transfer(encoder, stream, 200), 30);
}

TEST_P(Mosi, TransferThatFailsOrDeliversNothingGivesNoPosition) {
    for (const char* fault : {"timeout", "bus-error"}) {
        const auto encoder = on_mosi(GetParam(), {{"velocity", 100'000}, {"fault_one_in", 60}});
        const Stream stream(encoder, in_blocks);
        Verdict verdict;
        verdict.add(stream.read(100), encoder.motion());
        encoder.set("fault", fault);
        verdict.add(stream.read(500), encoder.motion());
        EXPECT_EQ(verdict.wrong, 0) << fault;
        EXPECT_GT(encoder.driver.number("bus_fault_count"), 0) << fault;
    }
}

TEST_P(Mosi, GapsBetweenBytesTripNeitherASlowClockNorAnAdaptiveTimeout) {
    EXPECT_EQ(
        verdict_on(on_mosi(GetParam(), {{"clock_frequency", 100'000}, {"monoflop_us", 18}}), 100, 5)
            .good,
        5);
    const auto encoder =
        on_mosi(GetParam(), mosi_biss, {{"adaptive_timeout", 1}, {"velocity", 7'654'321}});
    for (const Stream::Options& options : {in_blocks, one_by_one}) {
        const auto scans = Stream(encoder, options).read(100);
        Verdict verdict;
        verdict.add(scans, encoder.motion());
        EXPECT_EQ(verdict.good, 100) << options.watermark << ", status " << scans.at(0).status;
    }
}

TEST(MosiTime, PauseThatTheEncoderSitsThroughCostsTheTimeAndNotThePosition) {
    const auto encoder = on_mosi("ideal", {{"monoflop_us", 500}, {"velocity", 7'654'321}});
    const Stream stream(encoder, {.frequency = 1000, .watermark = 10});
    (void)stream.read(20);
    encoder.set({{"stall_us", 200}, {"fault_one_in", 15}, {"fault", "stall"}});
    Verdict verdict;
    verdict.add(stream.read(200), encoder.motion());
    EXPECT_EQ(verdict.wrong, 0);
    EXPECT_EQ(verdict.marked, 0);
    EXPECT_GT(verdict.doubted, 0);
    EXPECT_GE(encoder.driver.number("time_in_doubt_count"), verdict.doubted);
}

TEST(MosiTime, SlowClockIsProvenOnceTheEncoderAnswers) {
    for (const Stream::Options& options : {in_blocks, one_by_one}) {
        const auto encoder = on_mosi(
            "bcm2835", {{"spi_clock_percent", 62}, {"fault", "stuck-high"}, {"position", 77}});
        const Stream stream(encoder, options);
        EXPECT_EQ(stream.read(100).at(99).status, Status::trailing_bit);
        encoder.set("fault", "none");
        EXPECT_EQ(stream.read(400).at(399).position, 77);
    }
}

TEST(MosiDelay, LeadingOnesAreNotTakenForDelay) {
    for (const int lead_bits : {1, 0, 3}) {
        const auto encoder = on_mosi("ideal", {{"lead_bits", lead_bits}});
        for (const int position : {0, 1, 0x1000000, 0x1C00000, 0x1FFFFFE, 0x1FFFFFF, 0x0AAAAAA}) {
            for (const int delay_ns : {0, 250, 1000, 3000}) {
                encoder.set({{"position", position}, {"cable_delay_ns", delay_ns}});
                EXPECT_EQ(encoder.driver.try_get("in_angl0_raw").second, std::to_string(position))
                    << delay_ns << " ns, " << lead_bits << " lead bits";
            }
        }
    }
}

TEST(MosiDelay, WordThatChangesDuringTheSearchGivesNoWrongPosition) {
    std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp)
    const std::array<std::int64_t, 5> words{0x1FFFFFE, 0, 0x1800002, 0x1C00004, 0x1000006};
    const auto encoder = on_mosi("ideal");
    int good = 0;
    for (int round = 0; round < 200; ++round) {
        std::string frames;
        for (int frame = 0; frame < 7; ++frame)
            frames += std::to_string(words.at(random() % words.size())) + " ";
        encoder.set({{"raw_frame", frames}, {"cable_delay_ns", random() % 6 * 1000}});
        if (const auto [error, text] = encoder.driver.try_get("in_angl0_raw"); error == 0) {
            ASSERT_THAT(words, testing::Contains(std::stoll(text))) << frames;
            ++good;
        }
    }
    EXPECT_GT(good, 20);
}

TEST(MosiDelay, LineThatFailsDuringTheSearchIsNotTakenForPositionZero) {
    for (const std::string model : {"ideal", "bcm2835", "mcspi"}) {
        const auto encoder = on_mosi(model.c_str(), {{"position", 77}, {"fault", "stuck-low"}});
        for (int round = 0; round < 100; ++round) {
            const int delay_ns = 500 + 30 * round;
            encoder.set({{"fault_one_in", 2}, {"cable_delay_ns", delay_ns}});
            EXPECT_THAT(encoder.driver.try_get("in_angl0_raw").second, testing::AnyOf("", "77"))
                << model << ", " << delay_ns << " ns";
        }
    }
}

TEST(MosiDelay, ShortThatComesAndGoesIsNotTakenForPositionZeroInAStream) {
    for (int delay_ns = 400; delay_ns < 1000; delay_ns += 40) {
        const auto encoder = on_mosi(
            "mcspi",
            {{"position", 77}, {"clock_frequency", 1'000'000}, {"cable_delay_ns", delay_ns}});
        const Stream stream(encoder, one_by_one);
        encoder.set({{"fault_one_in", 2}, {"fault", "stuck-low"}});
        const auto scans = stream.read(300);
        EXPECT_EQ(std::ranges::count(scans, 0, &Scan::position), 0) << delay_ns << " ns";
        EXPECT_GT(std::ranges::count(scans, 77, &Scan::position), 0) << delay_ns << " ns";
    }
}

TEST(MosiDelay, PositionZeroIsReadWhereItsStartBitFallsIntoAGap) {
    const auto encoder = on_mosi("mcspi", {{"position", 0}, {"cable_delay_ns", 1100}});
    EXPECT_EQ(Stream(encoder).read(20).at(19).position, 0);
}

TEST(MosiDelay, MachineThatRestsAtZeroKeepsItsPositionWhereTheStartBitFallsIntoAGap) {
    const auto encoder = on_mosi("mcspi", {{"noise", 1}, {"cable_delay_ns", 1100}});
    const auto scans = Stream(encoder).read(200);
    EXPECT_GT(std::ranges::count(scans, 0, &Scan::position), 20);
    for (const Scan& scan : std::span(scans).subspan(10))
        EXPECT_EQ(scan.faults(), 0U) << scan.sequence;
}

TEST(MosiDelay, ShortPauseOnALongCableIsMarkedOnAQuietBoard) {
    for (const Stream::Options& options : {in_blocks, one_by_one}) {
        const auto encoder = on_mosi("ideal", {{"velocity", 7'654'321}, {"cable_delay_ns", 3000}});
        const Stream stream(encoder, options);
        Verdict verdict;
        // A shorter one is within the jitter of the guest's clock.
        for (const int stall_us : {3, 4, 8, 15}) {
            encoder.set({{"stall_us", stall_us}, {"fault_one_in", 100}, {"fault", "stall"}});
            verdict.add(stream.read(400), encoder.motion());
        }
        EXPECT_EQ(verdict.wrong, 0) << options.watermark;
        EXPECT_GT(verdict.good, 800) << options.watermark;
    }
}

TEST(MosiDelay, FormatWithNoCheckIsNamedOnALongCableOnly) {
    const Attributes parity{{"position_shift", 1}, {"parity", "odd"}};
    for (const auto& [format, delay_ns, named] :
         {std::tuple{Attributes{}, 400, false}, {parity, 3000, false}, {Attributes{}, 700, true}}) {
        const KernelLog log;
        const auto encoder = on_mosi("ideal", format, {{"cable_delay_ns", delay_ns}});
        EXPECT_EQ(Stream(encoder).read(5).at(4).status, named ? Status::unchecked : 0U);
        EXPECT_EQ(encoder.driver.number("unchecked_count") > 0, named);
        EXPECT_EQ(log.count("the format has no check"), named ? 1 : 0) << delay_ns;
    }
}

TEST(MosiDelay, BissRepliesBackToBackDoNotMeetTheLastTimeout) {
    for (const int hz : {500'000, 1'000'000}) {
        const auto encoder = on_mosi("ideal", mosi_biss, {{"clock_frequency", hz}});
        for (const int delay_ns : {2616, 5900, 6000}) {
            encoder.set("cable_delay_ns", delay_ns);
            EXPECT_EQ(verdict_on(encoder, 20'000, 128).good, 128) << hz << " " << delay_ns;
        }
    }
}

TEST(MosiTime, TicksThatMeasuringCostsAreMissedBeforeTheLateFrame) {
    const auto encoder = on_mosi("ideal");
    const Stream stream(encoder, one_by_one);
    (void)stream.read(10);
    encoder.set("spi_clock_percent", 40);
    const auto scans = stream.read(20);
    EXPECT_GT(encoder.driver.number("missed_tick_count"), 5);
    for (const Scan& scan : scans) {
        EXPECT_NEAR(scan.sequence - scans[0].sequence,
                    static_cast<double>(scan.timestamp - scans[0].timestamp) / 200e3, 2);
    }
}

TEST(MosiDelay, ClockThatSpeedsUpByAnyAmountShiftsNoFrame) {
    const auto encoder = on_mosi(
        "ideal",
        {{"clock_frequency", 2'000'000}, {"cable_delay_ns", 1416}, {"position", 0x0AAAA00}});
    for (int percent = 70; percent < 100; ++percent) {
        encoder.set("spi_clock_percent", percent);
        (void)Stream(encoder).read(3);
        const Stream stream(encoder);
        (void)stream.read(3);
        encoder.set("spi_clock_percent", 100);
        Verdict verdict;
        verdict.add(stream.read(15), encoder.motion());
        EXPECT_EQ(verdict.wrong, 0) << percent;
        EXPECT_GT(verdict.good, 0) << percent;
    }
}

TEST(MosiDelay, BeyondItsRangeGivesNoPosition) {
    for (const int hz : {100'000, 1'000'000}) {
        const auto encoder = on_mosi("ideal", {{"clock_frequency", hz}, {"position", 0x0AAAA00}});
        for (const int delay_ns : {12'000, 20'000, 40'000}) {
            encoder.set("cable_delay_ns", delay_ns);
            EXPECT_EQ(encoder.driver.try_get("in_angl0_raw").first, EIO) << hz << " " << delay_ns;
        }
        EXPECT_EQ(encoder.driver.get("line_delay_ns"), "none");
    }
}

TEST(MosiDelay, IsFoundAnewWhenAnotherCableIsPluggedIn) {
    for (const Stream::Options& options : {in_blocks, one_by_one}) {
        const auto encoder = on_mosi("ideal", {{"position", 0x0AAAA00}});
        const Stream stream(encoder, options);
        Verdict verdict;
        verdict.add(stream.read(100), encoder.motion());
        encoder.set("fault", "stuck-high");
        verdict.add(stream.read(700), encoder.motion());
        encoder.set({{"cable_delay_ns", 2000}, {"fault", "none"}});
        verdict.add(stream.read(600), encoder.motion());
        EXPECT_EQ(verdict.wrong, 0) << options.watermark;
        EXPECT_GT(verdict.good, 400) << options.watermark;
        EXPECT_NEAR(static_cast<double>(encoder.driver.number("line_delay_ns")), 2000, 125);
    }
}

TEST(MosiBlocks, AreAsLongAsTheWatermarkAllowsAndEndWithIt) {
    const auto encoder = on_mosi("ideal");
    for (const auto& [watermark, frames] : {std::pair{1, 1}, {8, 8}, {100, 50}, {256, 64}}) {
        const Stream stream(encoder, {.frequency = 10'000, .watermark = watermark});
        const auto count = static_cast<std::size_t>(watermark);
        (void)stream.read(count);
        EXPECT_NEAR(scans_a_transfer(encoder, stream, (8 + 50 / count) * count), frames,
                    frames / 8.0);
        const std::int64_t newest = stream.read(count).at(count - 1).timestamp;
        EXPECT_LT(now_ns() - newest, 1'500'000) << watermark;
    }
}

TEST(MosiBlocks, CountTheTicksThatTheWireHasNoRoomFor) {
    const auto encoder = on_mosi("ideal", {{"monoflop_us", 200}});
    const auto scans = Stream(encoder, {.frequency = 10'000, .watermark = 64}).read(256);
    const double ticks = static_cast<double>(scans.back().timestamp - scans[0].timestamp) / 1e5;
    EXPECT_NEAR(scans.back().sequence - scans[0].sequence, ticks, 1);
    EXPECT_NEAR(ticks, 255 * 2.27, 15);
    EXPECT_EQ(encoder.number("monoflop_violations"), 0);
}

TEST(MosiBlocks, GiveEachLatchEdgeToTheFrameAfterIt) {
    const auto encoder = on_mosi("ideal");
    encoder.driver.set("latch_edge", "both");
    const Stream stream(encoder, {.frequency = 10'000, .watermark = 64});
    (void)stream.read(64);
    encoder.set("latch_pulses", "40 230000 730000");

    int edges = 0;
    bool level = false;
    std::int64_t previous = 0;
    for (const Scan& scan : stream.read(512)) {
        if (scan.has(Status::latch)) {
            ++edges;
            level = !level;
            EXPECT_EQ(scan.has(Status::latch_rising), level);
            EXPECT_GT(scan.latch_time, previous - 5000) << "less the debounce time";
            EXPECT_LE(scan.latch_time, scan.timestamp);
        }
        EXPECT_EQ(scan.has(Status::latch_level), level);
        previous = scan.timestamp;
    }
    EXPECT_EQ(edges, 80);
    EXPECT_EQ(encoder.driver.number("latch_overrun_count"), 0);
}

TEST(MosiBlocks, AnswerADirectReadWithAFrameThatBeganAfterIt) {
    const auto encoder = on_mosi("ideal");
    const Stream stream(encoder, in_blocks);
    for (int read = 0; read < 10; ++read) {
        sleep_for(read * 1ms);
        const std::int64_t asked = now_ns();
        EXPECT_GE(encoder.driver.number("snapshot"), asked);
    }
    EXPECT_EQ(encoder.driver.number("missed_tick_count"), 0);
}

TEST(MosiBlocks, EndForSuspendAndUnbind) {
    const auto encoder = on_mosi("ideal", {{"position", 0x1234567}});
    const Stream stream(encoder, in_blocks);
    (void)stream.read(100);
    AttributeDirectory{"/sys/power"}.set(
        {{"pm_test", "devices"}, {"state", "freeze"}, {"pm_test", "none"}});
    const auto scans = stream.read(400);
    Verdict verdict;
    verdict.add(scans, encoder.motion());
    EXPECT_EQ(verdict.good, 400);
    EXPECT_GT(scans.back().sequence, 600U);
    EXPECT_GT(scans_a_transfer(encoder, stream, 200), 30);

    bound_driver_of(encoder).set("unbind", parent_of(encoder));
    const std::int64_t frames = encoder.number("frames");
    sleep_for(30ms);
    EXPECT_EQ(encoder.number("frames"), frames);
}

TEST(MosiSettings, PauseThatFitsNoTransferIsRefusedWithTheRemedy) {
    const KernelLog log;
    EXPECT_THROW(on_mosi("ideal", {{"monoflop_us", 60'000}}), std::system_error);
    EXPECT_THAT(log.read(), testing::AllOf(testing::HasSubstr("lower monoflop_us"),
                                           testing::Not(testing::HasSubstr("ask for more"))));

    const auto encoder = on_mosi("ideal", {{"position", 77}});
    EXPECT_EQ(encoder.driver.try_set("monoflop_us", 60'000), EINVAL);
    EXPECT_EQ(encoder.driver.number("monoflop_us"), 20);
    EXPECT_EQ(position_of(encoder), 77);
}

} // namespace
} // namespace ssimod::guest
