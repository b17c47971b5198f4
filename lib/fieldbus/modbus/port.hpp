// SPDX-License-Identifier: MIT
// The listening socket and the clients' streams, on the loop.
#pragma once

#include "fieldbus/core/bus.hpp"
#include "fieldbus/core/listener.hpp"
#include "fieldbus/modbus/clients.hpp"
#include "fieldbus/modbus/session.hpp"
#include "support/descriptor.hpp"

#include <array>
#include <deque>

namespace ssimod::modbus {

struct Options {
    core::Endpoint own;
    std::vector<core::Subnet> allow;
    std::size_t max_clients;
    std::chrono::seconds inactivity_timeout; ///< zero is for ever
};

class Port final {
public:
    /// Throws Error.
    Port(Application& application, const Options& options, core::Host& host);

    [[nodiscard]] std::vector<core::Peer> peers() const;

private:
    struct Client {
        Client(Port& port, std::size_t seat)
            : readable(port.host_.loop(), [&port, seat] { port.on_stream(seat); }) {}

        Descriptor socket;
        std::optional<Session> session;
        core::ReadWait readable;
    };

    void admit(core::Accepted accepted);
    void on_stream(std::size_t seat);
    void close(std::size_t seat) noexcept;
    void close_idle();

    Application& application_;
    const Options& options_;
    core::Host& host_;
    std::vector<Seat> seats_;
    std::deque<Client> clients_; ///< by seat
    /// A turn reads no more than this, so a flood cannot keep another client waiting.
    std::array<std::uint8_t, 260> input_{};
    std::vector<std::uint8_t> output_;
    Time drained_at_{};
    core::Listener listener_;
    core::Timer idle_check_;
};

} // namespace ssimod::modbus
