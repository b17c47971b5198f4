// SPDX-License-Identifier: MIT
// A module with an encoder on its cable.
#pragma once

#include <ssimod/format.hpp>
#include <ssimod/modules/xn_1ssi.hpp>

#include <chrono>
#include <cstdint>
#include <vector>

namespace ssimod::xn1ssi {

using Bytes = std::vector<std::uint8_t>;

struct Bench {
    explicit Bench(const Options& options = {}) : module(options) {}

    /// The encoder sends `frame`, a millisecond after the last. By default that is the position.
    void send(std::uint64_t frame) {
        const Decoded decoded = decode(module.wanted_format().format, frame);
        now += std::chrono::milliseconds(1);
        module.update(
            {.time = now, .position = decoded.position, .status = decoded.status, .frame = frame});
    }

    void break_cable() {
        module.update({.time = now, .status = {Status::trailing_bit}, .frame = 0x1FFFFFF});
    }

    void control(unsigned bits) {
        module.set_output({.control = static_cast<std::uint16_t>(bits)});
    }

    /// The whole handshake. True if REG_WR_ACCEPT was set.
    bool write(unsigned address, std::uint32_t value) {
        const std::uint16_t bits = module.output().control;
        module.set_output({.control = bits,
                           .reg_wr = true,
                           .reg_wr_adr = static_cast<std::uint8_t>(address),
                           .reg_wr_data = value});
        const bool accepted = module.input().reg_wr_accept;
        control(bits);
        return accepted;
    }

    [[nodiscard]] unsigned status(unsigned mask = 0xFFFF) const {
        return module.input().status & mask;
    }
    [[nodiscard]] std::uint32_t position() const { return module.read(reg_ssi_pos).value(); }

    Module module;
    Time now{};
};

} // namespace ssimod::xn1ssi
