// SPDX-License-Identifier: MIT
#include "fieldbus/cip/request.hpp"

namespace ssimod::cip {

Result parse_request(ByteView message, Request& request) noexcept {
    ByteReader in(message);
    request.service = in.u8();
    ByteReader path(in.take(std::size_t{in.u8()} * 2));
    if (!in.ok())
        return General::path_size_invalid;
    request.data = in.rest();

    bool has_class = false;
    while (!path.rest().empty()) {
        const auto segment = read_segment(path);
        if (!segment)
            return General::path_segment_error;
        switch (segment->kind) {
        case Segment::Kind::key:
            request.key = segment->key;
            break;
        case Segment::Kind::class_id:
            request.class_id = segment->value;
            has_class = true;
            break;
        case Segment::Kind::instance:
        case Segment::Kind::connection_point:
            request.instance = segment->value;
            break;
        case Segment::Kind::attribute:
            request.attribute = segment->value;
            break;
        default:
            return General::path_segment_error;
        }
    }
    return has_class ? General::success : General::path_segment_error;
}

void write_reply(ByteWriter& out, std::uint8_t request_service, const Result& result,
                 ByteView data) noexcept {
    out.u8(request_service | service::reply_flag).u8(0);
    out.u8(static_cast<std::uint8_t>(result.general)).u8(result.extended_count);
    for (const std::uint16_t word : std::span(result.extended).first(result.extended_count))
        out.u16(word);
    out.bytes(data);
}

} // namespace ssimod::cip
