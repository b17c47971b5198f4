// SPDX-License-Identifier: MIT
#include "fieldbus/enip/framer.hpp"

#include "fieldbus/enip/limits.hpp"

#include <algorithm>
#include <utility>

namespace ssimod::enip {

std::optional<Framer::Message> Framer::take(ByteReader& input) {
    if (std::exchange(delivered_, false))
        buffer_.clear();
    if (!fill(input, Header::size))
        return std::nullopt;
    ByteReader start(buffer_);
    const Header header = read_header(start);
    if (header.length > limits::message_size)
        return Message{.header = header, .too_large = true};
    if (!fill(input, Header::size + header.length))
        return std::nullopt;
    delivered_ = true;
    return Message{.header = header, .data = ByteView(buffer_).subspan(Header::size)};
}

bool Framer::fill(ByteReader& input, std::size_t size) {
    if (buffer_.size() < size) {
        const ByteView more = input.take(std::min(size - buffer_.size(), input.rest().size()));
        buffer_.insert(buffer_.end(), more.begin(), more.end());
    }
    return buffer_.size() >= size;
}

} // namespace ssimod::enip
