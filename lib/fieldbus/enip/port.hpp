// SPDX-License-Identifier: MIT
// The adapter on the event loop: its sockets and its timer.
#pragma once

#include "fieldbus/core/bus.hpp"
#include "fieldbus/core/listener.hpp"
#include "fieldbus/core/waits.hpp"
#include "fieldbus/enip/adapter.hpp"
#include "fieldbus/enip/host_interfaces.hpp"
#include "support/descriptor.hpp"

#include <array>
#include <deque>
#include <functional>
#include <optional>
#include <utility>

namespace ssimod::enip {

class Port final : private Network {
public:
    /// Opens the sockets. Throws Error.
    Port(Device& device, const Options& options, core::Host& host);

    void close_connections() { adapter_.close_connections(); }
    [[nodiscard]] std::vector<core::Peer> peers() const { return adapter_.peers(); }

private:
    /// A place for a socket. It outlives the sockets in it, since a handler may close its own.
    struct Watched {
        Watched(Port& port, void (Port::*on_readable)(Watched&));
        void open(Descriptor opened);

        Descriptor socket;
        core::ReadWait readable;
        StreamId stream = 0;
    };

    bool send(StreamId stream, ByteView message) noexcept override;
    void close(StreamId stream) noexcept override;
    void send_datagram(const Route& route, ByteView message) noexcept override;
    void send_io(const Route& route, ByteView packet) noexcept override;
    HostInterface interface_of(Address local) override;
    void drain(std::size_t channel) noexcept override { host_.drain_channel(channel); }

    void listen_for_broadcasts();
    void admit(core::Accepted accepted);
    void on_stream(Watched& watched);
    void on_datagram(Watched& watched);
    void on_io(Watched& watched);
    void take_io_packets(unsigned most);
    void settle();
    [[nodiscard]] Watched* find(StreamId stream) noexcept;

    core::Host& host_;
    Address address_;
    HostInterfaces interfaces_;
    unsigned interface_index_ = 0;
    Adapter adapter_;

    core::Listener listener_;
    Watched datagrams_{*this, &Port::on_datagram};
    Watched io_{*this, &Port::on_io};
    std::deque<Watched> broadcasts_;
    std::deque<Watched> streams_;
    StreamId last_stream_ = 0;

    core::Timer timer_;
    std::optional<Time> timer_due_;
    /// Small, so that one turn of a busy client is short. It holds the largest I/O packet.
    std::array<std::uint8_t, 600> input_{};
};

} // namespace ssimod::enip
