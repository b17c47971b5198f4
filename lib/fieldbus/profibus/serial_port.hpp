// SPDX-License-Identifier: MIT
// A UART at 8E1 that never blocks.
#pragma once

#include "support/bytes.hpp"
#include "support/descriptor.hpp"

#include <span>
#include <string>

namespace ssimod::profibus {

class SerialPort final {
public:
    /// Throws Error.
    SerialPort(std::string path, unsigned baud);

    [[nodiscard]] int fd() const noexcept { return port_.get(); }

    /// Has the driver switch the transceiver's direction. False if it cannot.
    [[nodiscard]] bool enable_rs485() noexcept;

    /// What has arrived, marked as Line expects. Throws Error if the port is gone.
    [[nodiscard]] ByteView read(std::span<std::uint8_t> buffer);

    void write(ByteView bytes) noexcept;

private:
    std::string path_;
    Descriptor port_;
};

} // namespace ssimod::profibus
