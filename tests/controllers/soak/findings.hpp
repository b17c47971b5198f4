// SPDX-License-Identifier: MIT
// The counts of one life, and which of its times were without faults.
#pragma once

#include "controllers/soak/life.hpp"

namespace ssimod::guest {

class Findings final {
public:
    Findings(const Plan& plan, const Record& record) : plan_(plan), record_(record) {}

    [[nodiscard]] const Stretch& stretch_at(std::int64_t time_ns) const {
        const auto next =
            std::ranges::upper_bound(record_.stretches, time_ns, {}, &Stretch::from_ns);
        return next == record_.stretches.begin() ? *next : next[-1];
    }

    /// After a fault, the driver has 32 ticks and six blocks to recover. A fault also spoils the
    /// earlier frames of its block.
    [[nodiscard]] bool quiet(std::int64_t time_ns) const {
        const Stretch& stretch = stretch_at(time_ns);
        return stretch.fault.empty() && stretch_at(time_ns + plan_.block_ns).fault.empty() &&
               time_ns >= stretch.from_ns + 32 * plan_.period_ns + 6 * plan_.block_ns;
    }

    void count(const std::string& name, std::int64_t more = 1) { counts[name] += more; }

    /// As `name`, and without faults also as "quiet-" and that.
    void count_at(std::int64_t time_ns, const std::string& name) {
        count(name);
        if (quiet(time_ns))
            count("quiet-" + name);
    }

    /// The first of each kind is described.
    void fail(const std::string& name, std::int64_t time_ns, const std::string& what) {
        if (counts["FAILED-" + name]++ != 0)
            return;
        const Stretch& stretch = stretch_at(time_ns);
        const bool after = stretch.fault.empty();
        fmt::print("  {}: {}; {} ticks {} {}\n", name, what,
                   (time_ns - stretch.from_ns) / plan_.period_ns, after ? "after" : "into",
                   (after ? stretch_at(stretch.from_ns - 1) : stretch).fault);
    }

    std::map<std::string, std::int64_t> counts;

private:
    const Plan& plan_;
    const Record& record_;
};

} // namespace ssimod::guest
