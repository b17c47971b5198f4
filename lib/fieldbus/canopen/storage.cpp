// SPDX-License-Identifier: MIT
#include "fieldbus/canopen/storage.hpp"

#include "fieldbus/canopen/cob_id.hpp"

#include <array>
#include <string>

#include <fmt/core.h>

namespace ssimod::canopen {
namespace {

constexpr std::uint32_t save_signature = 0x65766173; // "save"
constexpr std::uint32_t load_signature = 0x64616F6C; // "load"

constexpr bool belongs_to(Storage::Group group, unsigned index) noexcept {
    constexpr unsigned first_application_index = 0x2000;
    return group == Storage::Group::all ||
           (group == Storage::Group::application) == (index >= first_application_index);
}

/// Values that are about to be replaced, for one line of the log.
class Changes {
public:
    void note(const Entry& entry, std::uint32_t next) {
        const std::uint32_t value = entry.get().value;
        if (value != next && ++count_ <= most_named)
            named_ += fmt::format("{}{} from {:X}h to {:X}h", count_ == 1 ? "" : ", ",
                                  name_of(entry.address()), value, next);
    }
    [[nodiscard]] bool any() const noexcept { return count_ != 0; }
    [[nodiscard]] std::string text() const {
        return any() ? fmt::format("{} value(s): {}{}", count_, named_,
                                   count_ > most_named ? ", ..." : "")
                     : "none";
    }

private:
    static constexpr unsigned most_named = 12;
    unsigned count_ = 0;
    std::string named_;
};

} // namespace

Storage::Storage(Dictionary& dictionary, unsigned node_id, core::Log& log)
    : dictionary_(dictionary), node_id_(node_id), log_(log) {
    add_commands(dictionary, 0x1010, "Store", save_signature, &Storage::save);
    add_commands(dictionary, 0x1011, "Restore default", load_signature, &Storage::want_defaults);
    dictionary.on_written([this](const Entry& entry) {
        if (entry.retained && saved_.defaults == Defaults::wanted &&
            saved_.values.emplace(entry.address(), 0).second)
            changed_ = true;
    });
}

void Storage::add_commands(Dictionary& dictionary, unsigned index, const std::string& verb,
                           std::uint32_t signature, void (Storage::*action)(Group)) {
    constexpr std::uint32_t on_command = 1;
    const auto command = [&](Group group, const char* which) {
        Entry entry = constant(static_cast<unsigned>(group), verb + which, Type::u32, on_command);
        entry.access = Access::rw;
        entry.default_in_eds = false;
        entry.rule = signature == save_signature ? "write 65766173h, which spells save"
                                                 : "write 64616F6Ch, which spells load";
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
void Storage::for_each(bool Entry::* kind, Group group, Visit visit) const {
    for (const auto& [index, object] : dictionary_.objects())
        for (const Entry& entry : object.entries)
            if (entry.*kind && belongs_to(group, index))
                visit(entry);
}

void Storage::forget(Group group) {
    std::erase_if(saved_.values,
                  [group](const auto& saved) { return belongs_to(group, saved.first.index); });
    changed_ = true;
}

void Storage::want_defaults(Group group) {
    forget(group);
    if (group != Group::communication)
        saved_.defaults = Defaults::wanted;
    log_.warning(fmt::format("CANopen: load (1011h/{}) has erased the saved parameters; the "
                             "defaults come with the next reset or restart",
                             static_cast<unsigned>(group)));
}

void Storage::save(Group group) {
    forget(group);
    if (group != Group::communication)
        saved_.defaults = Defaults::settled;
    for_each(&Entry::stored, group, [this](const Entry& entry) {
        saved_.values.emplace(entry.address(), entry.get().value);
    });
    log_.info(fmt::format("CANopen: parameters saved (1010h/{})", static_cast<unsigned>(group)));
}

std::uint32_t Storage::value_after_reset(const Entry& entry) const {
    const auto saved = saved_.values.find(entry.address());
    return saved == saved_.values.end() ? entry.initial.value_or(0) : saved->second;
}

std::string Storage::unsaved(Group group) const {
    Changes changes;
    for_each(&Entry::stored, group,
             [&](const Entry& entry) { changes.note(entry, value_after_reset(entry)); });
    return changes.any() ? changes.text() : "";
}

void Storage::announce_reset(Group group) const {
    if (const std::string changes = unsaved(group); !changes.empty())
        log_.info("CANopen: the reset undoes what is not saved in 1010h: " + changes);
    if (group == Group::communication && saved_.defaults == Defaults::wanted)
        log_.warning("CANopen: resetting communication does not finish load (1011h); application "
                     "objects that are not written again get their defaults at the next reset of "
                     "the node, or restart. Reset the node now, or write save to 1010h/1");
}

void Storage::load(Group group) {
    for_each(&Entry::stored, group,
             [this](const Entry& entry) { entry.load(value_after_reset(entry)); });
    if (group != Group::communication && saved_.defaults != Defaults::settled)
        apply_defaults();
}

void Storage::apply_defaults() {
    changed_ = true;
    if (std::exchange(saved_.defaults, Defaults::settled) == Defaults::wanted_untracked) {
        log_.warning(
            "CANopen: release 1.0 left a load (1011h) unfinished. The retained objects "
            "may have been written since, so they stay; for the defaults, write load again");
        return;
    }
    Changes changes;
    for_each(&Entry::retained, Group::all, [&](const Entry& entry) {
        if (saved_.values.erase(entry.address()) != 0)
            return;
        changes.note(entry, entry.initial.value_or(0));
        entry.load(entry.initial.value_or(0));
    });
    log_.warning("CANopen: the defaults that load (1011h) asked for are applied; of the retained "
                 "objects they replace " +
                 changes.text());
}

// The node ID, Defaults, and for each value its index, its sub-index and four bytes.
void Storage::encode(std::vector<std::uint8_t>& bytes) const {
    bytes.push_back(static_cast<std::uint8_t>(node_id_));
    bytes.push_back(static_cast<std::uint8_t>(saved_.defaults));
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
    Saved saved{.defaults = Defaults{reader.u8()}};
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
    if (!reader.ok() || saved.defaults > Defaults::wanted)
        return std::nullopt;
    if (saved_node_id != node_id_ && !saved.values.empty())
        log_.warning(fmt::format("CANopen: the parameters were saved by node {}; COB-IDs that had "
                                 "their default now follow node ID {}",
                                 saved_node_id, node_id_));
    return saved;
}

} // namespace ssimod::canopen
