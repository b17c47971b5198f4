// SPDX-License-Identifier: MIT
// The Assembly object: the eight bytes in and eight out of every module, end to end.
#pragma once

#include "fieldbus/cip/assembly.hpp"

#include <ssimod/modules/xn_1ssi.hpp>

#include <array>
#include <span>

namespace ssimod::devicenet {

constexpr std::uint8_t input_assembly = 101;
constexpr std::uint8_t output_assembly = 102;
/// Class, instance and attribute of each one's data.
constexpr std::array<std::uint8_t, 6> input_path{0x20, 0x04, 0x24, input_assembly, 0x30, 0x03};
constexpr std::array<std::uint8_t, 6> output_path{0x20, 0x04, 0x24, output_assembly, 0x30, 0x03};

[[nodiscard]] constexpr std::size_t image_size(std::size_t module_count) noexcept {
    return module_count * sizeof(xn1ssi::Image);
}

class ProcessImage final : public cip::AssemblyObject {
public:
    ProcessImage(std::span<xn1ssi::Module> modules, xn1ssi::Layout layout)
        : modules_(modules), layout_(layout) {}

    [[nodiscard]] std::size_t size() const noexcept { return image_size(modules_.size()); }

    void produce(ByteWriter& inputs) const noexcept;
    /// Takes size() bytes, or none, which makes every output zero.
    void consume(ByteView outputs) noexcept;

    /// While the outputs belong to the poll connection, they cannot be written explicitly.
    void set_polled(bool polled) noexcept { polled_ = polled; }
    [[nodiscard]] bool polled() const noexcept { return polled_; }

    /// Whether any module has no signal or unusable parameters.
    [[nodiscard]] bool faulty() const noexcept;

private:
    cip::Result read(std::uint32_t instance, ByteWriter& data) noexcept override;
    cip::Result write(std::uint32_t instance, ByteView data, Time now) override;
    [[nodiscard]] std::span<const std::uint16_t> instances() const noexcept override;

    std::span<xn1ssi::Module> modules_;
    xn1ssi::Layout layout_;
    bool polled_ = false;
};

} // namespace ssimod::devicenet
