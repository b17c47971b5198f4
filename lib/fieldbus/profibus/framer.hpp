// SPDX-License-Identifier: MIT
// Finds the requests in what a UART delivers, and finds its way back after noise.
#pragma once

#include "fieldbus/profibus/telegram.hpp"

#include <ssimod/time.hpp>

#include <vector>

namespace ssimod::profibus {

[[nodiscard]] constexpr Duration bit_times(std::size_t bits, unsigned baud) noexcept {
    constexpr std::uint64_t ns_per_second = 1'000'000'000;
    return Duration((bits * ns_per_second + baud - 1) / baud);
}

/// An ASIC starts afresh at each idle line. Linux shows idle times only roughly, so delimiters
/// and checksums decide here, and a pause is a hint.
class Framer final {
public:
    explicit Framer(unsigned baud);

    /// Bytes as read. Call next() until it is empty before feeding more.
    void feed(ByteView bytes, Time now);

    /// The UART saw a character with bad parity or framing: the telegram it is in is void.
    void spoil() noexcept;

    /// Valid until the next feed().
    [[nodiscard]] std::optional<Request> next() noexcept;

    /// Whether nothing has followed the last request, so that its master still waits.
    [[nodiscard]] bool quiet() const noexcept { return start_ == pending_.size(); }

private:
    [[nodiscard]] bool restarts_after_pause() const noexcept;

    unsigned baud_;
    std::vector<std::uint8_t> pending_;
    std::size_t start_ = 0;
    std::size_t after_pause_ = 0; ///< where the latest pause was
    Time last_{};
    bool hunting_ = false;
};

} // namespace ssimod::profibus
