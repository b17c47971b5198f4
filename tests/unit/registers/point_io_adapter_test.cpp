// SPDX-License-Identifier: MIT
#include "unit/registers/recorded_slots.hpp"

#include <ssimod/modules/point_io.hpp>

#include <gtest/gtest.h>

#include <numeric>

namespace ssimod::test {
namespace {

struct Chassis {
    explicit Chassis(const std::vector<std::string>& models) : io(options(models)) {}

    PointIoOptions options(const std::vector<std::string>& models) {
        PointIoOptions result{.slots = &slots};
        for (const std::string& model : models)
            result.modules.push_back({"1734-" + model});
        return result;
    }

    void configure(const Bytes& assembly) {
        EXPECT_EQ(io.configure(assembly).error_offset, std::nullopt);
    }

    Bytes inputs(bool header = true) {
        Bytes image(600, 0xAA);
        image.resize(io.read_inputs(image, header));
        return image;
    }

    /// Sends an image in which each byte is its offset in the manual, which counts the header.
    std::map<std::size_t, Bytes> send_offsets(std::size_t size_with_header) {
        Bytes image(size_with_header - 4);
        std::iota(image.begin(), image.end(), 4);
        EXPECT_TRUE(io.write_outputs(image));
        return slots.outputs;
    }

    RecordedSlots slots;
    PointIo io;
};

Bytes zeros_but(std::size_t size, const std::map<std::size_t, std::uint8_t>& values) {
    Bytes bytes(size);
    for (const auto& [offset, value] : values)
        bytes.at(offset) = value;
    return bytes;
}

struct Table6 : Chassis {
    explicit Table6(std::uint8_t alignment)
        : Chassis({"IB4", "IB8", "IB2", "OB2E", "OB4E", "OB8E", "IB4D", "IB4D", "IE2C", "232ASC",
                   "ARM", "OW4", "IB4"}) {
        configure(chassis_header(14, alignment, 0, alignment) +
                  slot_entry(10, 103, zeros_but(18, {{2, 5}, {12, 2}})) +
                  slot_entry(7, 103, zeros_but(18, {{17, 23}})));
    }

