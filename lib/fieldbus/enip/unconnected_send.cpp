// SPDX-License-Identifier: MIT
#include "fieldbus/enip/unconnected_send.hpp"

namespace ssimod::enip {

cip::Result unwrap_unconnected_send(ByteView data, const Backplane& backplane,
                                    RoutedMessage& routed, ByteWriter& reply) {
    ByteReader in(data);
    in.take(2);
    const std::size_t length = in.u16();
    routed.message = in.take(length);
    in.take(length % 2);
    const std::uint8_t route_words = in.u8();
    in.take(1);
    ByteReader route(in.take(std::size_t{route_words} * 2));
    if (!in.ok())
        return cip::General::not_enough_data;

    while (!route.rest().empty()) {
        const auto segment = cip::read_segment(route);
        const cip::Result result = segment && segment->kind == cip::Segment::Kind::port
                                       ? backplane.follow(*segment, routed.target)
                                       : cip::Failure::invalid_segment;
        if (!result.ok()) {
            reply.u8(route_words).u8(0);
            return result;
        }
    }
    if (routed.target == nullptr)
        routed.target = &backplane.own();
    return {};
}

} // namespace ssimod::enip
