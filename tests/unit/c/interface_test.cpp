// SPDX-License-Identifier: MIT
#include "unit/axis/machine.hpp"

#include <ssimod/ssimod.h>
#include <ssimod/version.hpp>

#include <cmath>

namespace ssimod::test {
namespace {

constexpr std::int64_t patience = 60'000'000'000;

class C : public Machine {
protected:
    void SetUp() override {
        Machine::SetUp();
        define("x", "source = 'sim:position=4096'\nunit = 'mm'\nscale = '200/8192'\n");
        define("y", "source = 'sim:position=3,resolution_nm=500000'\n");
        axis = ssimod_axis_open("x");
        group = ssimod_group_open(names, 2, nullptr, 0);
        source = ssimod_source_open("sim:position=7", nullptr, 0);
        ASSERT_TRUE(axis && group && source) << ssimod_last_error();
    }
    void TearDown() override {
        ssimod_axis_close(axis);
        ssimod_group_close(group);
        ssimod_source_close(source);
        Machine::TearDown();
    }

    [[nodiscard]] std::string recording(const std::string& rows) const {
        std::ofstream(directory + "/run.csv") << "time_ms,position,sequence\n" << rows;
        return "file:" + directory + "/run.csv";
    }

    const char* const names[2] = {"x", "y"};
    ssimod_axis* axis = nullptr;
    ssimod_group* group = nullptr;
    ssimod_source* source = nullptr;
    ssimod_reading reading{};
    ssimod_reading readings[2]{};
    ssimod_feedback feedback{};
    ssimod_sample sample{};
};

bool failed(const void* pointer) {
    return pointer == nullptr;
}
bool failed(double value) {
    return std::isnan(value);
}
bool failed(std::int32_t result) {
    return result == SSIMOD_INVALID;
}

// Another failure comes first, so that an earlier text cannot stand in.
#define EXPECT_REFUSED(call, words)                                                                \
    EXPECT_EQ(ssimod_axis_open("absent"), nullptr);                                                \
    EXPECT_TRUE(failed(call));                                                                     \
    EXPECT_EQ(ssimod_last_result(), SSIMOD_INVALID);                                               \
    EXPECT_THAT(ssimod_last_error(), HasSubstr(words))

TEST_F(C, AnAxisIsInItsUnitAndTakesAPreset) {
    EXPECT_EQ(ssimod_version(), SSIMOD_VERSION);
    EXPECT_STREQ(ssimod_axis_unit(axis), "mm");
    EXPECT_EQ(ssimod_axis_period(axis), 0);
    EXPECT_EQ(ssimod_axis_value(axis), 100);
    ASSERT_EQ(ssimod_axis_preset(axis, 250.5), SSIMOD_OK);
    ASSERT_EQ(ssimod_axis_read_newest(axis, INT64_MAX, &reading, sizeof reading), SSIMOD_OK);
    EXPECT_EQ(reading.value, 250.5);
    EXPECT_EQ(reading.counts, 4096);
    EXPECT_EQ(reading.flags & ~SSIMOD_FLAG_AFTER_GAP,
              SSIMOD_FLAG_VALID | SSIMOD_FLAG_REFERENCED | SSIMOD_FLAG_REBASED);
    EXPECT_LE(reading.time_ns, ssimod_now_ns());
}

TEST_F(C, ABadFrameAndTheEndHaveNoPosition) {
    define("log", "source = '" + recording("0,5,0\n1,,1\n2,5,4\n") + "'\nscale = 2\n");
    ssimod_axis_close(std::exchange(axis, ssimod_axis_open("log")));
    const auto read = [&] { return ssimod_axis_read(axis, patience, &reading, sizeof reading); };
    ASSERT_EQ(read(), SSIMOD_OK) << ssimod_last_error();
    EXPECT_EQ(reading.position, 10);
    ASSERT_EQ(read(), SSIMOD_OK);
    EXPECT_TRUE(std::isnan(reading.value));
    EXPECT_EQ(std::tuple(reading.position, reading.counts, reading.flags, reading.problem),
              std::tuple(SSIMOD_NONE, SSIMOD_NONE, 0, SSIMOD_PROBLEM_BAD_FRAME));
    EXPECT_NE(reading.status & SSIMOD_STATUS_FAULTS, 0U);
    ASSERT_EQ(read(), SSIMOD_OK);
    EXPECT_EQ(reading.lost, 2U);
    EXPECT_EQ(read(), SSIMOD_END);
    EXPECT_TRUE(std::isnan(reading.value));
    EXPECT_EQ(reading.problem, SSIMOD_PROBLEM_NO_SOURCE);
}

TEST_F(C, TheValueSaysWhyThereIsNone) {
    define("new", "version = 2\nsource = 'sim:'\nrequire_preset = true\n");
    ssimod_axis_close(std::exchange(axis, ssimod_axis_open("new")));
    EXPECT_TRUE(std::isnan(ssimod_axis_value(axis)));
    EXPECT_THAT(ssimod_last_error(), HasSubstr("requires a preset"));
    EXPECT_STREQ(ssimod_problem_text(SSIMOD_PROBLEM_NO_PRESET), ssimod_last_error());
    EXPECT_STREQ(ssimod_problem_text(-1), "an unknown problem");
}

TEST_F(C, AGroupGivesEveryInstantOrTheNewest) {
    EXPECT_STREQ(ssimod_group_unit(group, 1), "mm");
    const auto reads = [&](auto read, double x, double y) {
        for (int tries = 0; tries < 10'000; ++tries) {
            const std::int64_t before = readings[0].time_ns;
            EXPECT_EQ(read(group, patience, readings, 2, sizeof reading), SSIMOD_OK);
            EXPECT_GT(readings[0].time_ns, before);
            EXPECT_EQ(readings[0].time_ns, readings[1].time_ns);
            for (const ssimod_reading& each : readings)
                EXPECT_EQ(std::isnan(each.value), each.problem != SSIMOD_PROBLEM_NONE);
            if (readings[0].value == x && readings[1].value == y)
                return true;
        }
        return false;
    };
    EXPECT_TRUE(reads(ssimod_group_read, 100, 1.5));
    ASSERT_EQ(ssimod_group_preset(group, 1, -2), SSIMOD_OK);
    EXPECT_TRUE(reads(ssimod_group_read_newest, 100, -2));
}

TEST_F(C, ASourceGivesCountsAndTakesAllSettingsOrNone) {
    ASSERT_EQ(ssimod_source_read(source, patience, &sample, sizeof sample), SSIMOD_OK);
    EXPECT_EQ(std::tuple(sample.counts, sample.latch_time_ns, sample.flags & SSIMOD_FLAG_VALID),
              std::tuple(7, SSIMOD_NONE, SSIMOD_FLAG_VALID));
    const char* const settings[] = {"code", "frame_bits"};
    const char* const values[] = {"gray", "99"};
    EXPECT_REFUSED(ssimod_source_configure(source, settings, values, 2), "frame_bits");
    EXPECT_STREQ(ssimod_source_setting(source, "code"), "binary");
    EXPECT_EQ(ssimod_source_configure(source, settings, values, 1), SSIMOD_OK);
    EXPECT_STREQ(ssimod_source_setting(source, "code"), "gray");
    EXPECT_EQ(ssimod_source_read_newest(source, patience, &sample, sizeof sample), SSIMOD_OK);
    EXPECT_GT(sample.sequence, 0U);
    EXPECT_GE(ssimod_source_fd(source), 0);
}

TEST_F(C, CancellingEndsEveryRead) {
    std::thread([&] {
        EXPECT_EQ(ssimod_axis_cancel(axis) | ssimod_group_cancel(group), SSIMOD_OK);
        EXPECT_EQ(ssimod_source_cancel(source), SSIMOD_OK);
    }).join();
    EXPECT_EQ(ssimod_axis_read(axis, INT64_MAX, &reading, sizeof reading), SSIMOD_CANCELLED);
    EXPECT_EQ(ssimod_group_read(group, INT64_MAX, readings, 2, sizeof reading), SSIMOD_CANCELLED);
    EXPECT_EQ(ssimod_source_read(source, INT64_MAX, &sample, sizeof sample), SSIMOD_CANCELLED);
    EXPECT_EQ(sample.counts, SSIMOD_NONE);
    EXPECT_EQ(ssimod_axis_feedback(axis, INT64_MAX, &feedback, sizeof feedback), SSIMOD_OK);
    EXPECT_TRUE(std::isnan(feedback.value));
}

TEST_F(C, NullIsRefusedEverywhere) {
    const char* const none[] = {nullptr};
    EXPECT_REFUSED(ssimod_axis_open(nullptr), "name is NULL");
    EXPECT_REFUSED(ssimod_axis_value(nullptr), "axis is NULL");
    EXPECT_REFUSED(ssimod_axis_read(nullptr, 0, &reading, sizeof reading), "axis is NULL");
    EXPECT_REFUSED(ssimod_axis_read_newest(axis, 0, nullptr, sizeof reading), "fill is NULL");
    EXPECT_REFUSED(ssimod_axis_feedback(nullptr, 0, &feedback, sizeof feedback), "axis is NULL");
    EXPECT_TRUE(std::isnan(feedback.value));
    EXPECT_REFUSED(ssimod_axis_feedback(axis, 0, nullptr, sizeof feedback), "fill is NULL");
    EXPECT_REFUSED(ssimod_axis_preset(nullptr, 0), "axis is NULL");
    EXPECT_REFUSED(ssimod_axis_unit(nullptr), "axis is NULL");
    EXPECT_REFUSED(ssimod_axis_period(nullptr), "axis is NULL");
    EXPECT_REFUSED(ssimod_axis_fd(nullptr), "axis is NULL");
    EXPECT_REFUSED(ssimod_axis_cancel(nullptr), "NULL");
    EXPECT_REFUSED(ssimod_group_open(nullptr, 1, nullptr, 0), "names is NULL");
    EXPECT_REFUSED(ssimod_group_open(none, 1, nullptr, 0), "name is NULL");
    EXPECT_REFUSED(ssimod_group_read(nullptr, 0, readings, 2, sizeof reading), "group is NULL");
    EXPECT_REFUSED(ssimod_group_read_newest(group, 0, nullptr, 2, sizeof reading), "fill is NULL");
    EXPECT_REFUSED(ssimod_group_preset(nullptr, 0, 0), "group is NULL");
    EXPECT_REFUSED(ssimod_group_unit(nullptr, 0), "group is NULL");
    EXPECT_REFUSED(ssimod_group_cancel(nullptr), "NULL");
    EXPECT_REFUSED(ssimod_source_open(nullptr, nullptr, 0), "name is NULL");
    EXPECT_REFUSED(ssimod_source_read(nullptr, 0, &sample, sizeof sample), "source is NULL");
    EXPECT_REFUSED(ssimod_source_read_newest(source, 0, nullptr, sizeof sample), "fill is NULL");
    EXPECT_REFUSED(ssimod_source_setting(nullptr, "code"), "source is NULL");
    EXPECT_REFUSED(ssimod_source_setting(source, nullptr), "name is NULL");
    EXPECT_REFUSED(ssimod_source_configure(nullptr, names, names, 1), "source is NULL");
    EXPECT_REFUSED(ssimod_source_configure(source, nullptr, names, 1), "names is NULL");
    EXPECT_REFUSED(ssimod_source_configure(source, names, none, 1), "value is NULL");
    EXPECT_REFUSED(ssimod_source_fd(nullptr), "source is NULL");
    EXPECT_REFUSED(ssimod_source_cancel(nullptr), "NULL");
    ssimod_axis_close(nullptr);
    ssimod_group_close(nullptr);
    ssimod_source_close(nullptr);
}

TEST_F(C, BadArgumentsAreRefused) {
    EXPECT_REFUSED(ssimod_axis_open("../x"), "cannot name an axis");
    EXPECT_REFUSED(ssimod_axis_read(axis, -1, &reading, sizeof reading), "timeout is negative");
    EXPECT_REFUSED(ssimod_axis_read(axis, 0, &reading, sizeof(void*)), "sizeof");
    EXPECT_REFUSED(ssimod_axis_read(axis, 0, &reading, SIZE_MAX), "sizeof");
    EXPECT_REFUSED(ssimod_axis_feedback(axis, SSIMOD_NONE, &feedback, sizeof feedback), "negative");
    EXPECT_REFUSED(ssimod_axis_preset(axis, NAN), "");
    EXPECT_REFUSED(ssimod_group_open(names, 0, nullptr, 0), "axis");
    EXPECT_REFUSED(ssimod_group_read(group, 0, readings, 1, sizeof reading), "has 2 axes");
    EXPECT_REFUSED(ssimod_group_unit(group, 2), "2");
    EXPECT_REFUSED(ssimod_source_configure(source, names, names, SIZE_MAX), "that many");
    EXPECT_REFUSED(ssimod_source_setting(source, "colour"), "colour");
    for (const ssimod_options& options : {ssimod_options{.latency_ns = -1},
                                          {.ride_through_ns = -1},
                                          {.feedback_timeout_ns = -1},
                                          {.sampling_frequency = -1},
                                          {.sampling_frequency = (1LL << 32) + 1000}}) {
        EXPECT_REFUSED(ssimod_axis_open_with("x", &options, sizeof options), "_");
    }
}

TEST_F(C, AProgramOfALaterReleaseHasLongerStructs) {
    struct {
        ssimod_options options{};
        std::int64_t later = 0;
    } given;
    ssimod_source_close(
        std::exchange(source, ssimod_source_open("sim:position=9", &given.options, sizeof given)));
    struct {
        ssimod_sample sample{};
        std::int64_t later = -1;
    } filled;
    ASSERT_EQ(ssimod_source_read(source, patience, &filled.sample, sizeof filled), SSIMOD_OK);
    EXPECT_EQ(std::pair(filled.sample.counts, filled.later), (std::pair<int64_t, int64_t>(9, 0)));
    given.later = 1;
    EXPECT_REFUSED(ssimod_source_open("sim:", &given.options, sizeof given), "upgrade");
}

// The usual directory has a y too, which stands at 1.5 mm.
TEST_F(C, AnAxisIsComparedWithOneInItsOwnDirectory) {
    const std::string other = directory + "/other";
    std::filesystem::create_directories(other + "/axes");
    const std::string at_50_mm = "source = 'sim:position=100,resolution_nm=500000'\n";
    std::ofstream(other + "/axes/y.toml") << at_50_mm;
    std::ofstream(other + "/axes/x.toml") << at_50_mm << "[compare]\naxis = 'y'\ntolerance = 1\n";
    const ssimod_options options{.config_directory = other.c_str(),
                                 .state_directory = other.c_str()};
    ssimod_axis_close(std::exchange(axis, ssimod_axis_open_with("x", &options, sizeof options)));
    for (int count = 0; count < 50; ++count)
        ASSERT_EQ(ssimod_axis_read(axis, patience, &reading, sizeof reading), SSIMOD_OK);
    EXPECT_EQ(reading.value, 50) << ssimod_problem_text(reading.problem);
}

TEST_F(C, TheOptionsNameOtherDirectories) {
    const std::string other = directory + "/other";
    std::filesystem::create_directories(other + "/axes");
    const ssimod_options options{.config_directory = other.c_str(),
                                 .state_directory = other.c_str()};
    EXPECT_EQ(ssimod_axis_open_with("x", &options, sizeof options), nullptr);
    EXPECT_EQ(ssimod_last_result(), SSIMOD_NOT_FOUND);
    EXPECT_THAT(ssimod_last_error(), HasSubstr(other));

    std::ofstream(other + "/axes/x.toml") << "source = 'sim:position=5'\nscale = 1\n";
    ssimod_axis* const second = ssimod_axis_open_with("x", &options, sizeof options);
    EXPECT_EQ(ssimod_axis_value(second), 5);
    EXPECT_EQ(ssimod_axis_preset(second, 6), SSIMOD_OK) << ssimod_last_error();
    ssimod_axis_close(second);
    ssimod_axis_close(std::exchange(axis, ssimod_axis_open("x")));
    EXPECT_EQ(ssimod_axis_value(axis), 100);
}

TEST_F(C, EachThreadHasItsOwnLastError) {
    EXPECT_EQ(ssimod_axis_open("absent"), nullptr);
    std::thread([] {
        EXPECT_STREQ(ssimod_last_error(), "");
        EXPECT_EQ(ssimod_axis_open(nullptr), nullptr);
    }).join();
    EXPECT_THAT(ssimod_last_error(), HasSubstr("absent"));
}

} // namespace
} // namespace ssimod::test
