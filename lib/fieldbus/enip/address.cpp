// SPDX-License-Identifier: MIT
#include "fieldbus/enip/address.hpp"

#include "support/text.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

namespace ssimod::enip {

std::optional<Address> parse_address(std::string_view text) {
    in_addr parsed{};
    if (text.find('\0') != std::string_view::npos ||
        inet_pton(AF_INET, std::string(text).c_str(), &parsed) != 1)
        return std::nullopt;
    return ntohl(parsed.s_addr);
}

std::optional<Subnet> parse_subnet(std::string_view text) {
    constexpr unsigned bits = 32;
    const std::size_t slash = text.find('/');
    const auto address = parse_address(text.substr(0, slash));
    const auto prefix =
        slash == std::string_view::npos ? bits : parse_integer<unsigned>(text.substr(slash + 1));
    if (!address || !prefix || *prefix > bits)
        return std::nullopt;
    const auto mask = static_cast<Address>(std::uint64_t{broadcast_address} << (bits - *prefix));
    // A host's address with its netmask would let in the whole network, perhaps unintended.
    if ((*address & ~mask) != 0)
        return std::nullopt;
    return Subnet{*address, mask};
}

std::string dotted(Address address) {
    return fmt::format("{}.{}.{}.{}", address >> 24U, address >> 16U & 0xFFU, address >> 8U & 0xFFU,
                       address & 0xFFU);
}

} // namespace ssimod::enip
