// SPDX-License-Identifier: MIT
#pragma once

#include "unit/registers/bench.hpp"

#include <ssimod/modules/drive.hpp>

#include <bit>
#include <map>

namespace ssimod::test {

struct RecordedDrive final : Drive {
    [[nodiscard]] Words words() const noexcept override { return shown; }
    [[nodiscard]] std::optional<double> read(std::uint16_t id) const noexcept override {
        const auto found = variables.find(id);
        return found == variables.end() ? std::nullopt : std::optional(found->second);
    }
    VariableResult write(std::uint16_t id, double value) noexcept override {
        if (!variables.contains(id))
            return VariableResult::unknown_variable;
        variables[id] = value;
        order.push_back(id);
        return VariableResult::ok;
    }
    void feedback(const std::optional<Reading>& reading) noexcept override { last = reading; }

    Words shown;
    std::map<std::uint16_t, double> variables{{52, 0}, {93, 0}, {139, 0}, {188, 1.5}, {216, -0.25}};
    std::vector<std::uint16_t> order;
    std::optional<Reading> last;
};

inline Bytes reals(const std::vector<float>& values) {
    Bytes bytes;
    for (const float value : values)
        bytes = bytes + dints({std::bit_cast<std::uint32_t>(value)});
    return bytes;
}

} // namespace ssimod::test
