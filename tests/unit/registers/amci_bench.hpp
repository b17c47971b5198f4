// SPDX-License-Identifier: MIT
#pragma once

#include "unit/registers/bench.hpp"

#include <ssimod/modules/amci_7264.hpp>

#include <gtest/gtest.h>

namespace ssimod::test {

/// With the factory defaults of the manual's chapter 5.
struct AmciSetup {
    std::int64_t bits = 0, ms_bit = 1, data_bits = 24, clock_bits = 24, multiplier = 1, divisor = 1;
    std::int64_t preset = 0, on = 0, off = 0;

    [[nodiscard]] Bytes bytes() const {
        return dints({bits, ms_bit, data_bits, clock_bits, multiplier, divisor, preset, on, off});
    }
};

struct AmciBench : Bench<Amci7264> {
    explicit AmciBench(const AmciSetup& setup = {}, Amci7264Options options = {.channels = 1})
        : Bench(Amci7264(std::move(options))) {
        set_up(setup);
    }

    void set_up(const AmciSetup& setup) {
        EXPECT_EQ(module.write_setup(channel, setup.bytes()), Amci7264::SetupResult::ok);
    }

    [[nodiscard]] Bytes setup() const {
        const auto bytes = module.read_setup(channel);
        return bytes ? Bytes(bytes->begin(), bytes->end()) : Bytes{};
    }

    void command(std::int64_t bits, std::int64_t cst = 0) {
        EXPECT_TRUE(module.write_outputs(dints({bits, cst}), now));
    }

    [[nodiscard]] std::int32_t word(std::size_t number) const {
        Bytes image(96);
        module.read_inputs(image);
        return dint_at(image, channel * 24 + number * 4);
    }
    [[nodiscard]] bool bit(unsigned number) const {
        return (static_cast<std::uint32_t>(word(0)) >> number & 1U) != 0;
    }
    [[nodiscard]] std::int32_t value() const { return word(1); }
    [[nodiscard]] std::int32_t velocity() const { return word(2); }
    [[nodiscard]] std::int32_t latched() const { return word(3); }
    [[nodiscard]] std::int32_t interpolated() const { return word(4); }
};

} // namespace ssimod::test
