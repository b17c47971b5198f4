// SPDX-License-Identifier: MIT
// A POINT I/O chassis of 1734-SSI modules, for callgrind.
// Usage: bench-slots SLOTS cycle|configure. It prints how often it did so.
#include <ssimod/modules/point_io.hpp>

#include <array>
#include <iostream>
#include <string>
#include <vector>

namespace {

using namespace ssimod;
using namespace std::chrono_literals;

constexpr int repeats = 200;

// Callgrind counts the functions whose names begin with "measured".
[[gnu::noinline]] bool measured_cycle(PointIo& chassis, const Sample& sample,
                                      const std::vector<std::uint8_t>& outputs) {
    std::array<std::uint8_t, PointIo::max_image_size> inputs{};
    for (std::size_t channel = 0; channel < chassis.channel_count(); ++channel)
        chassis.update(channel, sample);
    return chassis.write_outputs(outputs) && chassis.read_inputs(inputs, true) != 0;
}

[[gnu::noinline]] bool measured_configure(PointIo& chassis,
                                          const std::vector<std::uint8_t>& assembly) {
    return !chassis.configure(assembly).error_offset;
}

} // namespace

int main(int argc, char** argv) {
    if (argc != 3)
        return 2;
    const auto slots = static_cast<std::uint8_t>(std::stoi(argv[1]));
    const bool cycles = std::string(argv[2]) == "cycle";
    PointIo chassis({.modules = std::vector<PointIoModule>(slots, {"1734-SSI"})});
    // Seven bytes a slot is the most that 63 slots can have beside the status header.
    const std::vector<std::uint8_t> assembly{0, 0,    0, 0, static_cast<std::uint8_t>(slots + 1),
                                             0, 0xFF, 7, 0, 0};
    bool ok = !chassis.configure(assembly).error_offset;
    const std::vector<std::uint8_t> outputs(chassis.sizes().consumed);
    for (int round = 0; ok && round < repeats; ++round)
        ok = cycles
                 ? measured_cycle(chassis, {.time = Time(round * 1ms), .position = round}, outputs)
                 : measured_configure(chassis, assembly);
    std::cout << repeats << '\n';
    return ok ? 0 : 1;
}
