// SPDX-License-Identifier: MIT
// Samples as replay and watch show them.
#pragma once

#include <ssimod/axis.hpp>
#include <ssimod/sample.hpp>
#include <ssimod/scale.hpp>
#include <ssimod/unwrapper.hpp>

#include <cstdint>
#include <optional>
#include <string_view>

namespace ssimod::cli {

/// In scaled units.
struct Followed {
    /// Empty for a bad frame, and for a reading that does not fit the modulus or 64 bits.
    std::optional<std::int64_t> position;
    std::optional<double> velocity;
    std::optional<std::int64_t> latch_position;
    /// An earlier gap may have hidden a rollover, so the position may be off by whole turns.
    bool turns_uncertain = false;
};

/// An Axis stops at a gap that may hide a rollover, until it is preset. Nobody can preset a
/// recording, so this goes on the shorter way round, and says so.
class Follower final {
public:
    Follower(std::int64_t modulus, Scale scale);

    [[nodiscard]] Followed update(const Sample& sample);

    /// Throws Error (invalid) for a good sample of `file` to which update() gave no position.
    [[noreturn]] void refuse_reading(std::string_view file, const Sample& sample) const;

private:
    Axis counts_;
    Unwrapper unwrapper_;
    Scale scale_;
    bool turns_uncertain_ = false;
};

} // namespace ssimod::cli
