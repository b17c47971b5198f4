// SPDX-License-Identifier: MIT
#include "follower.hpp"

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

} // namespace ssimod::cli
