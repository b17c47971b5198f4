// SPDX-License-Identifier: MIT
// The slave as the UART sees it: characters in, characters out, each at its time. Free of I/O.
#pragma once

#include "fieldbus/profibus/framer.hpp"
#include "fieldbus/profibus/slave.hpp"

#include <vector>

namespace ssimod::profibus {

class Line final {
public:
    Line(Slave& slave, unsigned baud) : slave_(slave), baud_(baud), framer_(baud) {}

    /// Characters as a terminal with PARMRK gives them: FF FF is FF, and FF 00 X is a bad one.
    void receive(ByteView marked, Time now);

    /// Runs the watchdog, and gives the reply once its time has come.
    [[nodiscard]] Reply advance(Time now);
    [[nodiscard]] std::optional<Time> next_deadline() const noexcept;

private:
    enum class Mark { none, started, error };

    void handle_characters(Time now);

    Slave& slave_;
    unsigned baud_;
    Framer framer_;
    Mark mark_ = Mark::none;
    std::vector<std::uint8_t> characters_;
    Reply reply_;
    std::optional<Time> reply_time_;
};

} // namespace ssimod::profibus
