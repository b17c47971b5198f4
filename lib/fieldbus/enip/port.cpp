// SPDX-License-Identifier: MIT
#include "fieldbus/enip/port.hpp"

#include "fieldbus/core/sockets.hpp"
#include "support/random.hpp"

#include <algorithm>

namespace ssimod::enip {

Port::Watched::Watched(Port& port, void (Port::*on_readable)(Watched&))
    : readable(port.host_.loop(), [this, &port, on_readable] {
          (port.*on_readable)(*this);
          port.settle();
      }) {}

void Port::Watched::open(Descriptor opened) {
    socket = std::move(opened);
    readable.watch(socket.get());
    readable.wait();
}

Port::Port(Device& device, const Options& options, core::Host& host)
    : host_(host), address_(options.address),
      adapter_(device, options, *this, host.log(), {.connection_id = unlikely_to_repeat()}),
      listener_(host.loop(), {address_, encapsulation_port},
                [this](core::Accepted accepted) { admit(std::move(accepted)); }),
      timer_(host.loop(), [this] {
          timer_due_.reset();
          settle();
      }) {
    datagrams_.open(core::open_datagram_socket({address_, encapsulation_port}));
    io_.open(core::open_datagram_socket({address_, io_port}));
    core::mark_as_scheduled(io_.socket);
    listen_for_broadcasts();
}

// A socket on one address hears no broadcast, and browsing tools use nothing else.
void Port::listen_for_broadcasts() {
    const HostInterfaces::Entry own = interfaces_.find(address_, core::now());
    if (!own.broadcasts)
        return;
    interface_index_ = own.index;
    const auto listen_on = [this](Address address) {
        broadcasts_.emplace_back(*this, &Port::on_datagram)
            .open(core::open_shared_datagram_socket({address, encapsulation_port}));
    };
    listen_on(broadcast_address);
    // Networks of one or two addresses have no broadcast address.
    if (const Address hosts = ~own.interface.subnet.mask; hosts > 1)
        listen_on(address_ | hosts);
}

void Port::admit(core::Accepted accepted) {
    Watched* const vacant = find(0);
    Watched& place = vacant != nullptr ? *vacant : streams_.emplace_back(*this, &Port::on_stream);
    place.stream = ++last_stream_;
    place.open(std::move(accepted.socket));
    adapter_.accept({place.stream, accepted.peer, accepted.local}, core::now());
    settle();
}

void Port::on_stream(Watched& watched) {
    if (const auto bytes = core::receive_stream(watched.socket, input_)) {
        host_.drain();
        adapter_.receive(watched.stream, *bytes, core::now());
        if (adapter_.direct())
            host_.commit();
    } else {
        adapter_.close(watched.stream);
    }
    if (watched.socket)
        watched.readable.wait();
}

void Port::on_datagram(Watched& watched) {
    const auto datagram = core::receive_from(watched.socket, input_);
    if (datagram && &watched == &datagrams_)
        adapter_.receive_datagram(datagram->sender, datagram->local, datagram->bytes);
    else if (datagram && datagram->interface_index == interface_index_)
        adapter_.receive_datagram(datagram->sender, address_, datagram->bytes);
    watched.readable.wait();
}

void Port::on_io(Watched& watched) {
    take_io_packets(limits::io_connections);
    watched.readable.wait();
}

void Port::take_io_packets(unsigned most) {
    for (unsigned count = 0; count < most; ++count) {
        const auto datagram = core::receive_from(io_.socket, input_);
        if (!datagram)
            return;
        if (count == 0 && !adapter_.direct())
            host_.drain();
        adapter_.receive_io(datagram->sender.address, datagram->bytes, core::now());
    }
}

// Runs after every event, so that a busy client cannot keep a packet waiting for the timer's turn.
void Port::settle() {
    constexpr unsigned backlog = 256;
    std::optional<Time> due = adapter_.next_deadline();
    if (const Time now = core::now(); due && *due <= now) {
        // If it is we who were held up, what feeds the watchdogs is waiting in the socket.
        if (adapter_.would_time_out(now))
            take_io_packets(backlog);
        if (!adapter_.direct())
            host_.drain();
        adapter_.advance(now);
        due = adapter_.next_deadline();
    }
    if (!adapter_.direct())
        host_.commit();
    // Waking early is cheaper than moving the timer for every request.
    if (due && (!timer_due_ || *due < *timer_due_)) {
        timer_due_ = due;
        timer_.at(due);
    }
}

Port::Watched* Port::find(StreamId stream) noexcept {
    const auto found = std::ranges::find(streams_, stream, &Watched::stream);
    return found == streams_.end() ? nullptr : &*found;
}

bool Port::send(StreamId stream, ByteView message) noexcept {
    const Watched* const watched = find(stream);
    return watched != nullptr && core::send_stream(watched->socket, message);
}

void Port::close(StreamId stream) noexcept {
    if (Watched* const watched = find(stream)) {
        watched->readable.forget();
        watched->socket = Descriptor();
        watched->stream = 0;
    }
}

void Port::send_datagram(const Route& route, ByteView message) noexcept {
    core::send_to(datagrams_.socket, route, message);
}

void Port::send_io(const Route& route, ByteView packet) noexcept {
    core::send_to(io_.socket, route, packet);
}

HostInterface Port::interface_of(Address local) {
    return interfaces_.find(local, core::now()).interface;
}

} // namespace ssimod::enip
