// SPDX-License-Identifier: MIT
// The input is a node's life: frames, samples, faults, the passing of time, outages and restarts.
// The top bit of its first byte chooses the standard encoder, and the next its two channels.
#include "fieldbus/devices/xn_1ssi/canopen.hpp"
#include "fieldbus/canopen/node.hpp"
#include "fieldbus/devices/encoder/axes.hpp"
#include "fieldbus/devices/encoder/canopen.hpp"
#include "unit/server/served_axes.hpp"

#include <ssimod/error.hpp>

#include <array>
#include <chrono>
#include <cstdlib>
#include <optional>
#include <vector>

namespace {

using namespace ssimod;
using core::CanFrame;

constexpr unsigned node_id = 5;

void require(bool condition) {
    if (!condition)
        std::abort();
}

using Counts = std::optional<std::int64_t>;

struct Gateway {
    static constexpr std::size_t channels = 2;

    canopen::Application& application() { return device; }
    void update(std::size_t /*channel*/, const Sample& /*sample*/) {}
    void lose_source(std::size_t /*channel*/) {}

    bool may_upload(unsigned index, unsigned sub_index, std::uint32_t value,
                    std::span<const Counts> counts) {
        if (index != 0x6820)
            return true;
        const auto offset = device.device().modules()[sub_index - 1].read(xn1ssi::reg_offset);
        return counts[sub_index - 1] == value + *offset;
    }

    core::NoLog log;
    devices::Xn1ssiCanopen device{devices::Xn1ssiStation(channels, log),
                                  {.product_name = "A name of several segments"}};
};

struct Encoder : server::ServedAxes {
    explicit Encoder(std::size_t count) : ServedAxes({count, {.name = "x"}}, {}), channels(count) {
        config::read_toml_text("", "device", [&](config::Section& keys) {
            device = devices::make_canopen_encoder({keys, keys, {count, &keys}, log, {}, &axes});
        });
    }

    canopen::Application& application() { return *device; }
    void update(std::size_t channel, const Sample& sample) { axes[channel].update(sample); }
    void lose_source(std::size_t channel) { axes[channel].lose_source(); }

    bool may_upload(unsigned index, unsigned sub_index, std::uint32_t value,
                    std::span<const Counts> counts) {
        const auto position = static_cast<std::int32_t>(value);
        const std::size_t channel = index == 0x6020 ? sub_index - 1 : 0;
        return (index != 0x6004 && index != 0x6020) || position == devices::no_number ||
               explains(channel, counts[channel], position);
    }

    std::size_t channels;
    core::NoLog log;
    std::unique_ptr<canopen::Application> device;
};

template <typename Device>
class Life final : core::CanSender {
public:
    explicit Life(Device& device) : device_(device) { node_.link_up(now_, *this); }

    void run(ByteReader script) {
        while (!script.rest().empty())
            step(script);
        // Whatever was retained can be taken back.
        if (!retained_.empty())
            node_.restore(retained_);
    }

private:
    void step(ByteReader& script) {
        switch (script.u8() % 8) {
        case 0:
            node_.receive(CanFrame::with(0x600 + node_id, script.take(8)), now_, *this);
            break;
        case 1:
            node_.receive(CanFrame::with(0x600 + node_id, script.take(script.u8() % 9U)), now_,
                          *this);
            break;
        case 2:
            receive_any(script);
            break;
        case 3:
            now_ += std::chrono::milliseconds(script.u16());
            break;
        case 4:
            sample(script);
            break;
        case 5:
            lose_source(script.u8() % device_.channels);
            break;
        case 6:
            node_.link_down(now_);
            node_.link_up(now_, *this);
            break;
        default:
            restore(script.take(script.u8()));
        }
        node_.advance(now_, *this);
        require(!canopen::is_due(node_.next_deadline(), now_));
        if (auto retained = node_.take_retained())
            retained_ = std::move(*retained);
    }

    void receive_any(ByteReader& script) {
        const unsigned head = script.u16();
        CanFrame frame = CanFrame::with(head & 0x7FFU, script.take(head >> 12U));
        frame.remote = (head & 0x800U) != 0;
        node_.receive(frame, now_, *this);
    }

    void sample(ByteReader& script) {
        const std::size_t channel = script.u8() % device_.channels;
        const std::uint32_t frame = script.u32();
        const auto wanted = node_.wanted_format(channel);
        counts_[channel] = decode(wanted ? wanted->format : FrameFormat{}, frame).position;
        const Sample sample{.time = now_, .position = counts_[channel], .frame = frame};
        device_.update(channel, sample);
        node_.on_sample(channel, sample);
    }

    void lose_source(std::size_t channel) {
        counts_[channel].reset();
        device_.lose_source(channel);
        node_.on_source_lost(channel, now_);
    }

    void restore(ByteView bytes) {
        try {
            node_.restore(bytes);
            node_.link_up(now_, *this);
        } catch (const Error& error) {
            require(error.kind() == Error::Kind::damaged);
        }
        restored_ = true;
    }

    // An uploaded position is the last sample's, and that was good. Made-up retained data can put
    // a PDO on the SDO's identifier, so the check ends there.
    bool send(const CanFrame& frame) noexcept override {
        require(frame.id <= 0x7FF && frame.size <= CanFrame::capacity);
        ByteReader reply(frame.bytes());
        if (restored_ || frame.id != 0x580 + node_id || reply.u8() != 0x43)
            return true;
        const unsigned index = reply.u16();
        const unsigned sub_index = reply.u8();
        require(device_.may_upload(index, sub_index, reply.u32(), counts_));
        return true;
    }

    Device& device_;
    canopen::Node node_{node_id, device_.application(), device_.log};
    Time now_{};
    std::array<Counts, 2> counts_{};
    std::vector<std::uint8_t> retained_;
    bool restored_ = false;
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const ByteReader script({data, size});
    if (size != 0 && (data[0] & 0x80U) != 0) {
        Encoder encoder((data[0] & 0x40U) != 0 ? 2 : 1);
        Life(encoder).run(script);
    } else {
        Gateway gateway;
        Life(gateway).run(script);
    }
    return 0;
}
