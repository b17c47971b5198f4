// SPDX-License-Identifier: MIT
#include "rig.hpp"

#include <sys/fsuid.h>
#include <sys/stat.h>

namespace ssimod::test {
namespace {

/// While it lives, this thread's access to files is that of the user nobody.
struct AsNobody {
    AsNobody() { ::setfsuid(65534); }
    AsNobody(const AsNobody&) = delete;
    AsNobody& operator=(const AsNobody&) = delete;
    ~AsNobody() { ::setfsuid(0); }
};

TEST_P(AnyRoute, DeviceTellsWhatTheDriverDoes) {
    const Device device(spec);
    EXPECT_EQ(device.info().label, "axis");
    EXPECT_EQ(device.info().id, encoder.driver.path.filename());
    EXPECT_EQ(device.info().transport == Transport::gpio, encoder.get("bus") == "gpio");
    EXPECT_EQ(device.info().latch_input, LatchInput::interrupt);
    const Settings settings = device.settings();
    for (const std::string_view name : setting_names()) {
        if (name != "resolution_nm") {
            EXPECT_EQ(get_setting(settings, name), encoder.driver.get(std::string(name))) << name;
        }
    }
}

TEST_P(AnyRoute, AnUnknownLabelSuggestsTheNearest) {
    spec.replace(spec.find("axis"), 4, "axes");
    EXPECT_TRUE(fails(Error::Kind::not_found, "did you mean 'axis'", [this] { Source{spec}; }));
}

TEST_P(AnyRoute, SnapshotsAndCountersWorkBesideAStream) {
    Source source(encoder.source());
    const Device device(spec);
    const Sample sample = device.snapshot();
    EXPECT_NEAR(static_cast<double>(sample.position.value_or(0)),
                static_cast<double>(encoder.motion().at(sample.time.time_since_epoch().count())),
                1.5);
    expect_truth(source, 50);
    encoder.set("fault", "stuck-high");
    EXPECT_EQ(device.snapshot().position, std::nullopt);
    EXPECT_GT(device.counters().at("trailing_bit_fault_count"), 0U);
}

TEST_P(AnyRoute, ConfigureWritesEverySetting) {
    const Settings wanted{.format = {.frame_bits = 40,
                                     .position_shift = 3,
                                     .position_bits = 33,
                                     .parity = Parity::odd,
                                     .error_mask = 0x8000000002,
                                     .warning_mask = 4,
                                     .position_signed = true},
                          .sampling_frequency = 250,
                          .clock_frequency = 500'000,
                          .latch_edge = LatchEdge::both,
                          .counts_per_turn = 4096};
    Device(spec).configure(wanted);
    EXPECT_EQ(encoder.driver.number("error_mask"), 0x8000000002);
    EXPECT_EQ(encoder.driver.get("parity"), "odd");
    EXPECT_EQ(Device(spec).settings(), wanted);
}

TEST_P(AnyRoute, ConfigureOfABusyEncoderChangesNothing) {
    Source source(encoder.source());
    Device device(spec);
    Settings wanted = device.settings();
    wanted.latch_edge = LatchEdge::both;
    wanted.format.code = Code::binary;
    EXPECT_TRUE(fails(Error::Kind::busy, "another program", [&] { device.configure(wanted); }));
    EXPECT_EQ(device.settings(), source.settings());
    expect_truth(source, 20);
}

TEST_P(LocalRoute, AWriteThatFailsHalfwayIsUndone) {
    const std::filesystem::path& directory = encoder.driver.path;
    for (const std::filesystem::path& path :
         {"/dev" / directory.filename(), directory / "buffer/enable", directory / "code",
          directory / "position_shift"})
        ASSERT_EQ(::chmod(path.c_str(), 0666), 0);
    Device device(spec);
    const Settings old = device.settings();
    Settings wanted = old;
    wanted.format.code = Code::binary;
    wanted.sampling_frequency = 50;
    const AsNobody nobody;
    EXPECT_TRUE(
        fails(Error::Kind::permission, "sampling_frequency", [&] { device.configure(wanted); }));
    EXPECT_EQ(device.settings(), old);
}

TEST_P(LocalRoute, ALengthFromTheFirmwareCannotBeUnset) {
    Device device(spec);
    const Settings old = device.settings();
    Settings unset = old;
    unset.format.frame_bits = 0;
    unset.monoflop_us += 1;
    EXPECT_TRUE(fails(Error::Kind::invalid, "frame_bits", [&] { device.configure(unset); }));
    EXPECT_EQ(device.settings(), old);
}

TEST_P(LocalRoute, MissingPermissionNamesTheGroup) {
    const AsNobody nobody;
    EXPECT_TRUE(fails(Error::Kind::permission, "join the group ssimod", [this] { Source{spec}; }));
    EXPECT_TRUE(Device(spec).snapshot().position);
}

TEST_P(LocalRoute, AFormatThatDoesNotFitIsExplained) {
    encoder.driver.set("frame_bits", 13);
    EXPECT_TRUE(fails(Error::Kind::invalid, "does not fit", [this] { Source{spec}; }));
    EXPECT_FALSE(streaming());
}

TEST(DeviceList, IsSortedByLabel) {
    const guest::SimulatedEncoder y("y");
    const guest::SimulatedEncoder x("x");
    const std::vector<Device> devices = list_devices();
    ASSERT_EQ(devices.size(), 2U);
    EXPECT_EQ(devices[0].info().label, "x");
    EXPECT_EQ(Device(devices[1].info().id).info().label, "y");
}

} // namespace
} // namespace ssimod::test
