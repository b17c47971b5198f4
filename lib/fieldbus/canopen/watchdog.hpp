// SPDX-License-Identifier: MIT
// Watches for a message that must keep coming, from the first one on.
#pragma once

#include "fieldbus/canopen/emergency.hpp"
#include "fieldbus/canopen/timing.hpp"

namespace ssimod::canopen {

class Watchdog final {
public:
    /// `number` is byte 3 of its emergency.
    Watchdog(Emergencies& emergencies, std::size_t number)
        : emergencies_(&emergencies),
          error_(emergencies.declare(guarding_or_heartbeat_error,
                                     {static_cast<std::uint8_t>(number)})) {}

    void feed(Time now, Duration limit) noexcept {
        disarm();
        if (limit > Duration::zero())
            deadline_ = now + limit;
    }

    void disarm() noexcept {
        deadline_.reset();
        emergencies_->set(error_, false);
    }

    /// True once for each silence.
    [[nodiscard]] bool expires(Time now) noexcept {
        if (!is_due(deadline_, now))
            return false;
        deadline_.reset();
        emergencies_->set(error_, true);
        return true;
    }

    [[nodiscard]] Deadline next_deadline() const noexcept { return deadline_; }

private:
    Emergencies* emergencies_;
    Emergencies::Error error_;
    Deadline deadline_;
};

} // namespace ssimod::canopen
