// SPDX-License-Identifier: MIT
#include "unit/devices/loaded.hpp"
#include "unit/registers/recorded_drive.hpp"

namespace ssimod::test {
namespace {

using cip::Failure;
using cip::General;
using devices::make_position_servo;

TEST(PositionServoDevice, Tables8And9Connections) {
    const Loaded servo(make_position_servo, "", 1);
    const enip::Terms basic = servo.terms({103, 106, 105});
    EXPECT_EQ(basic.role, enip::Role::exclusive_owner);
    EXPECT_EQ(basic.consumed_size, 8U);
    EXPECT_EQ(basic.produced_size, 36U);
    const enip::Terms status = servo.terms({103, 109, 104});
    EXPECT_EQ(status.role, enip::Role::input_only);
    EXPECT_EQ(status.produced_size, 8U);
    EXPECT_EQ(servo.terms({103, 107, 105}).role, enip::Role::listen_only);
    for (const auto& [asked, given] :
         {std::pair{8U, 8U}, {20U, 20U}, {4U, 24U}, {10U, 24U}, {28U, 24U}})
        EXPECT_EQ(servo.device->terms({{103, 108, 105}, {}, asked}).consumed_size, given);
    EXPECT_EQ(servo.terms({1, 106, 105}).refusal, Failure::configuration_path);
    EXPECT_EQ(servo.terms({103, 105, 105}).refusal, Failure::consumed_path);
    EXPECT_EQ(servo.terms({103, 106, 106}).refusal, Failure::produced_path);
    EXPECT_EQ(servo.device->identity().product_name, "EnetIP 940");
}

TEST(PositionServoDevice, System940ObjectAndItsErrors) {
    const Loaded servo(make_position_servo, "", 1);
    const auto set = [&](std::uint32_t variable, std::uint32_t attribute, const Bytes& data) {
        return ask(*servo.router, {0x10, 0x64, variable, attribute, data}).result;
    };
    EXPECT_TRUE(set(100, 2, reals({7})).ok());
    const Bytes text = dints({1}) + Bytes{'7'};
    EXPECT_EQ(ask(*servo.router, {0x0E, 0x64, 100, 0}).data, dints({7}));
    EXPECT_EQ(ask(*servo.router, {0x01, 0x64, 100}).data,
              dints({7, 7}) + reals({7, 7}) + text + text);
    EXPECT_EQ(set(999, 0, Bytes(4)), General{0x05});
    EXPECT_EQ(set(273, 0, dints({-1})), General{0x09});
    EXPECT_EQ(set(215, 0, Bytes(4)), General{0x0C});
    EXPECT_EQ(set(260, 0, Bytes(4)), General{0x0E});
    EXPECT_EQ(set(52, 0, dints({1})), General{0x10});
    EXPECT_EQ(set(100, 0, Bytes(3)), General{0x13});
    EXPECT_EQ(set(100, 6, Bytes(4)), General{0x14});
    EXPECT_EQ(set(100, 0, Bytes(5)), General{0x15});
}

TEST(PositionServoDevice, NamesWhatARestartWouldLose) {
    Loaded servo(make_position_servo, "", 1);
    const auto set = [&](std::uint32_t variable, std::uint32_t attribute, std::int32_t value) {
        ASSERT_TRUE(
            ask(*servo.router, {0x10, 0x64, variable, attribute, dints({value})}).result.ok());
    };
    servo.sample(0, 30);
    EXPECT_EQ(servo.device->unretained(), "");
    set(131, 0, 7);
    set(273, 0, 4);
    set(215, 0, 0);
    EXPECT_EQ(servo.device->unretained(), "variable(s) 215 (the preset), 131, 273");
    set(131, 1, 7);
    EXPECT_EQ(servo.device->unretained(), "variable(s) 215 (the preset), 273");
}

TEST(PositionServoDevice, TheApplicationIsTheDrive) {
    RecordedDrive drive;
    Loaded servo(make_position_servo,
                 "counts_per_unit = 10\nreversed = true\noffset = 100\nignore_idle = true", 1,
                 nullptr, &drive);
    EXPECT_TRUE(servo.device->ignores_idle());
    servo.sample(0, 30);
    servo.own({103, 106, 105});
    servo.device->consume(106, reals({1, 4}), servo.now);
    EXPECT_EQ(drive.variables[139], 4);
    EXPECT_EQ(servo.assembly(105).data, reals({0, 7, -0.25, 1.5, 0, 0, 0, 0, 0}));
    servo.device->heartbeat(109, dints({33}));
    EXPECT_EQ(servo.assembly(109).data, dints({33}));
}

TEST(PositionServoDevice, DroppingSparesTheStatusConnection) {
    const Loaded servo(make_position_servo, "on_fault = 'drop'", 1);
    EXPECT_FALSE(servo.device->can_produce(105));
    EXPECT_EQ(servo.assembly(104).data, dints({2, 0}));
}

TEST(PositionServoDevice, ByDefaultAssembly105EndsOnceThePositionIsStale) {
    const Loaded servo(make_position_servo, "", 1);
    EXPECT_TRUE(servo.device->can_produce(105));
    servo.device->on_stale(0, true);
    EXPECT_FALSE(servo.device->can_produce(105));
    EXPECT_TRUE(servo.device->can_produce(104));
}

TEST(PositionServoDevice, TheLogSaysThatCommandsWithoutADriveHaveNoEffect) {
    const Loaded servo(make_position_servo, "", 1);
    servo.own({103, 106, 105});
    EXPECT_EQ(servo.log.count("have no effect"), 1);
}

TEST(PositionServoDevice, MulticastVariablesAreTheTcpIpObjectsSettings) {
    const Loaded servo(make_position_servo, "", 1);
    EXPECT_EQ(servo.device->multicast(), std::nullopt);
    EXPECT_TRUE(ask(*servo.router, {0x10, 0x64, 273, 0, dints({4})}).result.ok());
    EXPECT_EQ(servo.device->multicast(), (enip::Multicast{4, 0}));
    servo.device->set_multicast({2, 0xEF00'0001});

    const Loaded restarted(make_position_servo, "", 1);
    restarted.device->restore(servo.device->take_retained().value());
    EXPECT_EQ(restarted.device->multicast(), (enip::Multicast{2, 0xEF00'0001}));
}

} // namespace
} // namespace ssimod::test
