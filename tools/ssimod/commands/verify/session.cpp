// SPDX-License-Identifier: MIT
#include "commands/verify/session.hpp"

#include <ssimod/error.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace ssimod::cli::verify {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_samples = 1'000'000;
constexpr Duration between_looks = 50ms;

} // namespace

Session::Session(const AxisDefinition& axis, Keyboard& keyboard)
    : keyboard_(keyboard), source_(axis.source, {.latency = 10ms}),
      follower_(axis, source_.settings(), {.use = AxisState::Use::read}),
      run_{.trial = {source_.settings()}} {}

void Session::follow(Duration duration) {
    const Time end = Time::clock::now() + duration;
    for (Time now = Time::clock::now(); now < end; now = Time::clock::now()) {
        const ReadResult result = source_.read(end - now);
        if (result.outcome == ReadResult::Outcome::timeout)
            continue;
        if (!result)
            throw Error(Error::Kind::io, source_.failure());
        if (run_.trial.size() == most_samples)
            throw Abandoned{fmt::format("it took more than {} samples", most_samples)};
        const Followed followed = follower_.update(result.sample);
        run_.trial.samples.push_back(result.sample);
        // The bad frames before it are judged themselves.
        const auto problem = followed.unconfirmed() ? Axis::Problem::starting : followed.problem;
        run_.answers.push_back(
            {followed.position, followed.velocity, followed.latch_position, problem});
    }
}

void Session::rest(Duration duration) {
    const Duration period = Duration(1s) / run_.trial.settings.sampling_frequency;
    // What is still under way was taken before the user answered.
    follow(between_looks);
    const std::size_t begin = run_.trial.size();
    follow(std::max(duration, 8 * period));
    run_.rests.push_back({begin, run_.trial.size()});
    keyboard_.stop_if_interrupted();
}

void Session::have_done(std::string_view task) {
    keyboard_.ask(fmt::format("{}, then press Enter", task));
    while (!keyboard_.answer({}))
        follow(between_looks);
}

void Session::await_good_frame(Duration timeout) {
    const Time end = Time::clock::now() + timeout;
    while (Time::clock::now() < end &&
           (run_.trial.samples.empty() || !run_.trial.samples.back().position)) {
        keyboard_.stop_if_interrupted();
        follow(between_looks);
    }
}

} // namespace ssimod::cli::verify
