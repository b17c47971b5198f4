// SPDX-License-Identifier: MIT
// Streaming with the stock iio_readdev. It exits 0 on a timeout, so these tests count bytes.
#include "guest/driver/fixture.hpp"

#include <cstring>

namespace ssimod::guest {
namespace {

class Readdev : public OnEachBus {};
SSIMOD_ON_EACH_BUS(Readdev);

TEST_P(Readdev, TenThousandScansFollowTheMotionWithNoGap) {
    const auto encoder = make({{"code", "gray"},
                               {"position", 33'000'000},
                               {"velocity", 100'000},
                               {"acceleration", 20'000}});
    encoder.driver.set("sampling_frequency", 5000);
    // Virtual time races ahead while the guest reads a program from the host.
    output_of("iio_readdev -u local: -s 256 axis");
    const std::string bytes = output_of("iio_readdev -u local: -s 10000 axis");
    ASSERT_EQ(bytes.size(), 10'000 * sizeof(Scan));

    std::vector<Scan> scans(10'000);
    std::memcpy(scans.data(), bytes.data(), bytes.size());
    const TrueMotion truth = encoder.motion();
    for (std::uint32_t index = 0; index < scans.size(); ++index) {
        const Scan& scan = scans[index];
        ASSERT_EQ(scan.sequence, index);
        ASSERT_EQ(scan.status, 0U) << index;
        ASSERT_LE(counts_off(scan.position, truth.at(scan.timestamp)), 1) << index;
    }
    EXPECT_NEAR(static_cast<double>(scans.back().timestamp - scans.front().timestamp), 9999 * 200e3,
                100e3);
    EXPECT_EQ(encoder.number("monoflop_violations"), 0);
}

} // namespace
} // namespace ssimod::guest
