// SPDX-License-Identifier: MIT
#include "fieldbus/canopen/storage.hpp"

#include "fieldbus/canopen/cob_id.hpp"

#include <array>
#include <string>

namespace ssimod::canopen {
namespace {

constexpr std::uint32_t save_signature = 0x65766173; // "save"
constexpr std::uint32_t load_signature = 0x64616F6C; // "load"

constexpr bool belongs_to(Storage::Group group, unsigned index) noexcept {
    constexpr unsigned first_application_index = 0x2000;
    return group == Storage::Group::all ||
           (group == Storage::Group::application) == (index >= first_application_index);
}

} // namespace

Storage::Storage(Dictionary& dictionary, unsigned node_id)
    : dictionary_(dictionary), node_id_(node_id) {
    add_commands(dictionary, 0x1010, "Store", save_signature, &Storage::save);
    add_commands(dictionary, 0x1011, "Restore default", load_signature, &Storage::forget);
}

void Storage::add_commands(Dictionary& dictionary, unsigned index, const std::string& verb,
                           std::uint32_t signature, void (Storage::*action)(Group)) {
    constexpr std::uint32_t on_command = 1;
    const auto command = [&](Group group, const char* which) {
        Entry entry = constant(static_cast<unsigned>(group), verb + which, Type::u32, on_command);
        entry.access = Access::rw;
        entry.write = [this, group, signature, action](std::uint32_t value) {
            if (value == signature)
                (this->*action)(group);
            return abort_if(value != signature, Abort::cannot_store);
        };
        return entry;
    };
    dictionary.add(index, Object::Code::array, verb + " parameters",
                   {command(Group::all, " all parameters"),
                    command(Group::communication, " communication parameters"),
                    command(Group::application, " application parameters")});
}

template <typename Visit>
void Storage::for_each_parameter(Group group, Visit visit) const {
    for (const auto& [index, object] : dictionary_.objects())
        for (const Entry& entry : object.entries)
            if (entry.stored && belongs_to(group, index))
                visit(Address{index, entry.sub_index}, entry);
}

void Storage::forget(Group group) {
    std::erase_if(saved_.values,
                  [group](const auto& saved) { return belongs_to(group, saved.first.index); });
    if (group != Group::communication)
        saved_.defaults_wanted = true;
    changed_ = true;
}

void Storage::save(Group group) {
    forget(group);
    if (group != Group::communication)
        saved_.defaults_wanted = false;
    for_each_parameter(group, [this](Address address, const Entry& entry) {
        saved_.values.emplace(address, entry.get().value);
    });
}

void Storage::load(Group group) const {
    for_each_parameter(group, [this](Address address, const Entry& entry) {
        const auto saved = saved_.values.find(address);
        entry.load(saved == saved_.values.end() ? entry.initial.value_or(0) : saved->second);
    });
}

bool Storage::take_defaults_wanted() noexcept {
    changed_ = changed_ || saved_.defaults_wanted;
    return std::exchange(saved_.defaults_wanted, false);
}

// The node ID, defaults_wanted, and for each value its index, its sub-index and four bytes.
void Storage::encode(std::vector<std::uint8_t>& bytes) const {
    bytes.push_back(static_cast<std::uint8_t>(node_id_));
    bytes.push_back(saved_.defaults_wanted ? 1 : 0);
    for (const auto& [address, value] : saved_.values) {
        std::array<std::uint8_t, 7> record{};
        ByteWriter(record).u16(address.index).u8(address.sub_index).u32(value);
        bytes.insert(bytes.end(), record.begin(), record.end());
    }
}

// A value for which there is no entry is kept: its channel may come back to the config.
std::optional<Storage::Saved> Storage::decode(ByteView bytes) const {
    ByteReader reader(bytes);
    const unsigned saved_node_id = reader.u8();
    Saved saved{.defaults_wanted = reader.u8() != 0};
    while (!reader.rest().empty()) {
        const Address address{reader.u16(), reader.u8()};
        std::uint32_t value = reader.u32();
        const Entry* const entry = dictionary_.find(address);
        if (entry != nullptr && !entry->holds(value))
            return std::nullopt;
        // An identifier that came from the node ID follows it, or two nodes would share one.
        if (entry != nullptr && entry->has_node_id &&
            CobId{value}.id() - saved_node_id == CobId{entry->initial.value_or(0)}.id() - node_id_)
            value += node_id_ - saved_node_id;
        saved.values.emplace(address, value);
    }
    if (!reader.ok())
        return std::nullopt;
    return saved;
}

} // namespace ssimod::canopen
