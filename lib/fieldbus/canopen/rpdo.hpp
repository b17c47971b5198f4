// SPDX-License-Identifier: MIT
// A receive PDO. The node calls it only while operational.
#pragma once

#include "fieldbus/canopen/emergency.hpp"
#include "fieldbus/canopen/pdo.hpp"
#include "fieldbus/server/can_node.hpp"

#include <optional>

namespace ssimod::canopen {

class ReceivePdo final {
public:
    ReceivePdo(Dictionary& dictionary, Emergencies& emergencies, const PdoDefaults& defaults,
               unsigned node_id);

    void restart() noexcept;
    void receive(const server::CanFrame& frame);
    void on_sync();

private:
    void apply(const server::CanFrame& frame) const;

    Pdo pdo_;
    Emergencies& emergencies_;
    Emergencies::Error too_short_;
    std::optional<server::CanFrame> awaiting_sync_;
};

} // namespace ssimod::canopen
