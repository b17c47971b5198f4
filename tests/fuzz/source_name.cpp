// SPDX-License-Identifier: MIT
// Names are only parsed, never opened. A sim: that is accepted is also run, on a clock of our own.
#include "source/simulation.hpp"
#include "source/spec.hpp"

#include <ssimod/error.hpp>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace ssimod;
    using namespace std::chrono_literals;
    try {
        const source::Spec spec = source::parse_spec({reinterpret_cast<const char*>(data), size});
        const auto* const sim = std::get_if<source::SimSpec>(&spec);
        if (sim == nullptr)
            return 0;
        source::Simulation simulation(*sim, Time{});
        for (const Time time : {Time{}, Time(1s), Time(100'000h)}) {
            const auto sample = simulation.next(time);
            if (!sample || sample->position.has_value() == sample->status.faulty())
                std::abort();
        }
    } catch (const Error& error) {
        if (error.kind() != Error::Kind::invalid)
            std::abort();
    }
    return 0;
}
