// SPDX-License-Identifier: MIT
// Multiple Service Packet: several requests in one.
#pragma once

#include "fieldbus/cip/result.hpp"
#include "support/bytes.hpp"

#include <functional>

namespace ssimod::enip {

/// Has `answer` write the whole reply to each request. If the list is malformed, none is run.
[[nodiscard]] cip::Result
run_multiple_services(ByteView data, ByteWriter& reply,
                      const std::function<cip::Result(ByteView, ByteWriter&)>& answer);

} // namespace ssimod::enip
