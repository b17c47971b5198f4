// SPDX-License-Identifier: MIT
// ListIdentity, ListServices and ListInterfaces, which need no session.
#pragma once

#include "fieldbus/cip/identity.hpp"
#include "fieldbus/enip/encapsulation.hpp"

namespace ssimod::enip {

/// Writes the reply's data. False, with nothing written, for any other command.
[[nodiscard]] bool answer_discovery(Command command, cip::IdentityObject& identity, Address local,
                                    ByteWriter& out);

} // namespace ssimod::enip
