// SPDX-License-Identifier: MIT
// A listening TCP socket on the loop.
#pragma once

#include "fieldbus/core/sockets.hpp"
#include "fieldbus/core/waits.hpp"

namespace ssimod::core {

class Listener final {
public:
    /// `on_stream` gets each new connection. Throws Error.
    Listener(asio::io_context& loop, Endpoint own, std::function<void(Accepted)> on_stream);

private:
    void accept();

    std::function<void(Accepted)> on_stream_;
    Descriptor socket_;
    ReadWait arrivals_;
    Timer pause_;
};

} // namespace ssimod::core
