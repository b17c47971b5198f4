// SPDX-License-Identifier: MIT
// How often corruption that the frame's checks miss makes an axis miscount its turns.
#include "unit/motion/bursts.hpp"

#include <cstdio>
#include <string>

int main(int argc, char** argv) {
    using ssimod::test::BurstTrial;
    constexpr unsigned trials = 200'000;
    const auto first_seed = static_cast<unsigned>(argc > 1 ? std::stoul(argv[1]) : 90'000'000);

    std::printf("%-32s %8s %12s %12s %8s\n", "Corruption", "trials", "turns lost", "miscounted",
                "lasting");
    for (std::size_t kind = 0; kind < BurstTrial::names.size(); ++kind) {
        unsigned lost = 0, miscounted = 0, lasting = 0;
        for (unsigned count = 0; count < trials; ++count) {
            const BurstTrial trial(static_cast<BurstTrial::Kind>(kind), first_seed + count);
            lost += trial.lost_turns ? 1 : 0;
            miscounted += trial.miscounted ? 1 : 0;
            lasting += trial.offset ? 1 : 0;
        }
        std::printf("%-32s %8u %12u %12u %8u\n", BurstTrial::names.at(kind), trials, lost,
                    miscounted, lasting);
    }
}
