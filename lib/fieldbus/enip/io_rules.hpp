// SPDX-License-Identifier: MIT
// Which Class 1 connections may be opened, and the refusal for each that may not.
#pragma once

#include "fieldbus/enip/forward_open.hpp"
#include "fieldbus/enip/io_connections.hpp"
#include "fieldbus/enip/options.hpp"

namespace ssimod::enip {

/// Checks the trigger, the RPIs and the form of the path, and words the request for the device.
[[nodiscard]] cip::Result propose(const ForwardOpen& open, const ConnectionPath& path,
                                  const Options& options, const IoConnections& others,
                                  Proposal& proposal);

/// Checks the request against the device's terms and the connections that are open.
[[nodiscard]] cip::Result admit(const ForwardOpen& open, const Terms& terms, const Options& options,
                                const IoConnections& others);

} // namespace ssimod::enip
