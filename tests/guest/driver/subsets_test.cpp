// SPDX-License-Identifier: MIT
// The driver packs scans itself, so libiio has to find each channel in every choice of them.
#include "guest/driver/fixture.hpp"

#include <iio.h>

#include <bitset>
#include <memory>

namespace ssimod::guest {
namespace {

using Subset = std::bitset<scan_channels.size()>;
constexpr std::size_t timestamp_channel = 6;
constexpr std::size_t scans_per_subset = 4;

/// The values of each channel in the subset, as libiio parses them.
std::vector<std::vector<std::int64_t>> stream_subset(iio_device* device, Subset subset) {
    std::vector<iio_channel*> channels;
    for (const char* name : scan_channels) {
        iio_channel* channel = iio_device_find_channel(device, name, false);
        (subset[channels.size()] ? iio_channel_enable : iio_channel_disable)(channel);
        channels.push_back(channel);
    }
    const std::unique_ptr<iio_buffer, decltype(&iio_buffer_destroy)> buffer(
        iio_device_create_buffer(device, scans_per_subset, false), iio_buffer_destroy);
    if (!buffer || iio_buffer_refill(buffer.get()) <= 0)
        throw std::system_error(errno, std::generic_category(), "libiio");

    std::vector<std::vector<std::int64_t>> values(channels.size());
    for (std::size_t index = 0; index < channels.size(); ++index) {
        if (!subset[index])
            continue;
        for (auto* at = static_cast<char*>(iio_buffer_first(buffer.get(), channels[index]));
             at < iio_buffer_end(buffer.get()); at += iio_buffer_step(buffer.get()))
            iio_channel_convert(channels[index], &values[index].emplace_back(0), at);
    }
    return values;
}

class Subsets : public OnEachBus {};
SSIMOD_ON_EACH_BUS(Subsets);

TEST_P(Subsets, EveryOneParsesInLibiio) {
    const auto encoder = make({{"code", "gray"}, {"position", 777}});
    encoder.driver.set("latch_edge", "rising");
    encoder.set("latch", 1);
    sleep_for(1ms);
    encoder.set("position", 1000);
    const std::int64_t latch_time = encoder.driver.number("in_count3_raw");
    const std::unique_ptr<iio_context, decltype(&iio_context_destroy)> context(
        iio_create_local_context(), iio_context_destroy);
    ASSERT_TRUE(context);

    for (unsigned bits = 1; bits < 1U << scan_channels.size(); ++bits) {
        // The IIO core refuses a buffer of nothing but timestamps.
        if (bits == 1U << timestamp_channel)
            continue;
        const Subset subset(bits);
        const std::int64_t start = now_ns();
        const auto values = stream_subset(iio_context_find_device(context.get(), "axis"), subset);

        for (std::size_t channel = 0; channel < subset.size(); ++channel) {
            SCOPED_TRACE(subset.to_string() + " " + scan_channels.at(channel));
            ASSERT_EQ(values[channel].size(), subset[channel] ? scans_per_subset : 0);
            std::int64_t sequence = 0;
            for (const std::int64_t value : values[channel]) {
                const std::array<std::int64_t, timestamp_channel> expected{
                    Status::latch_level, sequence++, 1000, 0x21C, 777, latch_time};
                if (channel == timestamp_channel)
                    ASSERT_TRUE(value > start && value < now_ns()) << value;
                else
                    ASSERT_EQ(value, expected.at(channel));
            }
        }
    }
}

} // namespace
} // namespace ssimod::guest
