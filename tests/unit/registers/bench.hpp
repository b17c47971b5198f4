// SPDX-License-Identifier: MIT
// A module with an encoder that is sampled each millisecond, and the bytes that tests exchange.
#pragma once

#include <ssimod/error.hpp>
#include <ssimod/format.hpp>
#include <ssimod/sample.hpp>
#include <ssimod/settings.hpp>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <fstream>
#include <iterator>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace ssimod::test {

using namespace std::chrono_literals;
using Bytes = std::vector<std::uint8_t>;

inline Bytes operator+(Bytes left, const Bytes& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

inline Bytes dints(const std::vector<std::int64_t>& values) {
    Bytes bytes;
    for (const std::int64_t value : values) {
        for (unsigned shift = 0; shift < 32; shift += 8)
            bytes.push_back(static_cast<std::uint8_t>(static_cast<std::uint64_t>(value) >> shift));
    }
    return bytes;
}

inline std::int32_t dint_at(std::span<const std::uint8_t> bytes, std::size_t offset) {
    std::uint32_t value = 0;
    for (std::size_t index = 4; index-- != 0;)
        value = value << 8U | bytes[offset + index];
    return static_cast<std::int32_t>(value);
}

inline Bytes kept_sample(const std::string& name) {
    std::ifstream file(SSIMOD_SOURCE_DIR "/tests/unit/registers/" + name);
    Bytes bytes;
    for (unsigned byte = 0; file >> std::hex >> byte;)
        bytes.push_back(static_cast<std::uint8_t>(byte));
    return bytes;
}

template <typename Action>
std::optional<Error::Kind> error_of(const Action& action) {
    try {
        action();
    } catch (const Error& error) {
        return error.kind();
    }
    return std::nullopt;
}

template <typename Module>
struct Bench {
    explicit Bench(Module made) : module(std::move(made)) {}

    [[nodiscard]] FrameFormat format() const {
        return std::optional<FormatRequest>(module.wanted_format(channel))
            .value_or(FormatRequest{})
            .format;
    }

    static std::uint64_t ones(unsigned count) { return (std::uint64_t{1} << count) - 1; }

    void frame(std::uint64_t bits, std::uint32_t status = 0, Duration since_edge = {}) {
        now += 1ms;
        Sample sample{now, decode(format(), bits).position, {status}, bits};
        if (sample.status.faulty())
            sample.position.reset();
        if (sample.status.has(Status::latch))
            sample.latch_time = now - since_edge;
        module.update(channel, sample);
    }

    void at(std::int64_t position, std::uint32_t status = 0, Duration since_edge = {}) {
        last = position;
        auto field = static_cast<std::uint64_t>(position) & ones(format().position_bits);
        if (format().code == Code::gray)
            field ^= field >> 1U;
        frame(field << format().position_shift, status, since_edge);
    }

    void move(std::int64_t counts_per_sample, int samples) {
        for (int sample = 0; sample < samples; ++sample)
            at(last + counts_per_sample);
    }

    void broken(std::uint32_t status = 0) {
        frame(ones(format().frame_bits), Status::trailing_bit | status);
    }

    static constexpr std::uint32_t rising =
        Status::latch | Status::latch_rising | Status::latch_level;
    static constexpr std::uint32_t falling = Status::latch;

    Module module;
    std::size_t channel = 0;
    Time now = Time(1h);
    std::int64_t last = 0;
};

} // namespace ssimod::test
