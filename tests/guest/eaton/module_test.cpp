// SPDX-License-Identifier: MIT
// A controller, a module and the real driver, on both transports.
#include "guest/simulated_encoder.hpp"

#include <ssimod/modules/xn_1ssi.hpp>
#include <ssimod/modules/xn_1ssi_controller.hpp>
#include <ssimod/source.hpp>

#include <gtest/gtest.h>

#include <chrono>
#include <optional>

namespace ssimod::xn1ssi {
namespace {

using namespace std::chrono_literals;

/// The encoder sends 16 bits: one invalid, 13 of Gray code, and two more invalid ones.
struct OnTheDriver : testing::TestWithParam<const char*> {
    static constexpr std::uint32_t encoder_parameters = 0x90021200;

    void cycle() {
        if (module.wanted_format() != in_force) {
            in_force = module.wanted_format();
            source.configure(with_request(source.settings(), *in_force));
        }
        const ReadResult result = source.read(20s);
        ASSERT_TRUE(result);
        latched = latched || result.sample.status.has(Status::latch);
        module.update(result.sample);
        const Image output = controller.cycle(to_image(module.input(), Layout::profibus));
        module.set_output(to_output(output, Layout::profibus).value());
    }

    template <typename Condition>
    bool until(Condition condition) {
        const auto deadline = std::chrono::steady_clock::now() + 20s;
        do
            cycle();
        while (!condition() && std::chrono::steady_clock::now() < deadline);
        return condition();
    }

    bool reaches(std::uint32_t position) {
        return until([&] { return controller.position() == position; });
    }

    bool write(unsigned address, std::uint32_t value) {
        return controller.write(address, value) &&
               until([&] { return controller.write_state() == Controller::Write::accepted; });
    }

    guest::SimulatedEncoder encoder{"axis",
                                    {{"bus", GetParam()},
                                     {"frame_bits", 16},
                                     {"position_shift", 2},
                                     {"position_bits", 13},
                                     {"code", "gray"},
                                     {"position", 1000}}};
    Source source{encoder.source(), {.sampling_frequency = 200}};
    Module module;
    Controller controller{Layout::profibus};
    std::optional<FormatRequest> in_force;
    bool latched = false;
};
INSTANTIATE_TEST_SUITE_P(Transports, OnTheDriver, testing::Values("spi", "gpio"));

TEST_P(OnTheDriver, ParametersReprogramTheFrameFormatAndTheClock) {
    cycle();
    EXPECT_EQ(encoder.driver.number("frame_bits"), 25);
    EXPECT_EQ(encoder.driver.get("code"), "binary");
    EXPECT_EQ(encoder.driver.number("clock_frequency"), 500'000);

    ASSERT_TRUE(write(reg_para1, encoder_parameters));
    EXPECT_TRUE(reaches(1000));
    EXPECT_EQ(module.read(reg_gray_pos), 0x21CU);
    EXPECT_EQ(encoder.driver.number("frame_bits"), 16);
    EXPECT_EQ(encoder.driver.number("position_shift"), 2);
    EXPECT_EQ(encoder.driver.number("position_bits"), 13);
    EXPECT_EQ(encoder.driver.get("code"), "gray");
    EXPECT_EQ(encoder.driver.number("clock_frequency"), 250'000);
}

TEST_P(OnTheDriver, ACableBreakSetsErrSsiAndKeepsThePosition) {
    module.set_parameters(encoder_parameters);
    for (const char* fault : {"stuck-high", "stuck-low"}) {
        ASSERT_TRUE(reaches(1000));
        encoder.set("fault", fault);
        for (int frames = 0; frames < 10; ++frames)
            ASSERT_TRUE(until([&] { return controller.input()->has(Input::err_ssi); })) << fault;
        EXPECT_EQ(controller.value(), 1000U);
        EXPECT_FALSE(controller.position());
        EXPECT_EQ(module.diagnostics(), 0x02);
        encoder.set("fault", "none");
    }
    encoder.set("position", 2000);
    EXPECT_TRUE(reaches(2000));
}

TEST_P(OnTheDriver, WithoutTheCableTestAHighLineIsAPosition) {
    module.set_parameters(0x10020020);
    encoder.set("fault", "stuck-high");
    EXPECT_TRUE(reaches(0xFFFF));
}

// The module has no latch, so the frame that an edge asks for is one more position.
TEST_P(OnTheDriver, ALatchEdgeDisturbsNothing) {
    Settings settings = source.settings();
    settings.latch_edge = LatchEdge::rising;
    source.configure(settings);
    module.set_parameters(encoder_parameters);
    ASSERT_TRUE(reaches(1000));
    encoder.set("latch", 1);
    ASSERT_TRUE(until([&] { return latched; }));
    EXPECT_EQ(controller.value(), 1000U);
    EXPECT_TRUE(reaches(1000));
}

} // namespace
} // namespace ssimod::xn1ssi
