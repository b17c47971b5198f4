// SPDX-License-Identifier: MIT
// Chk_Cfg and Get_Cfg: which modules are in the slots.
#include "fieldbus/profibus/slave.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace ssimod::profibus {
namespace {

ByteView identifiers(std::size_t slot_count) {
    static constexpr auto all = [] {
        std::array<std::uint8_t, max_slots> bytes{};
        bytes.fill(module_identifier);
        return bytes;
    }();
    return ByteView(all).first(slot_count);
}

} // namespace

void Slave::chk_cfg(const Request& request) {
    if (request.source != session_.master)
        return;
    if (!std::ranges::equal(request.data, identifiers(station_.slot_count))) {
        leave_master(
            Fault::cfg,
            fmt::format("Cfg_Fault: the master must configure {} module(s) of type 0x{:02X}",
                        station_.slot_count, module_identifier));
        return;
    }
    // A master that starts anew knows nothing of an earlier Freeze or Sync.
    session_.frozen_inputs.reset();
    session_.sync = false;
    if (state_ == State::data_exchange)
        return;
    state_ = State::data_exchange;
    logged_reason_.clear();
    log_.info(fmt::format("PROFIBUS: exchanging data with master {}", request.source));
}

Reply Slave::get_cfg(const Request& request) const {
    return {request, ReplyCode::data, identifiers(station_.slot_count)};
}

} // namespace ssimod::profibus
