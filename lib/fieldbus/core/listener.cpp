// SPDX-License-Identifier: MIT
#include "fieldbus/core/listener.hpp"

#include <utility>

namespace ssimod::core {

Listener::Listener(asio::io_context& loop, Endpoint own, std::function<void(Accepted)> on_stream)
    : on_stream_(std::move(on_stream)), socket_(open_listener(own)),
      arrivals_(loop, [this] { accept(); }), pause_(loop, [this] { arrivals_.wait(); }) {
    arrivals_.watch(socket_.get());
    arrivals_.wait();
}

void Listener::accept() {
    Accepted accepted = accept_stream(socket_);
    // The socket stays readable, so trying again at once would spin.
    if (accepted.exhausted) {
        pause_.after(std::chrono::milliseconds(100));
        return;
    }
    arrivals_.wait();
    if (accepted.socket)
        on_stream_(std::move(accepted));
}

} // namespace ssimod::core
