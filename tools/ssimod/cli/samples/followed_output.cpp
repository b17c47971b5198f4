// SPDX-License-Identifier: MIT
#include "cli/samples/followed_output.hpp"

#include "cli/output.hpp"

#include "motion/problems.hpp"

#include <utility>

namespace ssimod::cli {
namespace {

template <typename Number>
std::optional<double> in_units(std::optional<Number> number, const Unit& unit) {
    return number ? std::optional(unit.rate(static_cast<double>(*number))) : std::nullopt;
}

} // namespace

std::string position_text(std::optional<std::int64_t> position, const std::optional<Unit>& unit) {
    return position && unit ? unit->text(*position) : shown(position);
}

std::string velocity_text(std::optional<double> velocity, const std::optional<Unit>& unit) {
    return shown(unit ? in_units(velocity, *unit) : velocity);
}

std::string cams_on(const Switches& switches) {
    std::string names;
    for (unsigned bits = switches.states.on; const std::string& name : *switches.names) {
        if ((std::exchange(bits, bits >> 1U) & 1U) != 0)
            names += (names.empty() ? "" : ",") + name;
    }
    return names.empty() ? "-" : names;
}

std::string remarks(const Followed& followed, const std::optional<Unit>& unit) {
    std::string words;
    if (followed.problem != Axis::Problem::none)
        words.append(" problem=").append(motion::words_for(followed.problem).name);
    if (followed.turns_uncertain)
        words += " turns_uncertain";
    if (followed.turns_assumed)
        words += " turns_assumed";
    if (followed.suspect())
        words += " suspect";
    if (unit && followed.position && !followed.referenced)
        words += " no_preset";
    if (const auto& switches = followed.switches) {
        if (switches.has_train)
            words += " triggers=" + std::to_string(switches.states.triggers);
        if (switches.states.skipped != 0)
            words += " triggers_skipped=" + std::to_string(switches.states.skipped);
        if (!switches.names->empty())
            words += " cams=" + cams_on(switches);
    }
    return words;
}

void add_values(Json& json, const Followed& followed, const Unit& unit) {
    json.add("value", in_units(followed.position, unit))
        .add("unit", unit.name)
        .add("value_per_second", in_units(followed.velocity, unit))
        .add("referenced", followed.referenced)
        .add("turns_assumed", followed.turns_assumed)
        .add("suspect", followed.suspect());
    if (followed.latch_position)
        json.add("latch_value", in_units(followed.latch_position, unit));
    if (const auto& switches = followed.switches) {
        Json cams;
        for (unsigned bits = switches.states.on; const std::string& name : *switches.names)
            cams.add(name, (std::exchange(bits, bits >> 1U) & 1U) != 0);
        json.add("cams", cams);
        if (switches.has_train)
            json.add("triggers", switches.states.triggers)
                .add("triggers_skipped", switches.states.skipped);
    }
}

} // namespace ssimod::cli
