// SPDX-License-Identifier: MIT
// ssimod preset and the first example, on the real driver.
#include "guest/simulated_encoder.hpp"
#include "unit/store/scratch.hpp"

#include <ssimod/source.hpp>

#include <gmock/gmock.h>

#include <sys/wait.h>

namespace ssimod::test {
namespace {

using testing::HasSubstr;

class OnTheDriver : public Scratch {
protected:
    // What it printed. The shell is wanted: this is a command line as a user types it.
    [[nodiscard]] std::string run(const std::string& command, int expected_status = 0) const {
        const std::string output = directory + "/output";
        // NOLINTNEXTLINE(cert-env33-c,concurrency-mt-unsafe)
        const int status = std::system((command + " >" + output + " 2>&1").c_str());
        const Bytes printed = content_of(output);
        std::string text(printed.begin(), printed.end());
        EXPECT_TRUE(WIFEXITED(status) && WEXITSTATUS(status) == expected_status) << text;
        return text;
    }

    guest::SimulatedEncoder slide{"slide",
                                  {{"frame_bits", 24}, {"code", "gray"}, {"position", 1000}}};
};

TEST_F(OnTheDriver, PresetFindsTheOnlyEncoderAndLeavesItsStreamAlone) {
    Source owner(slide.source(), {.sampling_frequency = 50});
    EXPECT_EQ(run("ssimod preset --scale 5 --to 250000 --state " + path), "250000\n");
    slide.set("position", 1200);
    EXPECT_EQ(run("ssimod preset slide --state " + path), "251000\n");
    for (int sample = 0; sample < 20; ++sample) {
        const ReadResult read = owner.read();
        ASSERT_TRUE(read && read.sample.position && read.sample.lost == 0);
    }
}

TEST_F(OnTheDriver, PresetSavesNothingFromABrokenLineOrAMovingAxis) {
    const std::string preset = "ssimod preset slide --to 0 --state " + path;
    slide.set("fault", "stuck-high");
    EXPECT_THAT(run(preset, 3), HasSubstr("bad frame"));
    slide.set({{"fault", "none"}, {"velocity", 1000}});
    EXPECT_THAT(run(preset, 3), HasSubstr("stop the axis"));
    EXPECT_FALSE(std::filesystem::exists(path));
}

TEST_F(OnTheDriver, TheExamplePrintsMillimetres) {
    EXPECT_THAT(run("example-millimetres iio:slide"), testing::EndsWith("\n5.000000 mm\n"));
}

} // namespace
} // namespace ssimod::test
