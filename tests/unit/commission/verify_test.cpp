// SPDX-License-Identifier: MIT
// The acceptance test's verdicts on what the simulator in the kernel lacks: noise, and a hand.
#include "commission/verify/steps.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

namespace ssimod::commission {
namespace {

using namespace std::chrono_literals;

/// A linear sensor with steps of 1 µm, to be moved by 100 mm within 0.1 mm.
class Bench final {
public:
    Bench(unsigned seed, double noise, int update_ms = 1)
        : random_(seed), noise_(noise), update_ms_(update_ms) {}

    void add(Sample sample) {
        sample.time = Time(1ms * run.trial.size());
        const auto reading = axis_.update(sample);
        const bool good = reading && axis_.verdict() == Axis::Problem::none;
        run.trial.samples.push_back(sample);
        run.answers.push_back({.position = good ? std::optional(reading->position) : std::nullopt,
                               .problem = sample.position ? axis_.verdict() : Axis::Problem::none});
    }

    void read(double place) {
        if (run.trial.size() % update_ms_ == 0)
            value_ = std::llround(place + noise_ * normal_(random_));
        add({.position = value_, .frame = static_cast<std::uint64_t>(value_)});
    }

    void rest(bool plugged_in = true) {
        const std::size_t begin = run.trial.size();
        for (int count = 0; count < 300; ++count) {
            if (plugged_in)
                read(place_);
            else
                add({.status = {Status::trailing_bit}, .frame = bit_range(0, 25)});
        }
        run.rests.push_back({begin, run.trial.size()});
    }

    /// In one to three seconds, with a tremor that goes backwards at times.
    void move(double counts) {
        const auto samples = static_cast<int>(1000 + random_() % 2000);
        for (int index = 0; index < samples; ++index) {
            const double phase = std::numbers::pi * index / samples;
            read(place_ + counts * (1 - std::cos(phase)) / 2 +
                 500 * std::sin(phase) * std::sin(index / 20.0));
        }
        place_ += counts;
    }

    void go_out_and_back(double counts) {
        rest();
        move(counts);
        rest();
        move(-counts);
        rest();
    }

    Subject subject{.name = "slide", .unit = {"mm", 3}, .distance = 100'000, .tolerance = 100};
    commission::Run run;

private:
    Axis axis_;
    std::mt19937 random_;
    std::normal_distribution<> normal_;
    double noise_;
    std::size_t update_ms_;
    double place_ = 1'234'567;
    std::int64_t value_ = 0;
};

TEST(Verify, PassesANoisySensorThatIsMovedByHandAndFailsOneThatIsTwoPerMilleOff) {
    for (unsigned seed = 0; seed < 4; ++seed) {
        SCOPED_TRACE(seed);
        const int update_ms = seed % 3 == 0 ? 5 : 1;
        Bench good(seed, seed % 4, update_ms);
        good.go_out_and_back(100'000);
        const Verdict distance = judge_distance(good.subject, good.run);
        EXPECT_EQ(distance.result, Verdict::Result::passed) << distance.detail;
        const std::string update = judge_update_time(good.subject, good.run).detail;
        EXPECT_TRUE(update.ends_with(update_ms == 5 ? "every 5 ms" : "within 1 ms")) << update;

        Bench off(seed, seed % 4, update_ms);
        off.go_out_and_back(100'200);
        EXPECT_EQ(judge_distance(off.subject, off.run).cause, "wrong-scale");
    }
}

TEST(Verify, HoldsNoiseAgainstTheToleranceOrTheAxissKey) {
    Bench bench(1, 3);
    bench.rest();
    EXPECT_EQ(judge_rest(bench.subject, {}, bench.run).result, Verdict::Result::passed);
    bench.subject.tolerance = 5;
    EXPECT_EQ(judge_rest(bench.subject, {}, bench.run).cause, "not-at-rest");
    bench.subject.tolerance.reset();
    EXPECT_EQ(judge_rest(bench.subject, {}, bench.run).result, Verdict::Result::not_done);
    bench.subject.noise = 30;
    EXPECT_EQ(judge_rest(bench.subject, {}, bench.run).result, Verdict::Result::passed);
}

TEST(Verify, FailsAnEncoderThatSendsZerosAsItsPowerReturns) {
    for (const int zeros : {0, 200}) {
        Bench bench(1, 2);
        bench.rest();
        bench.rest(false);
        for (int count = 0; count < zeros; ++count)
            bench.add({.position = 0});
        bench.rest();
        EXPECT_EQ(judge_cable(bench.subject, bench.run).cause, zeros == 0 ? "" : "wrong-position");
    }
}

TEST(Verify, PassesStrayFramesOfAPlugThatTheAxisDoesNotBelieve) {
    Bench bench(1, 0);
    bench.subject.settings.modulus = 1 << 25;
    bench.rest();
    bench.rest(false);
    // With the way back to the true reading, they go once round.
    for (const std::int64_t stray : {12'000'000, 23'000'000})
        bench.add({.position = stray});
    bench.rest();
    const Verdict verdict = judge_cable(bench.subject, bench.run);
    EXPECT_EQ(verdict.result, Verdict::Result::passed) << verdict.detail;
}

TEST(Verify, JudgesWhatTheAxisAndTheLineGiveAfterAPulledCable) {
    Bench bench(1, 0);
    bench.rest();
    bench.rest(false);
    bench.rest();
    commission::Run a_turn_off = bench.run;
    a_turn_off.answers.back().position = 1'234'567 + (1 << 25);
    EXPECT_EQ(judge_cable(bench.subject, a_turn_off).cause, "wrong-position");

    commission::Run loose = bench.run;
    for (std::size_t index = 650; index < 900; index += 2)
        loose.trial.samples[index] = {.status = {Status::start_bit}};
    EXPECT_EQ(judge_cable(bench.subject, loose).cause, "no-recovery");

    commission::Run silent = bench.run;
    std::ranges::fill(silent.answers, Answer{.problem = Axis::Problem::no_preset});
    EXPECT_EQ(judge_cable(bench.subject, silent).result, Verdict::Result::not_done);
}

} // namespace
} // namespace ssimod::commission
