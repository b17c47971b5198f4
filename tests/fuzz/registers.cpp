// SPDX-License-Identifier: MIT
// The input is a list of calls on an AMCI 7264, a POINT I/O adapter and a PositionServo: for each,
// a byte that chooses it, two bytes of arguments, a length and that much data.
#include "support/bytes.hpp"

#include <ssimod/error.hpp>
#include <ssimod/modules/amci_7264.hpp>
#include <ssimod/modules/point_io.hpp>
#include <ssimod/modules/position_servo.hpp>

#include <array>
#include <cstdlib>
#include <vector>

namespace {

using namespace ssimod;

void require(bool holds) {
    if (!holds)
        std::abort();
}

/// A refusal changes nothing.
template <typename Module, typename Write>
void attempt(Module& module, const Write& accepted) {
    const auto before = module.retained();
    bool taken = false;
    try {
        taken = accepted();
    } catch (const Error& error) {
        require(error.kind() == Error::Kind::damaged);
    }
    require(taken || module.retained() == before);
}

template <typename Module>
void restore(Module& module, ByteView data) {
    attempt(module, [&] {
        module.restore(data);
        return true;
    });
}

template <typename Module>
void check_retained(Module& module) {
    const auto retained = module.retained();
    module.restore(retained);
    require(module.retained() == retained);
}

struct Modules {
    void sample(std::size_t channel, ByteView data) {
        ByteReader in(data);
        Sample sample{.frame = in.u32()};
        sample.status.bits = in.u32();
        now += Duration(in.le<std::int32_t>());
        sample.time = now;
        if (sample.status.has(Status::latch))
            sample.latch_time = now - Duration(in.le<std::int32_t>());
        sample.lost = in.u8();
        const auto feed = [&](auto& module, const FrameFormat& format) {
            if (!sample.status.faulty())
                sample.position = decode(format, sample.frame).position;
            module.update(channel, sample);
        };
        feed(amci, amci.wanted_format(channel).format);
        feed(point_io, point_io.wanted_format(channel).format);
        feed(servo, {.frame_bits = 32, .position_bits = 32});
    }

    void configure(ByteView assembly) {
        const PointIo::Sizes before = point_io.sizes();
        const PointIo::Verdict verdict = point_io.check(assembly);
        attempt(point_io, [&] { return !point_io.configure(assembly).error_offset; });
        require(point_io.sizes() == (verdict.error_offset ? before : verdict.sizes));
        require(verdict.error_offset.value_or(0) <= assembly.size() || assembly.empty());
    }

    void read(std::uint8_t first, std::uint8_t second) {
        std::vector<std::uint8_t> image(std::size_t{second} * 2);
        require(amci.read_inputs(image) <= image.size());
        require(point_io.read_inputs(image, first % 2 != 0) <= image.size());
        require(point_io.read_slot(first, image) <= image.size());
        require(servo.read_inputs(first, image) <= image.size());
        require(servo.get(first + 50U, second % 8U, image).size <= image.size());
    }

    void call(std::uint8_t which, std::uint8_t first, std::uint8_t second, ByteView data) {
        switch (which % 12) {
        case 0:
            return sample(first, data);
        case 1:
            return configure(data);
        case 2:
            return attempt(point_io, [&] { return !point_io.configure_slot(first, data); });
        case 3:
            return attempt(
                amci, [&] { return amci.write_setup(first, data) == Amci7264::SetupResult::ok; });
        case 4:
            return attempt(
                servo, [&] { return servo.set(first + 50U, second, data) == VariableResult::ok; });
        case 5:
            amci.write_outputs(data, now);
            point_io.write_outputs(data);
            servo.write_outputs(first, data);
            return;
        case 6:
            return read(first, second);
        case 7:
            amci.source_lost(first);
            point_io.source_lost(first);
            return servo.source_lost(first);
        case 8:
            amci.use_channels(second);
            amci.set_controller(static_cast<ControllerState>(first % 4));
            point_io.set_controller(static_cast<ControllerState>(first % 4));
            return servo.set_controller(static_cast<ControllerState>(first % 4));
        case 9:
            return restore(amci, data);
        case 10:
            return restore(point_io, data);
        default:
            return restore(servo, data);
        }
    }

    Time now{};
    Amci7264 amci{{.channels = 1}};
    PointIo point_io{{.modules = {{"1734-SSI"},
                                  {"1734-ARM"},
                                  {"1734-IB4D"},
                                  {"1734-232ASC"},
                                  {"1738-IB16"},
                                  {"1734-VHSC5"}}}};
    PositionServo servo{{.axis = {.modulus = 1 << 25}}};
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    Modules modules;
    for (ByteReader in(ByteView(data, size)); !in.rest().empty();) {
        const std::array head{in.u8(), in.u8(), in.u8()};
        modules.call(head[0], head[1], head[2], in.take(in.u16()));
        require(!format_problem(modules.amci.wanted_format(0).format));
        require(!format_problem(modules.point_io.wanted_format(0).format));
    }
    check_retained(modules.amci);
    check_retained(modules.point_io);
    check_retained(modules.servo);
    return 0;
}
