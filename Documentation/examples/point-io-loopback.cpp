// SPDX-License-Identifier: MIT
// Serves a POINT I/O chassis with an encoder, and supplies its two digital modules: what the PLC
// writes to the outputs comes back on the inputs.
//
//   c++ -std=c++20 point-io-loopback.cpp $(pkg-config --cflags --libs ssimod-fieldbus)
//   ./a.out point-io-loopback.toml STATE-DIR [ADDRESS]
#include <ssimod/error.hpp>
#include <ssimod/modules/point_io_slots.hpp>
#include <ssimod/server.hpp>

#include <csignal>
#include <iostream>

namespace {

class Loopback final : public ssimod::PointIoSlots {
    [[nodiscard]] bool present(std::size_t /*slot*/) const noexcept override { return true; }

    void consume(std::size_t slot, std::span<const std::uint8_t> data) noexcept override {
        if (slot == output_slot)
            wires_ = data[0] & 0x0FU;
    }

    void produce(std::size_t slot, std::span<std::uint8_t> data) noexcept override {
        if (slot == input_slot)
            data[0] = wires_;
    }

    void set_controller(ssimod::ControllerState state) noexcept override {
        if (state != ssimod::ControllerState::running)
            wires_ = 0;
    }

    static constexpr std::size_t output_slot = 2;
    static constexpr std::size_t input_slot = 3;
    std::uint8_t wires_ = 0;
};

} // namespace

int main(int argc, char** argv) {
    if (argc != 3 && argc != 4) {
        std::cerr << "usage: point-io-loopback CONFIG STATE-DIR [ADDRESS]\n";
        return 2;
    }
    static Loopback slots;
    try {
        static ssimod::Server server({
            .config = argv[1],
            .bind_address = argc == 4 ? std::optional<std::string>(argv[3]) : std::nullopt,
            .state_dir = argv[2],
            .slots = &slots,
            .log = [](ssimod::LogLevel, std::string_view line) { std::cerr << line << '\n'; },
        });
        for (const int number : {SIGINT, SIGTERM})
            static_cast<void>(std::signal(number, [](int) { server.stop(); }));
        server.run();
    } catch (const ssimod::Error& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
