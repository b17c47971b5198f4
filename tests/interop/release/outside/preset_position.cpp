// SPDX-License-Identifier: MIT
// Prints a slide's position, by the preset in a state file. check-upgrade compiles it against
// release 1.0.0, so it uses nothing newer. Usage: preset_position SOURCE FILE
#include <ssimod/axis.hpp>
#include <ssimod/preset.hpp>
#include <ssimod/source.hpp>

#include <exception>
#include <iostream>

int main(int /*argc*/, char** argv) try {
    ssimod::Source encoder(argv[1]);
    ssimod::Axis axis({.scale = {5, 1}});
    ssimod::load_preset(ssimod::Store(argv[2], ssimod::Store::Mode::read), "slide", axis,
                        encoder.settings().format);
    for (int sample = 0; sample < 100; ++sample) {
        const auto read = encoder.read(std::chrono::minutes(1));
        if (!read)
            break;
        if (const auto reading = axis.update(read.sample)) {
            std::cout << reading->position << '\n';
            return 0;
        }
    }
    std::cerr << "no position. " << encoder.failure() << '\n';
    return 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
