// SPDX-License-Identifier: MIT
// Switches a cam from 350° to 10° of a 13-bit rotary table, which was zeroed with
//   ssimod preset SOURCE --state FILE --name table --to 0
//                 --scale 360000/8192 --modulus 8192 --period 360000
// Usage: rotary-cam SOURCE FILE
#include <ssimod/comparator.hpp>
#include <ssimod/preset.hpp>
#include <ssimod/source.hpp>

#include <iostream>
#include <stdexcept>

int main(int argc, char** argv) try {
    if (argc != 3)
        throw std::runtime_error("usage: rotary-cam SOURCE FILE");
    ssimod::Source encoder(argv[1]);
    ssimod::Axis axis({.scale = {360000, 8192}, .modulus = 8192, .period = 360000});
    ssimod::load_preset(ssimod::Store(argv[2], ssimod::Store::Mode::read), "table", axis,
                        encoder.settings().format);
    ssimod::Cam cam({.window = {.on = 350000, .off = 10000}, .period = 360000});

    while (const auto read = encoder.read()) {
        const auto reading = axis.update(read.sample);
        if (!reading)
            continue;
        const ssimod::CamChange change = cam.update(*reading);
        if (change.entered)
            std::cout << "on at " << change.entered->time_since_epoch().count() << " ns\n";
        if (change.left)
            std::cout << "off at " << change.left->time_since_epoch().count() << " ns\n";
    }
    std::cerr << "no more samples. " << encoder.failure() << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
