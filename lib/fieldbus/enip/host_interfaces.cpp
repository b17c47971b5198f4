// SPDX-License-Identifier: MIT
#include "fieldbus/enip/host_interfaces.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <fstream>
#include <memory>
#include <string>

#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <unistd.h>

namespace ssimod::enip {
namespace {

/// Empty if the interface has no such attribute, as a virtual one has no speed.
std::string link_attribute(const std::string& name, const std::string& attribute) {
    std::string word;
    std::ifstream("/sys/class/net/" + name + "/" + attribute) >> word;
    return word;
}

Address address_in(const sockaddr* address) noexcept {
    return ntohl(reinterpret_cast<const sockaddr_in*>(address)->sin_addr.s_addr);
}

HostInterfaces::Entry read_entry(const ifaddrs& source) {
    // An alias such as eth0:1 is on the link eth0.
    const std::string name(split(source.ifa_name, ':').front());
    HostInterface interface{
        .subnet = {address_in(source.ifa_addr), address_in(source.ifa_netmask)},
        .speed_mbit = parse_integer<std::uint32_t>(link_attribute(name, "speed")).value_or(0),
        .full_duplex = link_attribute(name, "duplex") == "full"};
    const std::string mac = link_attribute(name, "address");
    ByteWriter octets(interface.mac);
    for (const std::string_view octet : split(mac, ':'))
        octets.u8(parse_integer<std::uint8_t>("0x" + std::string(octet)).value_or(0));
    std::array<char, HOST_NAME_MAX + 1> host_name{};
    gethostname(host_name.data(), HOST_NAME_MAX);
    interface.host_name = host_name.data();
    return {.interface = interface,
            .index = if_nametoindex(name.c_str()),
            .broadcasts = (source.ifa_flags & IFF_BROADCAST) != 0,
            .loopback = (source.ifa_flags & IFF_LOOPBACK) != 0};
}

std::vector<HostInterfaces::Entry> read_entries() {
    ifaddrs* first = nullptr;
    if (getifaddrs(&first) != 0)
        return {};
    const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> list(first, freeifaddrs);
    std::vector<HostInterfaces::Entry> entries;
    for (const ifaddrs* each = first; each != nullptr; each = each->ifa_next)
        if (each->ifa_addr != nullptr && each->ifa_addr->sa_family == AF_INET)
            entries.push_back(read_entry(*each));
    return entries;
}

} // namespace

HostInterfaces::Entry HostInterfaces::find(Address local, Time now) {
    if (known(local) == nullptr && now >= next_reading_) {
        entries_ = read_entries();
        next_reading_ = now + std::chrono::seconds(1);
    }
    const Entry* const found = known(local);
    Entry entry = found != nullptr ? *found : Entry{};
    entry.interface.subnet.address = local;
    return entry;
}

const HostInterfaces::Entry* HostInterfaces::known(Address local) const noexcept {
    const auto found = std::ranges::find_if(entries_, [local](const Entry& entry) {
        const Subnet own = entry.interface.subnet;
        return entry.loopback ? own.contains(local) : own.address == local;
    });
    return found == entries_.end() ? nullptr : &*found;
}

} // namespace ssimod::enip
