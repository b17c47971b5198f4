// SPDX-License-Identifier: MIT
#include "fieldbus/enip/multiple_service.hpp"

#include "fieldbus/enip/limits.hpp"

#include <algorithm>
#include <array>

namespace ssimod::enip {

cip::Result run_multiple_services(ByteView data, ByteWriter& reply,
                                  const std::function<cip::Result(ByteView, ByteWriter&)>& answer) {
    ByteReader in(data);
    const std::uint16_t count = in.u16();
    if (count > limits::embedded_services)
        return cip::General::resource_unavailable;
    std::array<std::size_t, limits::embedded_services + 1> storage{};
    const auto starts = std::span(storage).first(count + 1U);
    for (std::size_t& start : starts.first(count))
        start = in.u16();
    starts.back() = data.size();
    if (!in.ok())
        return cip::General::not_enough_data;
    if (starts.front() < data.size() - in.rest().size() || !std::ranges::is_sorted(starts))
        return cip::General::invalid_parameter;

    cip::Result overall;
    const std::size_t base = reply.size();
    ByteWriter offsets(reply.u16(count).reserve(std::size_t{count} * 2));
    for (std::size_t index = 0; index < count && reply.ok(); ++index) {
        offsets.u16(static_cast<std::uint16_t>(reply.size() - base));
        if (!answer(data.subspan(starts[index], starts[index + 1] - starts[index]), reply).ok())
            overall = cip::General::embedded_service_error;
    }
    return overall;
}

} // namespace ssimod::enip
