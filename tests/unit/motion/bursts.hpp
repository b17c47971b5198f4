// SPDX-License-Identifier: MIT
// An axis that counts turns at a steady speed, through corruption that no check of the frame sees.
// unit-motion runs a few of these trials, and the benchmarks many.
#pragma once

#include "motions.hpp"

#include <ssimod/axis.hpp>

namespace ssimod::test {

class BurstTrial {
public:
    enum Kind { burst, two_bursts, after_gap, partly_marked, flipped_bits, amid_losses };
    static constexpr std::array names{
        "4 to 12 random words",       "two bursts of up to 64",
        "a burst after a gap",        "a burst, three in four marked",
        "flipped bits in 100 frames", "a burst, every other frame lost"};

    bool lost_turns = false; // the axis said so, and was preset anew
    bool miscounted = false; // a true frame, not suspect, was read in the wrong turn
    bool offset = false;     // so was the last

    BurstTrial(Kind kind, unsigned seed) : dice_(seed), lost_(kind == amid_losses ? 1 : 0) {
        send_true(30);
        if (kind == two_bursts || kind == after_gap) {
            send_random(any_length(), kind == two_bursts ? 1 : 0);
            send_true(dice_.below(12));
        }
        if (kind == flipped_bits)
            send_flipped(1.0 / (1 + dice_.below(4)), dice_.chance(0.5));
        else
            send_random(kind == burst ? 4 + dice_.below(9) : any_length(),
                        kind == partly_marked ? 0.25 : 1);
        send_true(40);
    }

private:
    int any_length() { return static_cast<int>(std::pow(65, dice_.between(0, 1))); }

    std::int64_t next_counts() {
        time_ += period_;
        return Truth{start_ + velocity_ * std::chrono::duration<double>(time_).count()}.counts();
    }

    std::optional<Reading> send(std::int64_t counts) {
        return axis_.update({.time = Time(time_), .position = counts, .lost = lost_});
    }

    void send_true(int frames) {
        for (; frames > 0; --frames) {
            const std::int64_t counts = next_counts();
            const auto reading = send(counts & (modulus_ - 1));
            lost_turns |= axis_.problem() == Axis::Problem::turns_lost;
            if (axis_.problem() == Axis::Problem::turns_lost || !axis_.reference()) {
                offset &= !axis_.preset(counts);
            } else if (reading && !reading->suspect) {
                offset = reading->position != counts;
                miscounted |= offset;
            }
        }
    }

    void send_random(int frames, double share_unmarked) {
        for (; frames > 0; --frames) {
            next_counts();
            if (dice_.chance(share_unmarked))
                send(dice_.below(modulus_));
            else
                axis_.update({.time = Time(time_), .status = {Status::parity}});
        }
    }

    void send_flipped(double share, bool gray) {
        for (int frame = 0; frame < 100; ++frame) {
            const int bit = 1 << dice_.below(bits_);
            if (dice_.chance(share)) {
                const std::int64_t word = next_counts() & (modulus_ - 1);
                send(word ^ (gray ? 2 * bit - 1 : bit));
            } else {
                send_true(1);
            }
        }
    }

    Dice dice_;
    std::uint64_t lost_; // before each frame
    int bits_ = std::array{10, 13, 13, 17, 25}.at(dice_.below(5));
    int modulus_ = 1 << bits_;
    Duration period_ = std::chrono::microseconds(dice_.chance(0.5) ? 1000 : 100);
    double start_ = dice_.between(0, modulus_);
    double velocity_ = std::min(30.0 * modulus_, 2e6) * std::pow(dice_.between(-1, 1), 3);
    std::int64_t max_speed_ = std::llround(std::abs(velocity_) * dice_.between(1.5, 10)) + 1;
    Axis axis_{
        {.modulus = modulus_, .max_speed = dice_.chance(0.5) ? max_speed_ : 0, .history = 2}};
    Duration time_{};
};

} // namespace ssimod::test
