// SPDX-License-Identifier: MIT
#include "store/image.hpp"

#include <ssimod/error.hpp>
#include <ssimod/store.hpp>

#include <fmt/core.h>

#include <array>

namespace ssimod::store {
namespace {

constexpr std::array<std::uint8_t, 8> magic{'S', 'S', 'I', 'S', 'T', 'A', 'T', 'E'};
constexpr std::uint32_t image_version = 1;
constexpr std::size_t checksum_size = 4;
constexpr std::size_t empty_size = magic.size() + sizeof(image_version) + checksum_size;

void expect(bool condition, const char* damage) {
    if (!condition)
        throw Error(Error::Kind::damaged, damage);
}

} // namespace

std::uint32_t crc32(ByteView bytes) noexcept {
    std::uint32_t crc = UINT32_MAX;
    for (const std::uint8_t byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit)
            crc = (crc >> 1U) ^ ((crc & 1U) * 0xEDB88320U);
    }
    return ~crc;
}

std::size_t entry_size(std::string_view key, std::size_t value_size) noexcept {
    return sizeof(std::uint8_t) + key.size() + sizeof(std::uint32_t) + value_size;
}

std::size_t image_size(const Entries& entries) noexcept {
    std::size_t size = empty_size;
    for (const auto& [key, value] : entries)
        size += entry_size(key, value.size());
    return size;
}

void require_storable(std::string_view key, std::size_t value_size) {
    if (key.empty() || key.size() > Store::max_key_size)
        throw Error(Error::Kind::invalid, "a name in a state file must be 1 to 255 bytes long");
    if (value_size > Store::max_file_size - empty_size - entry_size(key, 0))
        throw Error(Error::Kind::invalid, "a state file holds at most 1 MiB; store less");
}

Bytes encode_image(const Entries& entries) {
    Bytes image(image_size(entries));
    ByteWriter writer(image);
    writer.bytes(magic).u32(image_version);
    for (const auto& [key, value] : entries) {
        writer.u8(static_cast<std::uint8_t>(key.size()));
        std::copy(key.begin(), key.end(), writer.reserve(key.size()).begin());
        writer.u32(static_cast<std::uint32_t>(value.size())).bytes(value);
    }
    writer.u32(crc32(writer.written()));
    return image;
}

Entries decode_image(ByteView image) {
    expect(image.size() >= empty_size, "it is too short");
    expect(image.size() <= Store::max_file_size, "it is larger than 1 MiB");
    const ByteView body = image.first(image.size() - checksum_size);
    ByteReader reader(body);
    expect(std::ranges::equal(reader.take(magic.size()), magic), "it is not a state file");
    expect(ByteReader(image.last(checksum_size)).u32() == crc32(body), "its checksum is wrong");
    if (const std::uint32_t version = reader.u32(); version != image_version)
        throw Error(Error::Kind::invalid, fmt::format("it has format version {}", version));

    Entries entries;
    while (!reader.rest().empty()) {
        const ByteView name = reader.take(reader.u8());
        const ByteView value = reader.take(reader.u32());
        expect(reader.ok(), "an entry runs past its end");
        std::string key(name.begin(), name.end());
        expect(entries.empty() ? !key.empty() : entries.rbegin()->first < key,
               "its names are out of order");
        entries.emplace_hint(entries.end(), std::move(key), Bytes(value.begin(), value.end()));
    }
    return entries;
}

} // namespace ssimod::store
