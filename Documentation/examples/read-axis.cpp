// SPDX-License-Identifier: MIT
// Prints an axis's value ten times a second. Usage: read-axis [NAME [LINES]]
#include <ssimod/named_axis.hpp>

#include <iostream>
#include <thread>

int main(int argc, char** argv) try {
    auto axis = ssimod::open_axis(argc > 1 ? argv[1] : "slide");
    for (int lines = argc > 2 ? std::stoi(argv[2]) : 10; lines > 0; --lines) {
        const auto read = axis.read_newest();
        if (!read)
            throw std::runtime_error("no more samples. " + axis.failure());
        if (read.value)
            std::cout << axis.unit().text(read.reading->position) << ' ' << axis.unit().name;
        else
            std::cout << "no position: " << ssimod::describe(read.problem);
        std::cout << '\n' << std::flush;
        std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
