// SPDX-License-Identifier: MIT
// The adapter with one of four devices, or a mixed chassis. The first byte chooses the device and
// read-only mode. Steps follow, each an action, a length and that many bytes.
#include "fieldbus/devices/amci/ethernet_ip.hpp"
#include "fieldbus/devices/encoder/axes.hpp"
#include "fieldbus/devices/encoder/ethernet_ip.hpp"
#include "fieldbus/devices/point_io/ethernet_ip.hpp"
#include "fieldbus/devices/position_servo/ethernet_ip.hpp"
#include "fieldbus/enip/adapter.hpp"
#include "unit/enip/messages.hpp"
#include "unit/server/served_axes.hpp"

#include <ssimod/modules/point_io_slots.hpp>

#include <array>
#include <cstdlib>

namespace {

using namespace ssimod;
using scanner::Bytes;

void require(bool condition) {
    if (!condition)
        std::abort();
}

/// Supplies every slot, and checks that it is given whole outputs.
struct Application final : PointIoSlots {
    [[nodiscard]] bool present(std::size_t /*slot*/) const noexcept override { return true; }
    void produce(std::size_t /*slot*/, std::span<std::uint8_t> data) noexcept override {
        std::ranges::fill(data, 1);
    }
    void consume(std::size_t slot, std::span<const std::uint8_t> data) noexcept override {
        require(slot == 2 ? data.size() == 1 : slot == 4 && data.size() >= 4);
    }
    void set_controller(ControllerState /*state*/) noexcept override {}
};

constexpr unsigned encoder = 4;

std::unique_ptr<enip::Device> make_device(unsigned choice, core::Log& log, Application& application,
                                          std::vector<core::ServedAxis>& axes) {
    constexpr std::array makers{devices::make_amci_7264, devices::make_point_io,
                                devices::make_position_servo, devices::make_point_io,
                                devices::make_cip_encoder};
    constexpr std::array texts{
        "", "slot = [{module = '1734-SSI'}, {module = '1734-ARM'}]", "",
        "codes.code = {binary = 1, gray = 0}\n"
        "slot = [{module = '1734-SSI'}, {module = '1734-OB4E'}, "
        "{module = '1734-SSI', ignore_network_configuration = true}, {module = '1734-232ASC'}]",
        ""};
    std::unique_ptr<enip::Device> device;
    config::read_toml_text(texts[choice], "device", [&](config::Section& section) {
        device = makers[choice]({section,
                                 section,
                                 {choice >= 3 ? 2U : 1U, &section},
                                 log,
                                 {.slots = &application},
                                 &axes});
    });
    return device;
}

class Plant final : private enip::Network {
public:
    explicit Plant(unsigned choice)
        : served_({(choice & 8U) != 0 ? 2U : 0U, {.name = "x"}}, {}),
          device_(make_device((choice & 8U) != 0 ? encoder : choice & 3U, log_, application_,
                              served_.axes)),
          adapter_(*device_,
                   {.access = (choice & 4U) != 0 ? cip::Access::read_only : cip::Access::full},
                   *this, log_) {}

    void step(unsigned action, const Bytes& bytes) {
        const unsigned peer = action >> 3U & 1U;
        const unsigned id = action >> 4U;
        Client& client = clients_[peer];
        if (client.stream == 0) {
            client.stream = ++last_stream_;
            adapter_.accept({client.stream, board + 1 + peer, board}, now_);
            adapter_.receive(client.stream, scanner::register_session(), now_);
        }
        const std::uint32_t number = ByteReader(bytes).u16();
        switch (action & 7U) {
        case 0:
            adapter_.receive(client.stream, scanner::send_rr_data(client.session, bytes), now_);
            break;
        case 1:
            adapter_.receive(client.stream,
                             scanner::send_unit_data(client.session, id, ++sequence_, bytes), now_);
            break;
        case 2:
            adapter_.receive_io(board + 1 + peer, scanner::io_packet(id, ++sequence_, bytes), now_);
            break;
        case 3:
            adapter_.receive(client.stream, bytes, now_);
            break;
        case 4:
            adapter_.receive_io(board + 1 + peer, bytes, now_);
            adapter_.receive_datagram({board + 1, 5000}, board, bytes);
            break;
        case 5:
            now_ += std::chrono::microseconds(std::int64_t{number} << id);
            break;
        case 6:
            give({.time = now_, .position = number, .frame = number});
            break;
        default:
            lose_source();
            adapter_.close(client.stream);
        }
        adapter_.advance(now_);
        require(adapter_.next_deadline().value_or(Time::max()) > now_);
        require(adapter_.peers().size() <= 256);
        if (!served_.axes.empty())
            check_position();
        // What the network has made the device keep, it must take back at the next start.
        if (const auto retained = device_->take_retained())
            device_->restore(*retained);
    }

private:
    static constexpr enip::Address board = 0xC0000201;

    struct Client {
        enip::StreamId stream = 0;
        std::uint32_t session = 0;
    };

    void give(const Sample& sample) {
        counts_ = sample.position;
        for (core::ServedAxis& axis : served_.axes)
            axis.update(sample);
        device_->on_sample(0, sample);
    }

    void lose_source() {
        counts_.reset();
        for (core::ServedAxis& axis : served_.axes)
            axis.lose_source();
        device_->on_source_lost(0, now_);
    }

    // The encoder's position is the last sample's, or none.
    void check_position() {
        std::array<std::uint8_t, 4> data{};
        ByteWriter assembly(data);
        require(device_->assemblies().read(1, assembly).ok());
        const auto position = ByteReader(data).le<std::int32_t>();
        require(position == devices::no_number || served_.explains(0, counts_, position));
    }

    bool send(enip::StreamId stream, ByteView message) noexcept override {
        ByteReader in(message);
        const enip::Header header = enip::read_header(in);
        require(in.ok() && header.length == in.rest().size());
        if (header.command == enip::Command::send_rr_data && header.length != 0)
            require(enip::parse_packet(in.rest().subspan(6)).has_value());
        for (Client& client : clients_)
            if (client.stream == stream && header.command == enip::Command::register_session)
                client.session = header.session;
        return true;
    }

    void close(enip::StreamId stream) noexcept override {
        for (Client& client : clients_)
            if (client.stream == stream)
                client = {};
    }

    void send_datagram(const enip::Route& route, ByteView) noexcept override {
        require(route.destination.address == board + 1);
    }

    void send_io(const enip::Route& route, ByteView packet) noexcept override {
        const enip::Address target = route.destination.address;
        require(target == board + 1 || target == board + 2 || enip::is_multicast(target));
        require(enip::parse_packet(packet).has_value());
    }

    enip::HostInterface interface_of(enip::Address local) override { return {{local, 0xFFFFFF00}}; }

    core::NoLog log_;
    Application application_;
    server::ServedAxes served_;
    std::optional<std::int64_t> counts_;
    std::unique_ptr<enip::Device> device_;
    enip::Adapter adapter_;
    std::array<Client, 2> clients_{};
    enip::StreamId last_stream_ = 0;
    std::uint32_t sequence_ = 0;
    Time now_{std::chrono::seconds(1)};
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    ByteReader in({data, size});
    Plant plant(in.u8());
    while (!in.rest().empty()) {
        const unsigned action = in.u8();
        const ByteView bytes = in.take(in.u8());
        plant.step(action, {bytes.begin(), bytes.end()});
    }
    return 0;
}
