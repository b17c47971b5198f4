// SPDX-License-Identifier: MIT
#include "fieldbus/cip/eds_head.hpp"

#include <fmt/core.h>

namespace ssimod::cip {
namespace {

constexpr std::string_view file_and_device = R"([File]
    DescText = "{name}, served by ssimodd";
    CreateDate = 12-20-2026;
    CreateTime = 00:00:00;
    Revision = 1.0;

[Device]
    VendCode = {vendor};
    VendName = "{vendor_name}";
    ProdType = {type};
    ProdTypeStr = "{type_name}";
    ProdCode = {product};
    MajRev = {major};
    MinRev = {minor};
    ProdName = "{name}";
    Catalog = "{name}";
)";

std::string_view device_type_name(std::uint16_t type) {
    constexpr std::uint16_t ac_drive = 0x02;
    constexpr std::uint16_t communications_adapter = 0x0C;
    constexpr std::uint16_t encoder = 0x22;
    switch (type) {
    case ac_drive:
        return "AC Drive";
    case communications_adapter:
        return "Communications Adapter";
    case encoder:
        return "Encoder";
    default:
        return "Generic Device";
    }
}

} // namespace

std::string eds_head(const Identity& identity) {
    return fmt::format(
        file_and_device, fmt::arg("name", identity.product_name),
        fmt::arg("vendor", identity.vendor_id), fmt::arg("vendor_name", identity.vendor_name),
        fmt::arg("type", identity.device_type),
        fmt::arg("type_name", device_type_name(identity.device_type)),
        fmt::arg("product", identity.product_code), fmt::arg("major", identity.major_revision),
        fmt::arg("minor", identity.minor_revision));
}

} // namespace ssimod::cip
