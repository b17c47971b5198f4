// SPDX-License-Identifier: MIT
#include "unit/axis/machine.hpp"

#include "support/ratio.hpp"

#include <sstream>

namespace ssimod::test {
namespace {

using AxisFile = Machine;

TEST(Ratio, IsReadExactly) {
    const std::pair<const char*, Scale> cases[] = {
        {"5", {5, 1}},        {"0.005", {1, 200}},      {"-.5", {-1, 2}},
        {"5e-3", {1, 200}},   {"200/8192", {25, 1024}}, {" 360 / 37.5 ", {48, 5}},
        {"0x10/010", {8, 5}}, {"1.5E+2", {150, 1}},     {"0.10000000000000000000000", {1, 10}},
        {"-0.0", {0, 1}}};
    for (const auto& [text, ratio] : cases)
        EXPECT_EQ(parse_ratio(text), ratio) << text;
    for (const char* text : {"", ".", "0,005", "1/0", "1/-2", "1/2/3", "1e", "1e99", "nan", "--1",
                             "1.2.3", "5mm", "1 000", "9223372036854775808", "1e-19"})
        EXPECT_EQ(parse_ratio(text), std::nullopt) << text;
}

TEST(Unit, ConvertsWithoutRounding) {
    const Unit mm{"mm", 3};
    EXPECT_EQ(mm.text(-5), "-0.005");
    EXPECT_EQ(mm.text(INT64_MIN), "-9223372036854775.808");
    EXPECT_EQ(mm.value(250'100), 250.1);
    EXPECT_EQ(mm.position(0.029), 29);
    EXPECT_EQ(mm.parse("-250.5 mm"), -250'500);
    EXPECT_THAT(message_of([&] { (void)mm.parse("0.0005"); }), HasSubstr("step of 0.001 mm"));
    EXPECT_THAT(message_of([&] { (void)mm.parse("2 in"); }), HasSubstr("no position in mm"));
    EXPECT_EQ(failure_of([&] { (void)mm.position(NAN); }), Error::Kind::invalid);
}

TEST_F(AxisFile, OfVersion2OpensWholeAndIsWrittenOnlyForItsKeys) {
    std::filesystem::copy(SSIMOD_SOURCE_DIR "/tests/unit/axis/version-2.toml",
                          directory + "/axes/x.toml");
    const AxisSettings settings = open_axis("x").follower().settings();
    EXPECT_DOUBLE_EQ(settings.max_acceleration.value(), 500'000);
    EXPECT_EQ(settings.update_time, 4030us);
    EXPECT_EQ(settings.sensor_delay, 250us);
    EXPECT_EQ(settings.tracker.response, 50ms);
    const auto version_of = [](const AxisDefinition& axis) {
        std::string line;
        std::getline(std::ifstream(save_axis(axis)), line);
        return line;
    };
    EXPECT_EQ(version_of(load_axis("x")), "version = 2");
    EXPECT_EQ(version_of({"y", "sim:", {{"noise", "2"}}}), "version = 1");
}

TEST_F(AxisFile, RefusesATimeWhoseUnitIsInDoubt) {
    define("x", "source = \"sim:\"\nupdate_time = 4");
    EXPECT_THAT(message_of([] { (void)load_axis("x"); }),
                AllOf(HasSubstr("x.toml:2"), HasSubstr(R"(write "4ms" or "4s")")));
}

TEST_F(AxisFile, OfVersion1OpensWhole) {
    std::filesystem::copy(SSIMOD_SOURCE_DIR "/tests/unit/axis/version-1.toml",
                          directory + "/axes/x.toml");
    const AxisDefinition axis = load_axis("axis:x");
    EXPECT_EQ(axis, (AxisDefinition{"x",
                                    "sim:frame_bits=24,position=1000",
                                    {{"unit", "mm"},
                                     {"scale", "200/8192"},
                                     {"decimals", "3"},
                                     {"reversed", "true"},
                                     {"modulus", "16777216"},
                                     {"travel", "-5,1250.5"},
                                     {"max_speed", "2000"},
                                     {"noise", "2"},
                                     {"correction", "0:0,500:0.004,1000.25:-0.002"}}}));
    const AxisSettings settings = open_axis("x").follower().settings();
    EXPECT_EQ(settings.scale, (Scale{3125, 128}));
    EXPECT_EQ(settings.travel->upper, 1'250'500);
    EXPECT_EQ(settings.max_speed, 81'920);
    EXPECT_EQ(settings.tracker.noise, 2U);

    save_axis(axis);
    EXPECT_EQ(load_axis("x"), axis);
}

TEST_F(AxisFile, KeepsAnyTextOfItsSource) {
    const AxisDefinition axis{"Tür-1", "file:a\"b\\c\n#.csv", {{"unit", "µm"}}};
    save_axis(axis);
    EXPECT_EQ(list_axes(), std::vector<std::string>{"Tür-1"});
    EXPECT_EQ(load_axis("Tür-1"), axis);
    for (const char* name : {"", "../x", "a.b", "a b", "-x"})
        EXPECT_EQ(failure_of([&] { save_axis({name, "sim:"}); }), Error::Kind::invalid) << name;
}

TEST_F(AxisFile, KeepsItsCommentsAndWhatHasNotChanged) {
    define("x", R"(# Bay 3
source = 'file:a#b'   # not "sim:
"sc\u0061le" = 0.005 # data sheet

  travel = [ # on the rail
    0,
    # was 4
    5] # the stop
noise = 2
max_speed = 5 # rated
unit = """
mm"""
compare = {axis = "y", tolerance = 1} # gantry

[[cam]] # glue
name = "a=#["
on = 1
off = 2
# the end)");
    AxisDefinition axis = load_axis("x");
    axis.keys["scale"] = "0.004";
    axis.keys["travel"] = "0..6";
    axis.keys["reversed"] = "true";
    axis.keys["compare.tolerance"] = "2";
    axis.keys.erase("noise");
    axis.keys.erase("max_speed");
    std::ostringstream text;
    text << std::ifstream(save_axis(axis)).rdbuf();
    EXPECT_EQ(text.str(), R"(version = 2
# Bay 3
source = 'file:a#b'   # not "sim:
"sc\u0061le" = "0.004" # data sheet
reversed = true

#   travel = [ # on the rail
    # was 4
  travel = [0, 6] # the stop
# max_speed = 5 # rated
unit = """
mm"""
# compare = {axis = "y", tolerance = 1} # gantry

[[cam]] # glue
name = "a=#["
on = 1
off = 2
# the end

[compare]
axis = "y"
tolerance = 2
)");
}

TEST_F(AxisFile, DoesNotGrowWhenItsTablesAreSavedAgain) {
    define("x", "source = 'sim:'\n\n[[cam]] # glue\nname = 'a'\non = 1\noff = 9\n\n"
                "[[cam]]\nname = 'b'\non = 1\noff = 9\n");
    const auto size_with = [](const char* on) {
        AxisDefinition axis = load_axis("x");
        axis.keys["cam.1.on"] = on;
        const std::string path = save_axis(axis);
        EXPECT_EQ(load_axis("x"), axis);
        return std::filesystem::file_size(path);
    };
    const auto first = size_with("2");
    EXPECT_EQ(size_with("3"), first);
}

TEST_F(AxisFile, CanBeSavedByTwoThreadsAtOnce) {
    const auto save_often = [](const char* source) {
        for (int i = 0; i < 20; ++i) {
            EXPECT_NO_THROW(save_axis({"x", source}));
            EXPECT_NO_THROW((void)load_axis("x"));
        }
    };
    const std::jthread other(save_often, "iio:one");
    save_often("iio:two");
}

TEST_F(AxisFile, IsRefusedWithItsLineAndCause) {
    const std::pair<const char*, const char*> cases[] = {
        {"version = 3\nnews = 1", "upgrade ssimod"},
        {"scal = 1", "did you mean 'scale'"},
        {"scale = \"0,005\"", "such as 0.005"},
        {"scale = -1", "set reversed"},
        {"scale = 0.12345678901234567", "in quotes"},
        {"scale = inf", "such as 0.005"},
        {"travel = 500", "two ends"},
        {"travel = [0, 250,5]", "two ends"},
        {"travel = [\"0,5\"]", "decimal point"},
        {"correction = [0, 1, 2, 3]", "pairs"},
        {"correction = [[0, 0], [1, 0,5]]", "pairs"},
        {"noise = 0.5", "whole number of counts"},
        {"reversed = \"no\"", "true or false"},
        {"unit = \"\uFF4D\uFF4D\"", "ordinary letters"},
        {"unit = \"\u339C\"", "ordinary letters"},
        {"unit = \"\\u001b[2J\"", "short name"}};
    for (const auto& [line, cause] : cases) {
        define("x", std::string("source = \"one\"\n") + line);
        EXPECT_THAT(message_of([] { (void)load_axis("x"); }),
                    AllOf(HasSubstr("x.toml:2:"), HasSubstr(cause)));
    }
    EXPECT_EQ(failure_of([] { (void)load_axis("y"); }), Error::Kind::not_found);
}

TEST_F(AxisFile, GoesWithItsPreset) {
    define("x", "broken");
    Driven({}, linear(5000)).preset(10, 777);
    remove_axis("x");
    EXPECT_TRUE(list_axes().empty());
    EXPECT_EQ(Driven({}, linear(5000)).at(10), 50);
}

} // namespace
} // namespace ssimod::test
