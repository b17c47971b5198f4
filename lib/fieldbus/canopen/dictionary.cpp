// SPDX-License-Identifier: MIT
#include "fieldbus/canopen/dictionary.hpp"

#include <algorithm>
#include <array>

namespace ssimod::canopen {

std::size_t Entry::size() const noexcept {
    switch (type) {
    case Type::u8:
        return sizeof(std::uint8_t);
    case Type::u16:
        return sizeof(std::uint16_t);
    case Type::text:
        return text.size();
    default:
        return sizeof(std::uint32_t);
    }
}

bool Entry::writable() const noexcept {
    return access != Access::constant && access != Access::ro;
}

bool Entry::holds(std::uint32_t value) const noexcept {
    return size() >= sizeof value || value >> (8 * size()) == 0;
}

Reading Entry::get() const {
    if (variable != nullptr)
        return {*variable};
    return read ? read() : Reading{initial.value_or(0)};
}

Abort Entry::put(ByteView bytes) const {
    if (!writable())
        return Abort::read_only;
    if (bytes.size() != size())
        return bytes.size() < size() ? Abort::too_short : Abort::too_long;
    std::array<std::uint8_t, sizeof(std::uint32_t)> padded{};
    ByteWriter(padded).bytes(bytes);
    const std::uint32_t value = ByteReader(padded).u32();
    const Abort verdict = write ? write(value) : Abort::none;
    if (verdict == Abort::none && variable != nullptr)
        *variable = value;
    return verdict;
}

void Entry::load(std::uint32_t value) const {
    if (variable != nullptr)
        *variable = value;
    else
        write(value);
}

Entry constant(unsigned sub_index, std::string name, Type type, std::uint32_t value) {
    return {.sub_index = static_cast<std::uint8_t>(sub_index),
            .name = std::move(name),
            .type = type,
            .initial = value};
}

Entry parameter(unsigned sub_index, std::string name, Type type, std::uint32_t& variable,
                std::uint32_t initial, std::function<Abort(std::uint32_t)> write) {
    Entry entry = constant(sub_index, std::move(name), type, initial);
    entry.access = Access::rw;
    entry.stored = true;
    entry.variable = &variable;
    entry.write = std::move(write);
    return entry;
}

Entry with_node_id(Entry entry) {
    entry.has_node_id = true;
    return entry;
}

void Dictionary::add(unsigned index, Entry variable) {
    const std::string name = variable.name;
    add(index, Object::Code::variable, name, {std::move(variable)});
}

void Dictionary::add(unsigned index, Object::Code code, std::string name,
                     std::vector<Entry> entries) {
    if (entries.front().sub_index != 0)
        entries.insert(entries.begin(), constant(0, "Highest sub-index supported", Type::u8,
                                                 entries.back().sub_index));
    objects_.emplace(index, Object{code, std::move(name), std::move(entries)});
}

const Entry* Dictionary::find(Address address) const noexcept {
    const auto object = objects_.find(address.index);
    if (object == objects_.end())
        return nullptr;
    const std::vector<Entry>& entries = object->second.entries;
    const auto entry = std::ranges::find(entries, address.sub_index, &Entry::sub_index);
    return entry == entries.end() ? nullptr : &*entry;
}

Abort Dictionary::missing(Address address) const noexcept {
    return objects_.contains(address.index) ? Abort::no_sub_index : Abort::no_object;
}

} // namespace ssimod::canopen
