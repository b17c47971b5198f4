// SPDX-License-Identifier: MIT
#include "unit/registers/amci_bench.hpp"

#include <array>

namespace ssimod::test {
namespace {

TEST(AmciSetup, FactoryDefaultsOfChapter5) {
    const Amci7264 module;
    EXPECT_TRUE(
        std::ranges::equal(module.read_setup(3).value(), dints({0, 1, 24, 24, 1, 1, 0, 0, 0, 0})));
    EXPECT_EQ(module.wanted_format(0), (FormatRequest{.format = {24, 0, 24},
                                                      .clock_frequency = 125'000,
                                                      .latch_edge = LatchEdge::none}));
}

TEST(AmciSetup, SingleTurnExampleOfChapter3) {
    AmciBench bench({.ms_bit = 14, .data_bits = 12, .clock_bits = 25});
    bench.frame(0x1FFFABC);
    EXPECT_EQ(bench.value(), 0xABC);
    EXPECT_EQ(bench.word(5), 0x1FFFABC);
}

TEST(AmciSetup, ConfigurationBitsTable) {
    const auto wanted = [](std::int64_t bits) {
        return AmciBench({.bits = bits}).module.wanted_format(0);
    };
    EXPECT_EQ(wanted(0x0400).latch_edge, LatchEdge::rising);
    EXPECT_EQ(wanted(0x0800).latch_edge, LatchEdge::falling);
    EXPECT_EQ(wanted(0x0C00).latch_edge, LatchEdge::both);
    EXPECT_TRUE(wanted(0x1000).format.inverted);
    EXPECT_EQ(wanted(0x2000).format.code, Code::gray);
    EXPECT_EQ(wanted(0x4000).clock_frequency, 250'000U);
    EXPECT_EQ(wanted(0x8000).clock_frequency, 500'000U);
    EXPECT_EQ(wanted(0xC000).clock_frequency, 1'000'000U);
}

TEST(AmciSetup, ScalingTableTurnsAnInchIntoTheDesiredResolution) {
    struct Row {
        std::int64_t micrometres, multiplier, divisor, counts_per_inch;
    };
    const std::vector<Row> table{
        {1, 100, 127, 20000}, {1, 50, 127, 10000}, {1, 25, 127, 5000},   {1, 10, 127, 2000},
        {1, 5, 127, 1000},    {1, 5, 254, 500},    {1, 1, 127, 200},     {2, 100, 127, 10000},
        {2, 50, 127, 5000},   {2, 20, 127, 2000},  {2, 10, 127, 1000},   {2, 5, 127, 500},
        {2, 2, 127, 200},     {5, 125, 127, 5000}, {5, 50, 127, 2000},   {5, 25, 127, 1000},
        {5, 25, 254, 500},    {5, 5, 127, 200},    {10, 100, 127, 2000}, {10, 50, 127, 1000},
        {10, 25, 127, 500},   {10, 10, 127, 200},  {20, 100, 127, 1000}, {20, 50, 127, 500},
        {20, 20, 127, 200},   {40, 100, 127, 500}, {40, 40, 127, 200}};
    for (const Row& row : table) {
        AmciBench bench({.multiplier = row.multiplier, .divisor = row.divisor});
        bench.at(25400 / row.micrometres);
        EXPECT_EQ(bench.value(), row.counts_per_inch) << row.micrometres;
    }
}

TEST(AmciSetup, InvertsThenDecodesThenScalesThenNegates) {
    AmciBench bench({.bits = 0x3100,
                     .ms_bit = 2,
                     .data_bits = 13,
                     .clock_bits = 16,
                     .multiplier = 2,
                     .divisor = 3});
    bench.frame(0xFFFFU ^ 0x21CU << 2U); // 1000 in Gray code
    EXPECT_EQ(bench.value(), -666);
    EXPECT_EQ(bench.word(5), 0xF78F);
}

TEST(AmciSetup, ThirtyTwoBitsScaleWithoutOverflow) {
    AmciBench bench({.data_bits = 32, .clock_bits = 32, .multiplier = 16383, .divisor = 32766});
    bench.frame(0xFFFF'FFFF);
    EXPECT_EQ(bench.value(), 0x7FFF'FFFF);
    EXPECT_EQ(bench.word(5), -1);
}

TEST(AmciSetup, ExtendedErrorCodesTableAndARefusalChangesNothing) {
    const std::vector<std::pair<AmciSetup, int>> table{{{.bits = 0x80}, 1},
                                                       {{.bits = 0x10000}, 1},
                                                       {{.ms_bit = 0}, 2},
                                                       {{.ms_bit = 33}, 2},
                                                       {{.data_bits = 0}, 3},
                                                       {{.data_bits = 33}, 3},
                                                       {{.clock_bits = 0}, 4},
                                                       {{.clock_bits = -1}, 4},
                                                       {{.ms_bit = 2}, 5},
                                                       {{.multiplier = 0}, 6},
                                                       {{.multiplier = 32768}, 6},
                                                       {{.divisor = 0}, 7},
                                                       {{.divisor = 32768}, 7},
                                                       {{.multiplier = 3, .divisor = 2}, 8},
                                                       {{.data_bits = 0, .divisor = 0}, 3}};
    AmciBench bench({.preset = 7});
    bench.at(100);
    bench.command(1);
    const Bytes before = bench.module.retained();
    for (const auto& [setup, code] : table)
        EXPECT_EQ(static_cast<int>(bench.module.write_setup(0, setup.bytes())), code);
    EXPECT_EQ(static_cast<int>(bench.module.write_setup(1, AmciSetup{.bits = 1}.bytes())), 10);
    EXPECT_EQ(bench.module.write_setup(0, Bytes(35)), Amci7264::SetupResult::too_short);
    EXPECT_EQ(bench.module.write_setup(0, Bytes(40)), Amci7264::SetupResult::too_long);
    EXPECT_EQ(bench.module.retained(), before);
    EXPECT_EQ(bench.value(), 7);
}

TEST(AmciSetup, ReadsBackWithTheOffsetWhichANewSetupClears) {
    const AmciSetup setup{.bits = 0x200, .preset = 50, .on = -1, .off = 9};
    AmciBench bench(setup);
    bench.at(80);
    bench.command(1);
    EXPECT_EQ(bench.setup(), setup.bytes() + dints({-30}));
    bench.set_up(setup);
    EXPECT_EQ(bench.setup(), setup.bytes() + dints({0}));
    EXPECT_EQ(bench.value(), 80);
}

TEST(AmciSetup, ChannelsAreIndependentAndOnlyThoseInUseAnswer) {
    AmciBench bench({}, {});
    for (bench.channel = 0; bench.channel < 4; ++bench.channel) {
        bench.set_up({.divisor = static_cast<std::int64_t>(bench.channel) + 1});
        bench.at(1200);
    }
    Bytes image(100);
    ASSERT_EQ(bench.module.read_inputs(image), 96U);
    EXPECT_EQ(
        (std::array{dint_at(image, 4), dint_at(image, 28), dint_at(image, 52), dint_at(image, 76)}),
        (std::array{1200, 600, 400, 300}));

    bench.module.source_lost(2);
    EXPECT_TRUE(bench.module.faulty());
    EXPECT_FALSE(bench.module.use_channels(5));
    ASSERT_TRUE(bench.module.use_channels(2));
    EXPECT_FALSE(bench.module.faulty());
    EXPECT_FALSE(bench.module.read_setup(2));
    EXPECT_FALSE(bench.module.write_outputs(Bytes(32), bench.now));
    EXPECT_TRUE(bench.module.write_outputs(Bytes(16), bench.now));
    EXPECT_EQ(error_of([] { return Amci7264({.channels = 5}); }), Error::Kind::invalid);
}

TEST(AmciRetained, KeptSampleOfVersion1) {
    AmciBench made({.bits = 0x2000, .data_bits = 13, .clock_bits = 13, .preset = 5});
    made.at(1000);
    const std::uint64_t revision = made.module.retained_revision();
    made.command(1);
    EXPECT_NE(made.module.retained_revision(), revision);
    EXPECT_EQ(made.module.retained(), kept_sample("amci-7264-v1.hex"));

    AmciBench restarted;
    restarted.module.restore(kept_sample("amci-7264-v1.hex"));
    restarted.frame(0x21C);
    EXPECT_EQ(restarted.value(), 5);
}

TEST(AmciRetained, DamageIsRefusedWhole) {
    const Bytes good = kept_sample("amci-7264-v1.hex");
    std::vector<Bytes> damaged{{}, good + Bytes{0}, Bytes(good.begin(), good.end() - 1)};
    for (const std::size_t offset : {0, 4, 5 + 3 * 41})
        ++damaged.emplace_back(good)[offset];
    AmciBench bench;
    const Bytes before = bench.module.retained();
    for (const Bytes& bytes : damaged)
        EXPECT_EQ(error_of([&] { bench.module.restore(bytes); }), Error::Kind::damaged);
    EXPECT_EQ(bench.module.retained(), before);
}

TEST(AmciRetained, BadCrcLastsThroughRestartsUntilTheChannelsOwnSetup) {
    AmciBench bench({.divisor = 2}, {.channels = 2});
    bench.module.retained_lost();
    bench.at(10);
    EXPECT_TRUE(bench.bit(15));
    EXPECT_EQ(bench.value(), 10);
    bench.set_up({});

    AmciBench restarted({}, {.channels = 2});
    restarted.module.restore(bench.module.retained());
    EXPECT_FALSE(restarted.bit(15));
    restarted.channel = 1;
    EXPECT_TRUE(restarted.bit(15));
}

} // namespace
} // namespace ssimod::test
