// SPDX-License-Identifier: MIT
// The AMCI 7264, POINT I/O and PositionServo registers, fed by the real driver.
#include "guest/simulated_encoder.hpp"
#include "unit/registers/amci_bench.hpp"

#include <ssimod/modules/point_io.hpp>
#include <ssimod/modules/position_servo.hpp>
#include <ssimod/source.hpp>

#include <bit>

namespace ssimod::test {
namespace {

/// The encoder sends 21 bits: 1000 in Gray code, and one bit after it. The driver starts out wrong.
template <typename Module>
struct Wired {
    explicit Wired(Module made) : module(std::move(made)) {
        encoder.driver.set({{"sampling_frequency", 100},
                            {"frame_bits", 8},
                            {"position_shift", 0},
                            {"position_bits", 8},
                            {"code", "binary"}});
        source = std::make_unique<Source>(encoder.source());
    }

    void follow() {
        const std::optional<FormatRequest> wanted = module.wanted_format(0);
        source->configure(with_request(source->settings(), wanted.value_or(FormatRequest{})));
    }

    void expect_driver_at(std::int64_t clock_frequency) const {
        EXPECT_EQ(encoder.driver.number("frame_bits"), 21);
        EXPECT_EQ(encoder.driver.number("position_shift"), 1);
        EXPECT_EQ(encoder.driver.number("position_bits"), 20);
        EXPECT_EQ(encoder.driver.get("code"), "gray");
        EXPECT_EQ(encoder.driver.number("clock_frequency"), clock_frequency);
        EXPECT_EQ(encoder.driver.get("latch_edge"), "rising");
    }

    template <typename Condition>
    bool until(const Condition& holds) {
        const auto deadline = std::chrono::steady_clock::now() + 30s;
        while (!holds() && std::chrono::steady_clock::now() < deadline) {
            if (const ReadResult result = source->read())
                module.update(0, result.sample);
        }
        return holds();
    }

    guest::SimulatedEncoder encoder{"axis",
                                    {{"frame_bits", 21},
                                     {"position_shift", 1},
                                     {"position_bits", 20},
                                     {"code", "gray"},
                                     {"position", 1000}}};
    std::unique_ptr<Source> source;
    Module module;
};

TEST(OnTheDriver, Amci7264) {
    Wired rig(Amci7264({.channels = 1}));
    const auto word = [&](std::size_t number) {
        Bytes image(24);
        rig.module.read_inputs(image);
        return dint_at(image, 4 * number);
    };
    AmciSetup setup{.bits = 0xA000, .data_bits = 20, .clock_bits = 21, .divisor = 2};
    rig.module.write_setup(0, setup.bytes());
    rig.follow();
    ASSERT_TRUE(rig.until([&] { return word(1) == 500; }));
    EXPECT_EQ(word(5), 0x21C << 1);
    rig.encoder.set("latch", 1);
    ASSERT_TRUE(rig.until([&] { return (word(0) & 0x10) != 0; }));
    EXPECT_EQ(word(3), 0);
    rig.encoder.set("latch", 0);

    setup.bits |= 0x400;
    rig.module.write_setup(0, setup.bytes());
    rig.follow();
    rig.expect_driver_at(500'000);
    rig.encoder.set("latch", 1);
    ASSERT_TRUE(rig.until([&] { return word(3) == 500; }));

    rig.encoder.set("fault", "stuck-high");
    rig.encoder.set("position", 3000);
    ASSERT_TRUE(rig.until([&] { return rig.module.faulty(); }));
    EXPECT_EQ(word(1), 500);
    rig.encoder.set("fault", "none");
    ASSERT_TRUE(rig.until([&] { return word(1) == 1500; }));
    EXPECT_EQ(word(3), 500);
}

TEST(OnTheDriver, PointIo) {
    Wired rig(PointIo({.modules = {{"1734-SSI"}}}));
    const auto word = [&](std::size_t offset) {
        Bytes image(12);
        rig.module.read_inputs(image, false);
        return dint_at(image, offset);
    };
    const Bytes assembly =
        Bytes{0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 1, 26, 123, 0} + encode({.word_length = 21,
                                                                     .data_rate = 6,
                                                                     .gray_to_binary = 1,
                                                                     .standardization = 1,
                                                                     .word_delay_us = 90,
                                                                     .trailing_bits = 1,
                                                                     .latch_control = 1});
    ASSERT_FALSE(rig.module.configure(assembly).error_offset);
    rig.follow();
    rig.expect_driver_at(250'000);
    EXPECT_EQ(rig.encoder.driver.number("monoflop_us"), 90);
    ASSERT_TRUE(rig.until([&] { return word(0) == 1000; }));
    rig.encoder.set("latch", 1);
    ASSERT_TRUE(rig.until([&] { return word(8) == 0x1003; }));
    EXPECT_EQ(word(4), 1000);
    rig.encoder.set("fault", "stuck-high");
    ASSERT_TRUE(rig.until([&] { return word(8) == 0x1803; }));
    EXPECT_EQ(word(0), 1000);
}

TEST(OnTheDriver, PositionServo) {
    Wired rig(PositionServo({.format = FormatRequest{.format = {21, 1, 20, Code::gray},
                                                     .clock_frequency = 400'000,
                                                     .latch_edge = LatchEdge::rising},
                             .counts_per_turn = 400}));
    const auto word = [&](unsigned assembly, std::size_t number) {
        Bytes image(36);
        rig.module.read_inputs(assembly, image);
        return dint_at(image, 4 * number);
    };
    const auto turns = std::bit_cast<std::int32_t>(2.5F);
    rig.follow();
    rig.expect_driver_at(400'000);
    ASSERT_TRUE(rig.until([&] { return word(105, 1) == turns; }));
    rig.encoder.set("latch", 1);
    ASSERT_TRUE(rig.until([&] { return word(104, 0) == 0x40; }));
    EXPECT_EQ(word(105, 4), turns);
    rig.encoder.set("fault", "stuck-high");
    ASSERT_TRUE(rig.until([&] { return word(104, 0) == 0x42; }));
    EXPECT_EQ(word(105, 1), turns);
}

} // namespace
} // namespace ssimod::test
