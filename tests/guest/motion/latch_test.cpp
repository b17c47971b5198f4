// SPDX-License-Identifier: MIT
// An Axis on the real driver, against the simulator's truth. It needs virtual time.
#include "guest/simulated_encoder.hpp"

#include <ssimod/axis.hpp>
#include <ssimod/source.hpp>

#include <gtest/gtest.h>

#include <algorithm>
#include <iostream>
#include <thread>

namespace ssimod::guest {
namespace {

using namespace std::chrono_literals;

struct LatchCase {
    const char* name;
    const char* bus;
    unsigned frame_bits;
    std::int64_t velocity;
    std::uint32_t debounce_us;
    Duration latency{};
};

class CorrectedLatch : public testing::TestWithParam<LatchCase> {};

TEST_P(CorrectedLatch, IsWithinThreeCountsOfTheTruth) {
    const LatchCase& wanted = GetParam();
    const std::int64_t modulus = std::int64_t{1} << wanted.frame_bits;
    const SimulatedEncoder encoder(
        "axis",
        {{"bus", wanted.bus}, {"frame_bits", wanted.frame_bits}, {"velocity", wanted.velocity}});
    encoder.driver.set({{"latch_edge", "both"}, {"latch_debounce_us", wanted.debounce_us}});
    Source source(encoder.source(), {.latency = wanted.latency});
    Axis axis({.modulus = modulus, .period = modulus});
    const auto error_of = [&](std::int64_t position) {
        const std::int64_t truth = encoder.number("latch_position");
        return std::abs(wrapped(position - truth + modulus / 2, modulus) - modulus / 2);
    };

    std::int64_t worst = 0;
    std::int64_t worst_uncorrected = 0;
    for (int edge = 1; edge <= 100; ++edge) {
        for (int sample = 0; sample < 2; ++sample)
            ASSERT_TRUE(axis.update(source.read().sample));
        // The edges fall all over the sampling period, also within its frame.
        std::this_thread::sleep_for(edge * 10us);
        encoder.set("latch", edge % 2);

        std::optional<std::int64_t> latched;
        for (int sample = 0; sample < 100 && !latched; ++sample) {
            const Reading reading = axis.update(source.read().sample).value();
            latched = reading.latch_position;
            if (latched)
                worst_uncorrected = std::max(worst_uncorrected, error_of(reading.position));
        }
        worst = std::max(worst, error_of(latched.value()));
    }
    std::cout << "worst error " << worst << " counts, uncorrected " << worst_uncorrected << '\n';
    EXPECT_LE(worst, 3);
    EXPECT_GT(worst_uncorrected, 3);
}

INSTANTIATE_TEST_SUITE_P(AtAMillionCountsASecond, CorrectedLatch,
                         testing::Values(LatchCase{"Spi", "spi", 25, 1'000'000, 5},
                                         LatchCase{"Gpio", "gpio", 25, 1'000'000, 5},
                                         LatchCase{"Mosi", "spi-mosi", 25, 1'000'000, 5},
                                         LatchCase{"MosiInBlocks", "spi-mosi", 25, 1'000'000, 5,
                                                   8ms},
                                         LatchCase{"RollingOver", "spi", 13, -1'000'000, 5},
                                         LatchCase{"LongDebounce", "spi", 25, 1'000'000, 2500}),
                         [](const auto& info) { return info.param.name; });

} // namespace
} // namespace ssimod::guest
