// SPDX-License-Identifier: MIT
// The C interface on the real driver.
#include "../allocations.hpp"
#include "guest/simulated_encoder.hpp"

#include <ssimod/axis_keys.hpp>
#include <ssimod/ssimod.h>

#include <gmock/gmock.h>

#include <thread>

#include <poll.h>

namespace ssimod::guest {
namespace {

using namespace std::chrono_literals;

class CLoop : public testing::Test {
protected:
    void SetUp() override {
        ::setenv("SSIMOD_CONFIG_DIR", "/run/loop", 1);
        ::setenv("SSIMOD_STATE_DIR", "/run/loop", 1);
        save_axis(define_axis("slide", "iio:scale"));
    }
    void TearDown() override {
        ssimod_axis_close(axis);
        std::filesystem::remove_all("/run/loop");
    }

    void open(const ssimod_options& options = {}) {
        axis = ssimod_axis_open_with("slide", &options, sizeof options);
        ASSERT_NE(axis, nullptr) << ssimod_last_error();
        ASSERT_FALSE(std::isnan(ssimod_axis_value(axis)));
        for (int cycles = 0; cycles < 50; ++cycles)
            cycle();
    }

    ssimod_feedback cycle() {
        std::this_thread::sleep_for(500us);
        ssimod_feedback now{};
        instant = ssimod_now_ns();
        const std::size_t before = allocations();
        EXPECT_EQ(ssimod_axis_feedback(axis, instant, &now, sizeof now), SSIMOD_OK);
        EXPECT_EQ(allocations(), before);
        return now;
    }

    int cycles_with_a_value() {
        int cycles = 0;
        while (cycles < 1000 && !std::isnan(cycle().value))
            ++cycles;
        return cycles;
    }

    std::optional<SimulatedEncoder> encoder{
        std::in_place, "scale",
        Attributes{{"resolution_nm", 1000}, {"position", 5000}, {"velocity", 20'000}}};
    ssimod_axis* axis = nullptr;
    std::int64_t instant = 0;
};

TEST_F(CLoop, FeedbackIsTheTruthAtItsInstant) {
    ASSERT_NO_FATAL_FAILURE(open());
    const TrueMotion truth = encoder->motion();
    for (int cycles = 0; cycles < 300; ++cycles) {
        const ssimod_feedback now = cycle();
        ASSERT_NEAR(now.value * 1000, truth.at(instant), 2);
        ASSERT_NEAR(static_cast<double>(now.counts), truth.at(instant - now.age_ns), 1.5);
        ASSERT_NEAR(now.velocity, 20, 0.5);
        ASSERT_EQ(now.flags, SSIMOD_FLAG_VALID);
    }
}

TEST_F(CLoop, TheOptionsSayHowLongAPulledCableIsRiddenThrough) {
    for (const auto [ride_through_ns, least, most] :
         {std::array<std::int64_t, 3>{SSIMOD_NONE, 0, 3}, {0, 4, 9}, {50'000'000, 80, 103}}) {
        ASSERT_NO_FATAL_FAILURE(open({.ride_through_ns = ride_through_ns}));
        encoder->set("fault", "stuck-high");
        EXPECT_THAT(cycles_with_a_value(), testing::AllOf(testing::Ge(least), testing::Le(most)));
        EXPECT_EQ(cycle().problem, SSIMOD_PROBLEM_BAD_FRAME);
        encoder->set("fault", "none");
        ssimod_axis_close(std::exchange(axis, nullptr));
    }
}

TEST_F(CLoop, AnEncoderThatIsRemovedEndsTheFeedback) {
    ASSERT_NO_FATAL_FAILURE(open());
    encoder.reset();
    EXPECT_EQ(cycle().problem, SSIMOD_PROBLEM_NO_SOURCE);
    EXPECT_TRUE(std::isnan(ssimod_axis_value(axis)));
    EXPECT_EQ(ssimod_last_result(), SSIMOD_NOT_FOUND) << ssimod_last_error();
}

TEST_F(CLoop, ALatchEdgeComesThroughTheDescriptor) {
    encoder->driver.set("latch_edge", "rising");
    ASSERT_NO_FATAL_FAILURE(open({.sampling_frequency = 500}));
    EXPECT_EQ(encoder->driver.number("sampling_frequency"), 500);
    encoder->set("latch", 1);
    ssimod_reading reading{.latch_value = NAN};
    for (int wakes = 0; wakes < 100 && std::isnan(reading.latch_value); ++wakes) {
        pollfd ready{.fd = ssimod_axis_fd(axis), .events = POLLIN};
        ASSERT_EQ(::poll(&ready, 1, 1000), 1);
        while (ssimod_axis_read(axis, 0, &reading, sizeof reading) == SSIMOD_OK &&
               std::isnan(reading.latch_value)) {
        }
    }
    EXPECT_NEAR(reading.latch_value * 1000, encoder->number("latch_position"), 2);
    EXPECT_NEAR(reading.latch_time_ns, encoder->number("latch_time"), 100'000);
    const ssimod_feedback now = cycle();
    EXPECT_EQ(now.latches, 1U);
    EXPECT_EQ(now.latch_value, reading.latch_value);
}

} // namespace
} // namespace ssimod::guest
