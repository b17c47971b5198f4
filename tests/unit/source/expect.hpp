// SPDX-License-Identifier: MIT
// What the tests of sources share, on the host and in a guest.
#pragma once

#include <ssimod/error.hpp>
#include <ssimod/source.hpp>

#include <gtest/gtest.h>

#include <poll.h>

#include <stdexcept>
#include <string_view>

namespace ssimod::test {

using namespace std::chrono_literals;
using Outcome = ReadResult::Outcome;

constexpr auto patience = 30s;

template <typename Action>
testing::AssertionResult fails(Error::Kind kind, std::string_view text, Action action) {
    try {
        action();
    } catch (const Error& error) {
        const bool says_it = std::string_view(error.what()).find(text) != std::string_view::npos;
        return testing::AssertionResult(error.kind() == kind && says_it)
               << "kind " << static_cast<int>(error.kind()) << ": " << error.what();
    }
    return testing::AssertionFailure() << "it succeeded";
}

inline Sample next(Source& source) {
    const ReadResult result = source.read(patience);
    if (!result) {
        throw std::runtime_error("outcome " + std::to_string(static_cast<int>(result.outcome)) +
                                 ": " + source.failure());
    }
    return result.sample;
}

template <typename Condition>
Sample first_with(Source& source, Condition condition) {
    for (int count = 0; count < 20'000; ++count) {
        if (const Sample sample = next(source); condition(sample))
            return sample;
    }
    throw std::runtime_error("no such sample came");
}

/// What follows the samples that are on their way.
inline Outcome ending_of(Source& source) {
    for (int count = 0; count < 20'000; ++count) {
        if (const ReadResult result = source.read(patience); !result)
            return result.outcome;
    }
    return Outcome::sample;
}

inline bool readable(const Source& source, std::chrono::milliseconds wait = patience) {
    pollfd entry{.fd = source.fd(), .events = POLLIN, .revents = 0};
    return ::poll(&entry, 1, static_cast<int>(wait.count())) == 1;
}

inline Time now() {
    return std::chrono::steady_clock::now();
}

} // namespace ssimod::test
