// SPDX-License-Identifier: MIT
#include "modules/lenze/variables.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace ssimod::lenze {
namespace {

// In rising order, which is also the order in which they are retained.
constexpr auto held_ids = [] {
    std::array<std::uint16_t, Memory::count> ids{};
    std::size_t next = 0;
    for (std::uint16_t id = 0; id <= multicast_address; ++id) {
        if ((id >= v0 && id <= v31) || is_link(id) || id == heartbeat || id == multicast_ttl ||
            id == multicast_address)
            ids[next++] = id;
    }
    return ids;
}();
static_assert(held_ids.back() == multicast_address);

constexpr std::uint32_t default_multicast_address = 0xEFC0'0F20; // 239.192.15.32

std::size_t index_of(std::uint16_t id) noexcept {
    return static_cast<std::size_t>(std::ranges::lower_bound(held_ids, id) - held_ids.begin());
}

} // namespace

Memory::Memory() noexcept {
    for (std::uint16_t id = link_a_in; id <= link_d_out; ++id)
        set(id, (DataLink::enable_bit | DataLink::real_bit) + v0 + id - link_a_in);
    set(multicast_ttl, 1);
    set(multicast_address, default_multicast_address);
}

bool Memory::holds(std::uint16_t id) noexcept {
    return std::ranges::binary_search(held_ids, id);
}

bool Memory::allows(std::uint16_t id, double value) noexcept {
    if (id <= v31)
        return std::abs(value) <= std::numeric_limits<float>::max();
    if (value < 0 || value > UINT32_MAX || std::trunc(value) != value)
        return false;
    const auto word = static_cast<std::uint32_t>(value);
    if (id == multicast_ttl)
        return word <= UINT8_MAX;
    if (id == multicast_address)
        return word >> 28U == 0xE;
    return !is_link(id) || (word & DataLink::reserved_bits) == 0;
}

double Memory::get(std::uint16_t id) const noexcept {
    return values_[index_of(id)];
}

void Memory::set(std::uint16_t id, double value) noexcept {
    values_[index_of(id)] = value;
}

DataLink Memory::link(std::uint16_t id) const noexcept {
    return {static_cast<std::uint32_t>(get(id))};
}

void Memory::write(ByteWriter& out) const noexcept {
    for (const double value : values_)
        out.le(std::bit_cast<std::uint64_t>(value));
}

bool Memory::read(ByteReader& in) noexcept {
    return std::ranges::all_of(held_ids, [&](std::uint16_t id) {
        set(id, std::bit_cast<double>(in.le<std::uint64_t>()));
        return allows(id, get(id));
    });
}

} // namespace ssimod::lenze
