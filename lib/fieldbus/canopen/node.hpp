// SPDX-License-Identifier: MIT
// XN-1SSI modules as one CANopen node: the services, and which of them run in which state.
#pragma once

#include "fieldbus/canopen/dictionary.hpp"
#include "fieldbus/canopen/emergency.hpp"
#include "fieldbus/canopen/encoders.hpp"
#include "fieldbus/canopen/guarding.hpp"
#include "fieldbus/canopen/heartbeat.hpp"
#include "fieldbus/canopen/identity.hpp"
#include "fieldbus/canopen/nmt.hpp"
#include "fieldbus/canopen/rpdo.hpp"
#include "fieldbus/canopen/sdo.hpp"
#include "fieldbus/canopen/storage.hpp"
#include "fieldbus/canopen/sync.hpp"
#include "fieldbus/canopen/tpdo.hpp"
#include "fieldbus/server/can_node.hpp"
#include "fieldbus/server/device.hpp"
#include "fieldbus/server/log.hpp"
#include "fieldbus/server/xn_1ssi_station.hpp"

#include <deque>
#include <string>
#include <vector>

namespace ssimod::canopen {

class Node final : public server::CanNode, public server::Device {
public:
    /// `station` and `log` must outlive it. Samples go to the node, not to the station.
    Node(unsigned node_id, Identity identity, server::Xn1ssiStation& station, server::Log& log);
    /// The dictionary points into the services.
    Node(const Node&) = delete;
    Node& operator=(const Node&) = delete;
    ~Node() override = default;

    [[nodiscard]] std::string eds() const;

    void link_up(Time now, server::CanSender& out) override;
    void link_down(Time now) override;
    void receive(const server::CanFrame& frame, Time now, server::CanSender& out) override;
    void advance(Time now, server::CanSender& out) override;
    [[nodiscard]] std::optional<Time> next_deadline() const override;

    void on_sample(std::size_t channel, const Sample& sample) noexcept override;
    void on_source_lost(std::size_t channel, Time now) noexcept override;
    void on_format_refused(std::size_t channel, Time now) noexcept override;
    [[nodiscard]] std::optional<FormatRequest>
    wanted_format(std::size_t channel) const noexcept override;
    void restore(ByteView retained) override;
    [[nodiscard]] std::optional<std::vector<std::uint8_t>> take_retained() override;

private:
    void obey(Command command, Time now, server::CanSender& out);
    void reset_parameters();
    void boot(Time now, server::CanSender& out);
    void enter(State state);
    void exchange(const server::CanFrame& frame, server::CanSender& out);
    void lose(const std::string& what, Time now, server::CanSender& out);
    [[nodiscard]] bool communicating() const noexcept {
        return state_ == State::pre_operational || state_ == State::operational;
    }

    unsigned node_id_;
    Identity identity_;
    server::Xn1ssiStation& station_;
    server::Log& log_;
    State state_ = State::initialising;
    /// What the station last gave or took back. Empty until then.
    std::vector<std::uint8_t> station_retained_;

    Dictionary dictionary_;
    Emergencies emergencies_{dictionary_, node_id_};
    Encoders encoders_{dictionary_, emergencies_, station_.modules()};
    ErrorBehaviour error_behaviour_{dictionary_};
    HeartbeatProducer heartbeat_{dictionary_, node_id_};
    HeartbeatConsumer watched_{dictionary_, emergencies_};
    Guarding guarding_{dictionary_, emergencies_, node_id_};
    SdoServer sdo_{dictionary_, node_id_};
    Sync sync_{dictionary_};
    Storage storage_{dictionary_, node_id_};
    std::deque<ReceivePdo> rpdos_;
    std::deque<TransmitPdo> tpdos_;
};

} // namespace ssimod::canopen
