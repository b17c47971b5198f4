// SPDX-License-Identifier: MIT
// Prints the EDS or GSD file for the config that it is given.
#include <ssimod/server.hpp>

#include <iostream>

int main(int /*argc*/, char** argv) {
    std::cout << ssimod::Server({.config = argv[1]}).description();
}
