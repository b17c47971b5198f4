// SPDX-License-Identifier: MIT
// Learns how far a sensor's values scatter about the true motion.
//
// The variance is that of the counts, plus that of their time stamps times the speed squared. The
// fourth difference of the values measures the sum, as no cubic motion enters it. Each part learns
// in proportion to its share of the sum.
//
// A slow sensor's uneven steps and a ringing machine also enter the counts' part, and stay in it
// for a while after a stop. But only noise makes the counts zigzag, so the jitter is learnt apart.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

namespace ssimod::motion {

// Times are in seconds, and distances in counts.
class Noise final {
public:
    static constexpr double rounding_variance = 1.0 / 12;

    // `spread` is by how much the readings of a resting sensor differ; 0 learns it.
    explicit Noise(std::uint32_t spread) noexcept
        : stated_(spread != 0), of_counts_(rounding_variance + spread / 4.0 * spread / 4.0) {}

    // For each new value of the sensor.
    void learn(double dt, double step) noexcept {
        double difference = step - speed_ * dt;
        for (double& earlier : differences_)
            difference -= std::exchange(earlier, difference);
        speed_ = step / dt;
        if (step != 0)
            reversals_ = (2 * reversals_ + (std::exchange(way_, step) * step < 0 ? 1 : 0)) % 16;
        if (++values_ <= 3)
            return;
        const double square = difference * difference / gain;
        revise(square);
        const bool zigzags = (reversals_ & (reversals_ - 1)) != 0; // two or more
        if (zigzags || (step == 0 && difference == 0))
            revise_jitter(square);
    }

    // For a value that is too far off to be believed. A near miss may be noise that has set in.
    // A wide one shows corrupt frames, whose lesser errors must not pass for noise.
    void learn_from_miss(bool near) noexcept {
        if (near)
            revise(HUGE_VAL);
        else if (known())
            distrusted_until_ = values_ + values_to_distrust;
    }

    [[nodiscard]] bool known() const noexcept { return values_ >= values_to_learn; }
    [[nodiscard]] double variance(double speed) const noexcept {
        return of_counts_ + of_time_ * speed * speed;
    }
    // The standard deviation of the counts, beyond what rounding causes.
    [[nodiscard]] double at_rest() const noexcept { return at_rest_; }
    // Between two readings of a resting sensor, for all practical purposes.
    [[nodiscard]] double largest_step() const noexcept { return 3 + 6 * at_rest(); }
    // The same, by what the counts did while they stood or zigzagged.
    [[nodiscard]] double jitter() const noexcept { return 3 + 6 * std::min(jitter_, at_rest_); }

private:
    static constexpr double gain = 1 + 4 * 4 + 6 * 6 + 4 * 4 + 1;
    static constexpr std::uint64_t values_to_learn = 12;
    static constexpr double values_remembered = 64;
    static constexpr double jitter_values_remembered = 256;
    static constexpr std::uint64_t values_to_distrust = 32;
    static constexpr double least_time_variance = 1e-6 * 1e-6;
    // Huber's estimator: a jolt or a corrupt frame counts as no more than this many variances.
    static constexpr double clip = 3;
    static constexpr double mean_when_clipped = 0.8; // of normal noise, so that it is unbiased

    void revise(double square) noexcept {
        if (values_ < distrusted_until_)
            return;
        const double total = variance(speed_);
        const double weight =
            std::max(4.0 / static_cast<double>(values_ + 1), 1 / values_remembered);
        const double change = weight * (std::min(square / total, clip) - mean_when_clipped);
        const double share = of_counts_ / total;
        if (!stated_)
            of_counts_ = std::max(of_counts_ * (1 + share * change), rounding_variance);
        at_rest_ = std::sqrt(of_counts_ - rounding_variance);
        of_time_ = std::max(of_time_ * (1 + (1 - share) * change), least_time_variance);
    }

    void revise_jitter(double square) noexcept {
        if (stated_ || values_ < distrusted_until_)
            return;
        if (jitter_values_ == 1)
            of_jitter_ = of_counts_;
        jitter_values_ = std::min(jitter_values_ + 1, jitter_values_remembered);
        of_jitter_ += (std::min(square, 2 * clip * of_counts_) - of_jitter_) / jitter_values_;
        jitter_ = std::sqrt(std::max(of_jitter_ - rounding_variance, 0.0));
    }

    bool stated_;
    double of_counts_;
    double at_rest_ = std::sqrt(of_counts_ - rounding_variance);
    double of_time_ = least_time_variance;
    double of_jitter_ = 0;
    double jitter_ = HUGE_VAL; // as at_rest_
    double speed_ = 0;
    double way_ = 0;         // the last step that was not 0
    unsigned reversals_ = 0; // a bit for each of the last four such steps
    double jitter_values_ = 1;
    std::array<double, 2> differences_{}; // the last second and third
    std::uint64_t values_ = 0;
    std::uint64_t distrusted_until_ = 0;
};

} // namespace ssimod::motion
