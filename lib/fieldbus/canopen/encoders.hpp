// SPDX-License-Identifier: MIT
// The manual's part of the node: the modules' objects, their emergencies and PDOs 9 to 12.
#pragma once

#include "fieldbus/canopen/dictionary.hpp"
#include "fieldbus/canopen/emergency.hpp"
#include "fieldbus/canopen/pdo.hpp"

#include <ssimod/modules/xn_1ssi_canopen.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace ssimod::canopen {

class Encoders final {
public:
    static constexpr unsigned pdo_count = 12;

    Encoders(Dictionary& dictionary, Emergencies& emergencies, std::span<xn1ssi::Module> modules);

    /// Brings the channel's emergencies up to date. Call it whenever its module may have changed.
    void report(std::size_t channel) noexcept;
    /// The end of a reset of the node, which clears FLAG_CMPx.
    void restart(bool with_defaults) noexcept;

    [[nodiscard]] PdoDefaults pdo_defaults(Pdo::Direction direction, unsigned number) const;

private:
    struct Channel {
        xn1ssi::Module* module;
        xn1ssi::CanopenView view;
        /// By bit of the diagnostics byte.
        std::array<Emergencies::Error, 5> errors{};
    };

    [[nodiscard]] Entry entry_for(const xn1ssi::CanopenObject& object, std::size_t channel);
    [[nodiscard]] Reading read(std::size_t channel, std::uint16_t index) const noexcept;

    Emergencies& emergencies_;
    std::vector<Channel> channels_;
};

} // namespace ssimod::canopen
