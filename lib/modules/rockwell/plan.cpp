// SPDX-License-Identifier: MIT
#include "modules/rockwell/plan.hpp"

#include <algorithm>
#include <cstdint>

namespace ssimod::rockwell {
namespace {

using Offset = std::optional<std::size_t>;

constexpr std::size_t produced_alignment_offset = 6;
constexpr std::size_t consumed_alignment_offset = 8;
constexpr std::size_t plan_header_size = 10;
constexpr std::size_t entry_header_size = 4;
constexpr std::size_t largest_plan = 510;
constexpr std::size_t run_idle_header_size = 4;

Offset read_alignment(ByteView assembly, std::size_t offset, Alignment& alignment) noexcept {
    if (assembly.size() < offset + 2)
        return assembly.size();
    alignment.choice = assembly[offset];
    switch (alignment.choice) {
    case Alignment::byte:
    case Alignment::word:
    case Alignment::double_word:
        return std::nullopt;
    case Alignment::fixed:
        alignment.size_per_slot = assembly[offset + 1];
        if (alignment.size_per_slot < 1 || alignment.size_per_slot > Alignment::largest_slot)
            return offset + 1;
        return std::nullopt;
    default:
        return offset;
    }
}

Offset read_header(ByteView assembly, std::size_t slot_count, Plan& plan) noexcept {
    // The chassis size counts the adapter too.
    const std::array<std::size_t, produced_alignment_offset> start{0, 0, 0, 0, slot_count + 1, 0};
    for (std::size_t offset = 0; offset < std::min(start.size(), assembly.size()); ++offset) {
        // Bit 0 of the first byte is reserved in Table 3, and CRN in Table 16.
        if ((assembly[offset] & (offset == 0 ? 0xFEU : 0xFFU)) != start[offset])
            return offset;
    }
    const Offset wrong = read_alignment(assembly, produced_alignment_offset, plan.produced);
    return wrong ? wrong : read_alignment(assembly, consumed_alignment_offset, plan.consumed);
}

Offset read_entries(ByteView assembly, std::span<const Slot> slots, Plan& plan) noexcept {
    ByteReader in(assembly.subspan(plan_header_size));
    while (!in.rest().empty()) {
        const std::size_t start = assembly.size() - in.rest().size();
        const std::size_t index = in.u8() - std::size_t{1};
        if (index >= slots.size() || slots[index].model().configuration_size == 0 ||
            !plan.configurations[index].empty())
            return start;
        const Model& model = slots[index].model();
        const std::uint8_t size = in.u8();
        const std::uint16_t instance = in.u16();
        const ByteView data = in.take(size);
        if (!in.ok() || size != model.configuration_size ||
            start + entry_header_size + size > largest_plan)
            return start + 1;
        if (instance != model.configuration_instance)
            return start + 2;
        if (const Offset wrong = slots[index].check(data))
            return start + entry_header_size + *wrong;
        plan.configurations[index] = data;
    }
    return std::nullopt;
}

// An image that no connection can carry is blamed on the byte that chose its layout.
Offset measure(std::span<const Slot> slots, Plan& plan) noexcept {
    Packer produced(plan.produced);
    Packer consumed(plan.consumed);
    for (std::size_t index = 0; index < slots.size(); ++index) {
        const ByteView sent = plan.configurations[index];
        const Slot& slot = slots[index];
        const auto sizes = slot.model().sizes(sent.empty() ? slot.configuration() : sent);
        produced.add(sizes.produced);
        consumed.add(sizes.consumed);
    }
    plan.sizes = {produced.size(), consumed.size()};
    if (produced.size() > PointIo::max_image_size)
        return produced_alignment_offset + (plan.produced.choice == Alignment::fixed ? 1 : 0);
    if (consumed.size() + run_idle_header_size > PointIo::max_image_size)
        return consumed_alignment_offset + (plan.consumed.choice == Alignment::fixed ? 1 : 0);
    return std::nullopt;
}

} // namespace

Plan read_plan(ByteView assembly, std::span<const Slot> slots) noexcept {
    Plan plan;
    if (!assembly.empty()) {
        plan.error_offset = read_header(assembly, slots.size(), plan);
        if (!plan.error_offset)
            plan.error_offset = read_entries(assembly, slots, plan);
    }
    if (!plan.error_offset)
        plan.error_offset = measure(slots, plan);
    return plan;
}

} // namespace ssimod::rockwell
