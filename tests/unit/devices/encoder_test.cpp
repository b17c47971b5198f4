// SPDX-License-Identifier: MIT
// The standard encoder on EtherNet/IP, against the tables of
// Documentation/buses/encoder-ethernet-ip.md.
#include "fieldbus/devices/encoder/ethernet_ip.hpp"
#include "unit/devices/loaded.hpp"
#include "unit/server/served_axes.hpp"

namespace ssimod::test {
namespace {

constexpr std::int32_t no_dint = INT32_MIN;
const AxisDefinition in_counts{"x", "sim:", {{"unit", "counts"}}};

struct CipAxes : server::ServedAxes, Loaded {
    /// On encoders of 25 bits with 8192 counts a turn, each at 1000 counts.
    explicit CipAxes(const std::vector<AxisDefinition>& definitions = {in_counts},
                     const std::string& keys = "")
        : ServedAxes(definitions, {.format = {.frame_bits = 25}, .counts_per_turn = 8192}),
          Loaded(devices::make_cip_encoder, keys, definitions.size(), nullptr, nullptr, &axes) {
        for (core::ServedAxis& axis : axes)
            axis.update({.time = now, .position = 1000});
    }

    void give(Sample sample, std::size_t channel = 0) {
        sample.time = now += 1ms;
        axes[channel].update(sample);
    }
    [[nodiscard]] Bytes get(std::uint32_t attribute, std::uint32_t instance = 1) const {
        return ask(*router, {0x0E, 0x23, instance, attribute}).data;
    }
    [[nodiscard]] cip::Result set(std::uint32_t attribute, const Bytes& data,
                                  std::uint32_t instance = 1) const {
        return ask(*router, {0x10, 0x23, instance, attribute, data}).result;
    }
};

TEST(CipEncoder, OffersInputOnlyAndListenOnlyConnections) {
    const CipAxes encoder({in_counts, in_counts});
    for (const auto& [point, size] : {std::pair{1U, 4U}, {2U, 5U}, {3U, 8U}, {101U, 24U}}) {
        EXPECT_EQ(encoder.terms({100, 198, point}).produced_size, size);
        EXPECT_EQ(encoder.terms({100, 198, point}).role, enip::Role::input_only);
        EXPECT_EQ(encoder.terms({7, 199, point}).role, enip::Role::listen_only);
    }
    EXPECT_EQ(encoder.terms({100, 150, 1}).refusal, cip::Failure::consumed_path);
    EXPECT_EQ(encoder.terms({100, 198, 4}).refusal, cip::Failure::produced_path);
    EXPECT_FALSE(encoder.terms({100, 198, 1}, {0, 0}).refusal.ok());
}

TEST(CipEncoder, ShowsEachAxisAndItsTrouble) {
    CipAxes encoder({in_counts, in_counts});
    for (int step = 1; step <= 200; ++step)
        encoder.give({.position = 1000 + 10 * step, .status = {Status::warning}});
    EXPECT_EQ(encoder.assembly(1).data, dints({3000}));
    EXPECT_EQ(encoder.assembly(2).data, dints({3000}) + Bytes{2});
    EXPECT_EQ(encoder.assembly(3).data, dints({3000, 10'000}));
    EXPECT_FALSE(encoder.device->faulty());

    encoder.give({.status = {Status::parity}}, 1);
    EXPECT_EQ(encoder.assembly(101).data,
              dints({3000, 10'000, 0x2020'0000, no_dint, no_dint, 0x20'0001}));
    EXPECT_EQ(encoder.get(10, 2), dints({no_dint}));
    EXPECT_EQ(encoder.get(100, 2), Bytes{2});
    EXPECT_TRUE(encoder.device->faulty());

    encoder.axes[0].lose_source();
    EXPECT_EQ(encoder.assembly(2).data, dints({no_dint}) + Bytes{3});
    EXPECT_EQ(encoder.get(100), Bytes{1});
}

TEST(CipEncoder, BlamesBadFramesUntilThePositionIsConfirmedAgain) {
    CipAxes encoder;
    for (int step = 0; step < 30; ++step)
        encoder.give({.position = 1000});
    for (int step = 0; step < 10; ++step)
        encoder.give({.status = {Status::parity}});
    for (const std::uint8_t trouble : {2, 2, 0}) {
        encoder.give({.position = 1000});
        EXPECT_EQ(encoder.get(100), Bytes{trouble});
    }
}

TEST(CipEncoder, APositionBeyond32BitsIsNoneAndSaysWhy) {
    CipAxes encoder;
    ASSERT_TRUE(encoder.set(19, dints({INT32_MAX})).ok());
    encoder.give({.position = 1002});
    EXPECT_EQ(encoder.get(10), dints({no_dint}));
    EXPECT_EQ(encoder.get(46), Bytes{1});
    EXPECT_EQ(encoder.get(100), Bytes{100});
}

TEST(CipEncoder, APresetHoldsBeforeTheReplyOnItsOwnAxis) {
    const CipAxes encoder({in_counts, in_counts});
    ASSERT_TRUE(encoder.set(19, dints({-7}), 2).ok());
    EXPECT_EQ(encoder.get(10, 1) + encoder.get(10, 2) + encoder.get(19, 2), dints({1000, -7, -7}));
    // These axes have no state file, so it is never saved.
    EXPECT_EQ(encoder.get(47, 2), (Bytes{0, 0x40}));
    EXPECT_FALSE(encoder.set(19, dints({0}), 3).ok());
}

TEST(CipEncoder, ARefusedPresetChangesNothing) {
    CipAxes encoder({{"x", "sim:", {{"unit", "counts"}, {"travel", "0..5000"}}}});
    EXPECT_EQ(encoder.set(19, dints({5001})), cip::General{0x09});
    EXPECT_EQ(encoder.set(19, dints({no_dint})), cip::General{0x20});
    EXPECT_EQ(encoder.set(19, {1, 0}), cip::General{0x13});
    encoder.give({.status = {Status::parity}});
    EXPECT_EQ(encoder.set(19, dints({1})), cip::General{0x0C});
    EXPECT_EQ(encoder.axes[0].preset_position(), std::nullopt);
    EXPECT_EQ(encoder.log.count("refused a preset"), 3);
    EXPECT_EQ(CipAxes({in_counts}, "allow_preset = false").set(19, dints({1})), cip::General{0x0E});
}

TEST(CipEncoder, WarnsUntilThereIsAPreset) {
    const CipAxes encoder;
    EXPECT_EQ(encoder.get(47) + encoder.get(49) + encoder.get(101), (Bytes{0x20, 0, 1, 1}));
    EXPECT_EQ(encoder.get(48), (Bytes{0x20, 0xE0}));
    ASSERT_TRUE(encoder.set(19, dints({0})).ok());
    EXPECT_EQ(encoder.get(47).at(0), 0);
    EXPECT_EQ(encoder.get(101), Bytes{0});
}

TEST(CipEncoder, TakesSaveRestoreAndScalingTurnedOn) {
    const CipAxes encoder({in_counts, in_counts});
    for (const std::uint8_t service : Bytes{0x15, 0x16}) {
        EXPECT_TRUE(ask(*encoder.router, {service, 0x23, 0}).result.ok());
        EXPECT_TRUE(ask(*encoder.router, {service, 0x23, 2}).result.ok());
        EXPECT_EQ(ask(*encoder.router, {service, 0x23, 3}).result, cip::General{0x05});
    }
    for (const std::uint8_t on : Bytes{1, 0}) {
        EXPECT_TRUE(encoder.set(14, {on}, 2).ok());
        EXPECT_EQ(encoder.get(14, 1) + encoder.get(14, 2), (Bytes{0, on}));
        EXPECT_EQ(encoder.get(41, 2).at(0), 2 * on);
        EXPECT_EQ(encoder.get(10, 2), dints({1000}));
    }
    EXPECT_EQ(encoder.set(14, {2}), cip::General{0x09});
}

TEST(CipEncoder, ThePeriodThatTheWarningNamesKeepsThePositionInItsRange) {
    CipAxes encoder({{"x", "sim:", {{"unit", "counts"}, {"period", "33554432"}}}});
    ASSERT_TRUE(encoder.set(19, dints({0})).ok());
    for (int counts = 999; counts >= 950; --counts)
        encoder.give({.position = counts});
    EXPECT_EQ(encoder.get(10) + encoder.get(17), dints({33'554'382, 33'554'432}));
}

TEST(CipEncoder, ScalingCanBeConfirmedButNotChanged) {
    const CipAxes table(
        {{"x", "sim:", {{"decimals", "2"}, {"period", "360"}, {"reversed", "true"}}}});
    const std::pair<std::uint32_t, Bytes> attributes[] = {
        {12, {1}}, {14, {1}}, {16, dints({36'000})}, {17, dints({36'000})}};
    for (const auto& [attribute, value] : attributes) {
        EXPECT_EQ(table.get(attribute), value);
        EXPECT_TRUE(table.set(attribute, value).ok());
        EXPECT_EQ(table.set(attribute, Bytes(value.size())), cip::General{0x09});
    }
    EXPECT_EQ(table.get(11) + table.get(42) + table.get(43), (Bytes{2, 0, 0, 0x20, 0, 0, 0, 0x10}));
    EXPECT_EQ(table.set(10, dints({0})), cip::General{0x0E});
}

} // namespace
} // namespace ssimod::test
