// SPDX-License-Identifier: MIT
/// \file
/// The controller's side of an XN-1SSI: the manual's function block, with the handshakes done.
#pragma once

#include <ssimod/export.hpp>
#include <ssimod/modules/xn_1ssi_image.hpp>
#include <ssimod/opaque.hpp>

#include <cstdint>
#include <optional>
#include <span>

namespace ssimod::xn1ssi {

/// Call cycle() once per bus cycle. One thread at a time; nothing allocates or blocks.
class SSIMOD_API Controller final {
public:
    enum class Write { none, busy, accepted, refused };

    explicit Controller(Layout layout) noexcept;

    /// Takes the input image and gives the output image. One of the wrong length counts as no
    /// input, and the write handshake waits.
    [[nodiscard]] Image cycle(std::span<const std::uint8_t> input_image) noexcept;

    /// Any of the bits of Output::Bit.
    void set_control(std::uint16_t control) noexcept;

    /// Chooses the register to read, at first REG_SSI_POS. False above 63.
    bool select(unsigned address) noexcept;

    /// Begins a write. False above 63, or while another is busy.
    bool write(unsigned address, std::uint32_t value) noexcept;

    /// How the last write went. It is busy until the module is ready for the next.
    [[nodiscard]] Write write_state() const noexcept;

    /// What the last cycle() was given.
    [[nodiscard]] std::optional<Input> input() const noexcept;

    /// The selected register. Empty until the module has answered for it, or if it refuses.
    [[nodiscard]] std::optional<std::uint32_t> value() const noexcept;

    /// value(), if REG_SSI_POS is selected and ERR_SSI, ERR_PARA, SSI_DIAG and STS_STOP are 0.
    [[nodiscard]] std::optional<std::uint32_t> position() const noexcept;

private:
    detail::Opaque<64> state_;
};

} // namespace ssimod::xn1ssi
