// SPDX-License-Identifier: MIT
#include "follower.hpp"

#include "command.hpp"

#include "support/text.hpp"

#include <fmt/core.h>

namespace ssimod::cli {

Follower::Follower(std::int64_t modulus, Scale scale)
    : counts_({.modulus = modulus}), unwrapper_(modulus), scale_(scale) {}

Followed Follower::update(const Sample& sample) {
    const std::optional<Reading> reading = counts_.update(sample);
    const auto total = sample.position ? unwrapper_.update(*sample.position) : std::nullopt;
    if (total && counts_.problem() == Axis::Problem::turns_lost && counts_.preset(*total))
        turns_uncertain_ = true;

    Followed followed{.position = total ? scaled(*total, scale_) : std::nullopt,
                      .turns_uncertain = turns_uncertain_};
    if (!reading || !followed.position)
        return followed;
    if (reading->motion) {
        // Adding zero turns −0 into 0.
        followed.velocity = reading->motion->velocity * static_cast<double>(scale_.multiplier) /
                                static_cast<double>(scale_.divisor) +
                            0.0;
    }
    if (reading->latch_position)
        followed.latch_position = scaled(*reading->latch_position, scale_);
    return followed;
}

void Follower::refuse_reading(std::string_view file, const Sample& sample) const {
    const std::int64_t counts = sample.position.value_or(0);
    refuse(fmt::format("{}: position {} at time_ns {} {}", printable(file), counts,
                       sample.time.time_since_epoch().count(),
                       Unwrapper(counts_.settings().modulus).update(counts)
                           ? "gives more than 64 bits; choose a smaller --scale"
                           : "is beyond --modulus; give the number of different readings"));
}

} // namespace ssimod::cli
