// SPDX-License-Identifier: MIT
// Unconnected_Send: a request inside a request, with the route to its target.
#pragma once

#include "fieldbus/enip/backplane.hpp"

namespace ssimod::enip {

struct RoutedMessage {
    ByteView message{};
    cip::Router* target = nullptr;
};

/// On failure, `reply` gets the data of the error reply.
[[nodiscard]] cip::Result unwrap_unconnected_send(ByteView data, const Backplane& backplane,
                                                  RoutedMessage& routed, ByteWriter& reply);

} // namespace ssimod::enip