    static Bytes start() {
        return {0, 0xC0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 1, 2, 3, 4, 5, 6, 7};
    }
    static std::map<std::size_t, Bytes> outputs(std::uint8_t ascii) {
        Bytes text(6);
        std::iota(text.begin(), text.end(), ascii);
        return {
            {4, {4}}, {5, {5}}, {6, {6}}, {10, text}, {12, {static_cast<std::uint8_t>(ascii + 6)}}};
    }
};

TEST(PointIoLayout, ConnectionSizeCalculationExamples) {
    Chassis chassis({"IB8", "IE2C", "OB4E"});
    const auto sizes = [&](const Bytes& header) {
        chassis.configure(header);
        return std::pair{chassis.inputs().size(), chassis.io.sizes().consumed + 4};
    };
    using Sizes = std::pair<std::size_t, std::size_t>;
    EXPECT_EQ(sizes(chassis_header(4)), Sizes(16, 5));
    EXPECT_EQ(sizes(chassis_header(4, 4, 0, 4)), Sizes(19, 5));
    EXPECT_EQ(sizes(chassis_header(4, 0xFF, 6, 0xFF, 1)), Sizes(26, 7));
    EXPECT_EQ(sizes({}), Sizes(16, 5));
}

TEST(PointIoLayout, Tables7And8ByteAligned) {
    Table6 chassis(0);
    EXPECT_EQ(chassis.inputs(),
              Table6::start() + Bytes(2, 8) + Bytes(6, 9) + Bytes(9, 10) + Bytes({0, 13}));
    EXPECT_EQ(chassis.send_offsets(14), Table6::outputs(7));
}

TEST(PointIoLayout, Tables9And10WordAligned) {
    Table6 chassis(2);
    EXPECT_EQ(chassis.inputs(),
              Table6::start() + Bytes({0, 8, 8}) + Bytes(6, 9) + Bytes(9, 10) + Bytes({0, 13}));
    EXPECT_EQ(chassis.send_offsets(15), Table6::outputs(8));
}

TEST(PointIoLayout, Tables11And12DoubleWordAligned) {
    Table6 chassis(4);
    EXPECT_EQ(chassis.inputs(), Table6::start() + Bytes({0, 8, 8, 0, 0}) + Bytes(6, 9) + Bytes(2) +
                                    Bytes(9, 10) + Bytes({0, 13}));
    EXPECT_EQ(chassis.send_offsets(15), Table6::outputs(8));
}

TEST(PointIoLayout, Tables14And15FixedSizePerSlot) {
    Chassis chassis({"IE2C", "IE2C", "IE2C", "ARM", "ARM", "IB4", "IB4", "IB4"});
    chassis.configure(chassis_header(9, 0xFF, 6, 0xFF, 6));
    EXPECT_EQ(chassis.inputs(), Bytes({0, 0xFE}) + Bytes(6, 0xFF) + Bytes(6, 1) + Bytes(6, 2) +
                                    Bytes(6, 3) + Bytes(12) +
                                    zeros_but(18, {{0, 6}, {6, 7}, {12, 8}}));
    EXPECT_TRUE(chassis.send_offsets(52).empty());
}

TEST(PointIoLayout, AFixedSlotTruncatesEachWay) {
    Chassis chassis({"OE4C", "OB2"});
    chassis.configure(chassis_header(3, 0xFF, 2, 0xFF, 3));
    EXPECT_EQ(chassis.inputs(false), Bytes({1, 1, 2, 0}));
    EXPECT_EQ(chassis.send_offsets(10),
              (std::map<std::size_t, Bytes>{{1, {4, 5, 6, 0, 0, 0, 0, 0}}, {2, {7}}}));
    EXPECT_FALSE(chassis.io.write_outputs(Bytes(7)));
}

TEST(PointIoLayout, Tables17And18) {
    struct Row {
        std::vector<std::string> models;
        std::size_t instance, size, produced, consumed;
    };
    const std::vector<Row> table{
        {{"IB2", "IV2", "IA2", "IM2"}, 103, 8, 1, 0},
        {{"IB4", "IV4", "IA4", "IM4"}, 103, 16, 1, 0},
        {{"IB4D"}, 103, 18, 2, 0},
        {{"IB8", "IV8"}, 103, 32, 1, 0},
        {{"OB2E", "OB4E", "OB2", "OB4", "OB8", "OB8E", "OV2E", "OV4E", "OV8E", "OB2EP"},
         123,
         8,
         1,
         1},
        {{"OW2", "OW4", "OX2", "OA2", "OA4"}, 103, 4, 0, 1},
        {{"IB16"}, 103, 6, 3, 0},
        {{"OB16"}, 123, 2, 1, 2},
        {{"8CFG"}, 103, 8, 1, 1},
        {{"VHSC5", "VHSC24"}, 108, 54, 6, 2},
        {{"IJ", "IK"}, 123, 18, 6, 1},
        {{"IE2C", "IR2", "IR2E", "IE2V"}, 123, 38, 6, 0},
        {{"IE4C"}, 123, 74, 12, 0},
        {{"IE8C"}, 123, 146, 24, 0},
        {{"OE2C", "OE2V"}, 123, 36, 2, 4},
        {{"OE4C"}, 123, 72, 4, 8},
        {{"IT2I"}, 103, 46, 8, 0},
        {{"SSI"}, 123, 26, 10, 2},
        {{"232ASC", "485ASC"}, 103, 18, 24, 24},
        {{"ARM"}, 0, 0, 1, 0}};
    for (const Row& row : table) {
        for (const std::string& model : row.models) {
            const PointIo io({.modules = {{"1738-" + model}}});
            const PointIo::SlotInfo info = io.slot_info(1);
            EXPECT_EQ(info.configuration_instance, row.instance) << model;
            EXPECT_EQ(info.configuration_size, row.size) << model;
            EXPECT_EQ(io.sizes(), (PointIo::Sizes{row.produced, row.consumed})) << model;
        }
    }
    EXPECT_EQ(error_of([] { return Chassis({"XYZ"}); }), Error::Kind::invalid);
}

TEST(PointIoLayout, ConfigurationChoosesAModulesAssemblies) {
    Chassis chassis({"IB16", "VHSC24", "485ASC"});
    EXPECT_EQ(chassis.io.configure_slot(1, zeros_but(6, {{4, 5}})), std::nullopt);
    EXPECT_EQ(chassis.io.configure_slot(2, zeros_but(54, {{3, 107}})), std::nullopt);
    EXPECT_EQ(chassis.io.configure_slot(3, zeros_but(18, {{2, 128}})), std::nullopt);
    EXPECT_EQ(chassis.io.configure_slot(1, zeros_but(6, {{4, 6}})), 4U);
    EXPECT_EQ(chassis.io.configure_slot(2, zeros_but(54, {{3, 108}})), 3U);
    EXPECT_EQ(chassis.io.configure_slot(3, zeros_but(18, {{12, 129}})), 12U);
    EXPECT_EQ(chassis.io.sizes(), (PointIo::Sizes{2 + 6 + 132, 4 + 4}));
}

TEST(PointIoLayout, SixtyThreeSlotsAndThe509ByteLimit) {
    Chassis chassis(std::vector<std::string>(63, "SSI"));
    EXPECT_TRUE(chassis.io.check({}).error_offset);
    EXPECT_TRUE(chassis.inputs().empty());
    EXPECT_EQ(chassis.io.check(chassis_header(64, 0xFF, 9)).error_offset, 7U);
    EXPECT_EQ(chassis.io.check(chassis_header(64, 0xFF, 8, 0xFF, 9)).error_offset, 9U);
    chassis.configure(chassis_header(64, 0xFF, 8, 0xFF, 8));
    EXPECT_EQ(chassis.inputs(false).size(), 504U);
    EXPECT_TRUE(chassis.inputs().empty());
    chassis.configure(chassis_header(64, 0xFF, 7));
    chassis.io.source_lost(62);
    EXPECT_EQ(chassis.inputs(), zeros_but(449, {{7, 0x80}}));
    EXPECT_EQ(error_of([] { return Chassis(std::vector<std::string>(64, "ARM")); }),
              Error::Kind::invalid);
}

TEST(PointIoAdapter, ConfigurationErrorAtOffset0x000B) {
    std::vector<std::string> models(17, "IB4");
    models[1] = "OB4E";
    Chassis chassis(models);
    const Bytes tag{0, 0, 0, 0, 0x12, 0, 4, 0, 4, 0, 2, 8, 0x7B, 0, 0, 0, 7, 0, 0, 0, 0, 0};
    EXPECT_EQ(chassis.io.configure(std::span(tag).first(18)).error_offset, 0x000BU);
    chassis.configure(tag);
    EXPECT_EQ(chassis.slots.configurations[2], zeros_but(8, {{2, 7}}));
}

TEST(PointIoAdapter, NamesTheFirstWrongByteAndChangesNothing) {
    Chassis chassis({"SSI", "ARM", "OB2"});
    const Bytes good = chassis_header(4, 4) + slot_entry(1, 123, encode({.word_length = 20}));
    const std::vector<std::pair<Bytes, std::size_t>> table{
        {zeros_but(10, {{0, 2}, {4, 4}}), 0},
        {zeros_but(10, {{3, 1}, {4, 4}}), 3},
        {chassis_header(3), 4},
        {zeros_but(10, {{4, 4}, {5, 1}}), 5},
        {chassis_header(4, 1), 6},
        {chassis_header(4, 0xFF, 0), 7},
        {chassis_header(4, 0, 0, 3), 8},
        {chassis_header(4, 0, 0, 0xFF, 25), 9},
        {zeros_but(8, {{4, 4}}), 8},
        {good + slot_entry(0, 123, Bytes(8)), 40},
        {good + slot_entry(4, 123, Bytes(8)), 40},
        {good + slot_entry(2, 123, {}), 40},
        {good + slot_entry(1, 123, encode({})), 40},
        {good + Bytes{3}, 41},
        {good + slot_entry(3, 123, Bytes(6)), 41},
        {good + slot_entry(3, 103, Bytes(8)), 42},
        {good + slot_entry(3, 123, zeros_but(8, {{1, 0xEE}})), 45},
        {chassis_header(4) + slot_entry(1, 123, encode({.data_rate = 4})), 17}};
    for (const auto& [assembly, offset] : table)
        EXPECT_EQ(chassis.io.configure(assembly).error_offset, offset);
    EXPECT_EQ(chassis.io.wanted_format(0).format.frame_bits, 13U);
    EXPECT_EQ(chassis.io.retained_revision(), 0U);
    EXPECT_EQ(chassis.io.check(zeros_but(10, {{0, 1}, {4, 4}})).error_offset, std::nullopt);
}

TEST(PointIoAdapter, TheConfigurationAssemblyEndsAt510Bytes) {
    Chassis chassis({"IE8C", "IE8C", "IE8C", "IT2I", "OB16"});
    const Bytes full = chassis_header(6) + slot_entry(1, 123, Bytes(146)) +
                       slot_entry(2, 123, Bytes(146)) + slot_entry(3, 123, Bytes(146)) +
                       slot_entry(4, 103, Bytes(46));
    chassis.configure(full);
    EXPECT_EQ(chassis.io.check(full + slot_entry(5, 123, Bytes(2))).error_offset, 511U);
}

TEST(PointIoAdapter, RemovalShowsInTheHeaderAndInsertionRestoresTheConfiguration) {
    Chassis chassis({"OB2", "SSI"});
    chassis.configure(chassis_header(3) + slot_entry(1, 123, Bytes(8, 1)));
    EXPECT_EQ(chassis.inputs()[0], 0xF8);
    EXPECT_TRUE(chassis.io.complete());

    chassis.slots.removed = {1};
    chassis.slots.configurations.clear();
    EXPECT_EQ(chassis.inputs()[0], 0xFA);
    EXPECT_EQ(chassis.inputs()[8], 0);
    EXPECT_FALSE(chassis.io.complete());
    EXPECT_TRUE(chassis.send_offsets(7).empty());

    chassis.slots.removed.clear();
    chassis.io.source_lost(0);
    EXPECT_EQ(chassis.inputs()[0], 0xFC);
    EXPECT_EQ(chassis.slots.configurations[1], Bytes(8, 1));
    EXPECT_FALSE(chassis.io.complete());
    EXPECT_FALSE(PointIo({.modules = {{"1734-IB4"}}}).complete());
}

TEST(PointIoAdapter, TellsTheApplicationOfRunAndIdleOnce) {
    using enum ControllerState;
    Chassis chassis({"OB2"});
    for (const ControllerState state : {idle, running, running, lost})
        chassis.io.set_controller(state);
    EXPECT_EQ(chassis.slots.states, (std::vector{idle, running, lost}));
}

TEST(PointIoRetained, KeptSampleOfVersion1) {
    const Bytes assembly = chassis_header(3) + slot_entry(2, 123, encode({.word_length = 25}));
    const Bytes kept = kept_sample("point-io-v1.hex");
    Chassis made({"SSI", "SSI"});
    made.configure(assembly);
    EXPECT_EQ(made.io.retained(), kept);
    const std::uint64_t revision = made.io.retained_revision();
    EXPECT_FALSE(made.io.configure(assembly).changes);
    EXPECT_EQ(made.io.retained_revision(), revision);

    Chassis restarted({"SSI", "SSI"});
    EXPECT_EQ(error_of([&] { restarted.io.restore(kept + Bytes{0}); }), Error::Kind::damaged);
    EXPECT_EQ(restarted.io.wanted_format(1).format.frame_bits, 13U);
    restarted.io.restore(kept);
    EXPECT_EQ(restarted.io.wanted_format(1).format.frame_bits, 25U);

    Chassis rebuilt({"SSI", "IJ"});
    rebuilt.io.restore(kept);
    EXPECT_TRUE(rebuilt.io.slot_info(2).configuration.empty());
}

} // namespace
} // namespace ssimod::test
