// SPDX-License-Identifier: MIT
#pragma once

#include "unit/registers/bench.hpp"

#include <ssimod/modules/point_io_slots.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace ssimod::test {

/// Every input byte of a module is its slot number.
struct RecordedSlots final : PointIoSlots {
    [[nodiscard]] bool present(std::size_t slot) const noexcept override {
        return !removed.contains(slot);
    }
    void produce(std::size_t slot, std::span<std::uint8_t> data) noexcept override {
        std::ranges::fill(data, static_cast<std::uint8_t>(slot));
    }
    void consume(std::size_t slot, std::span<const std::uint8_t> data) noexcept override {
        outputs[slot].assign(data.begin(), data.end());
    }
    void set_controller(ControllerState state) noexcept override { states.push_back(state); }
    [[nodiscard]] std::optional<std::size_t>
    check(std::size_t /*slot*/, std::span<const std::uint8_t> data) const noexcept override {
        return data[1] == 0xEE ? std::optional<std::size_t>(1) : std::nullopt;
    }
    void configure(std::size_t slot, std::span<const std::uint8_t> data) noexcept override {
        configurations[slot].assign(data.begin(), data.end());
    }

    std::set<std::size_t> removed;
    std::map<std::size_t, Bytes> outputs;
    std::map<std::size_t, Bytes> configurations;
    std::vector<ControllerState> states;
};

inline Bytes chassis_header(std::uint8_t size, std::uint8_t produced = 0, std::uint8_t per_slot = 0,
                            std::uint8_t consumed = 0, std::uint8_t consumed_per_slot = 0) {
    return {0, 0, 0, 0, size, 0, produced, per_slot, consumed, consumed_per_slot};
}

inline Bytes slot_entry(std::uint8_t slot, std::uint8_t instance, const Bytes& data) {
    return Bytes{slot, static_cast<std::uint8_t>(data.size()), instance, 0} + data;
}

} // namespace ssimod::test
