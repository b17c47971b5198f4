// SPDX-License-Identifier: MIT
// Prints one position from the source that it is given.
#include <ssimod/error.hpp>
#include <ssimod/source.hpp>

#include <iostream>

int main(int /*argc*/, char** argv) {
    try {
        ssimod::Source source(argv[1]);
        std::cout << source.read(std::chrono::minutes(1)).sample.position.value() << '\n';
    } catch (const ssimod::Error& error) {
        std::cout << "refused: " << error.what() << '\n';
    }
}
