// SPDX-License-Identifier: MIT
// Cuts a TCP stream into encapsulated messages, however the segments were split or joined.
#pragma once

#include "fieldbus/enip/encapsulation.hpp"

#include <optional>
#include <vector>

namespace ssimod::enip {

class Framer final {
public:
    struct Message {
        Header header{};
        ByteView data{};        ///< valid until the next call
        bool too_large = false; ///< there is no data then, and the stream cannot go on
    };

    /// Takes from `input` up to the end of the next message, and gives that once it is whole.
    [[nodiscard]] std::optional<Message> take(ByteReader& input);

private:
    bool fill(ByteReader& input, std::size_t size);

    std::vector<std::uint8_t> buffer_;
    bool delivered_ = false;
};

} // namespace ssimod::enip
