// SPDX-License-Identifier: MIT
// Storing parameters (1010h), restoring their defaults (1011h), and setting them at a reset.
#pragma once

#include "fieldbus/canopen/dictionary.hpp"
#include "fieldbus/core/log.hpp"
#include "support/bytes.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ssimod::canopen {

class Storage final {
public:
    /// The values are the sub-indices of both objects.
    enum class Group : std::uint8_t { all = 1, communication, application };

    /// Whether a master's `load` has yet to reach the retained entries. The values are stored.
    enum class Defaults : std::uint8_t {
        settled = 0,
        wanted_untracked = 1, ///< by release 1.0, which did not note what was written since
        wanted = 2,
    };

    struct Saved {
        /// The saved parameters, and the retained entries that were written after `load`.
        std::map<Address, std::uint32_t> values{};
        Defaults defaults = Defaults::settled;
    };

    Storage(Dictionary& dictionary, unsigned node_id, core::Log& log);

    /// In words, what load() would undo. Empty if nothing.
    [[nodiscard]] std::string unsaved(Group group) const;
    /// Logs what load() would undo, and what it would leave undone.
    void announce_reset(Group group) const;
    /// Gives each parameter of the group its saved value, or else its default.
    void load(Group group);

    [[nodiscard]] bool take_changed() noexcept { return std::exchange(changed_, false); }
    void encode(std::vector<std::uint8_t>& bytes) const;
    /// Empty unless `bytes` are what encode() gave.
    [[nodiscard]] std::optional<Saved> decode(ByteView bytes) const;
    void adopt(Saved saved) noexcept { saved_ = std::move(saved); }

private:
    void add_commands(Dictionary& dictionary, unsigned index, const std::string& verb,
                      std::uint32_t signature, void (Storage::*action)(Group));
    void save(Group group);
    void want_defaults(Group group);
    void forget(Group group);
    void apply_defaults();
    [[nodiscard]] std::uint32_t value_after_reset(const Entry& entry) const;
    template <typename Visit>
    void for_each(bool Entry::* kind, Group group, Visit visit) const;

    const Dictionary& dictionary_;
    unsigned node_id_;
    core::Log& log_;
    Saved saved_;
    bool changed_ = false;
};

} // namespace ssimod::canopen
