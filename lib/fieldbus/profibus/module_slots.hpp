// SPDX-License-Identifier: MIT
// The slots of the slave, filled with register banks.
#pragma once

#include "fieldbus/profibus/station.hpp"

#include <ssimod/modules/xn_1ssi.hpp>

#include <span>

namespace ssimod::profibus {

class ModuleSlots final : public Slots {
public:
    explicit ModuleSlots(std::span<xn1ssi::Module> modules) : modules_(modules) {}

    [[nodiscard]] Image input(std::size_t slot) const noexcept override {
        return to_image(modules_[slot].input(), xn1ssi::Layout::profibus);
    }

    void set_output(std::size_t slot, const Image& image) noexcept override {
        if (const auto output = to_output(image, xn1ssi::Layout::profibus))
            modules_[slot].set_output(*output);
    }

    void set_parameters(std::size_t slot, std::uint32_t parameters) noexcept override {
        modules_[slot].set_parameters(parameters);
    }

    [[nodiscard]] std::uint8_t diagnostics(std::size_t slot) const noexcept override {
        return modules_[slot].diagnostics();
    }

private:
    std::span<xn1ssi::Module> modules_;
};

} // namespace ssimod::profibus
