// SPDX-License-Identifier: MIT
// An axis that owns a simulated encoder's outputs, for the tests and the benchmark.
#pragma once

#include "guest/driver/scans.hpp"

#include <ssimod/named_axis.hpp>

#include <algorithm>
#include <csignal>
#include <functional>

#include <sched.h>
#include <sys/wait.h>

namespace ssimod::guest {

using namespace std::chrono_literals;
using Keys = decltype(AxisDefinition::keys);

struct TrueEdge {
    std::int64_t time_ns = 0;
    unsigned line = 0;
    bool level = false;
    std::int64_t position = 0;
};

/// Those that the simulator has recorded since the last call.
inline std::vector<TrueEdge> take_edges(const SimulatedEncoder& encoder) {
    std::vector<TrueEdge> edges;
    for (std::string page; !(page = encoder.get("output_edges")).empty();) {
        std::istringstream text(page);
        for (TrueEdge edge; text >> edge.time_ns >> edge.line >> edge.level >> edge.position;)
            edges.push_back(edge);
    }
    if (encoder.number("output_edges_lost") != 0)
        throw std::runtime_error("the simulator has lost edges");
    return edges;
}

inline NamedAxis own(const SimulatedEncoder& encoder, Keys keys) {
    keys.emplace("unit", "counts");
    return NamedAxis(
        {"line", encoder.source(), std::move(keys)},
        {.source = {.latency = 0s}, .state = {AxisState::Use::ignore}, .drive_outputs = true});
}

inline void run_for(NamedAxis& axis, Duration span) {
    for (const std::int64_t end = now_ns() + span.count(); now_ns() < end;)
        if (!axis.read())
            return;
}

/// A process that is killed when this goes.
class Child final {
public:
    explicit Child(const std::function<void()>& body) : pid_(::fork()) {
        if (pid_ != 0)
            return;
        body();
        ::_exit(0);
    }
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;
    ~Child() {
        signal(SIGKILL);
        ::waitpid(pid_, nullptr, 0);
    }

    void signal(int number) const { ::kill(pid_, number); }

private:
    pid_t pid_;
};

/// While it lives, two ordinary processes never sleep, and this one has the priority of ssimodd.
class BusyCpu final {
public:
    BusyCpu() { schedule(SCHED_FIFO, 40); }
    BusyCpu(const BusyCpu&) = delete;
    BusyCpu& operator=(const BusyCpu&) = delete;
    ~BusyCpu() { schedule(SCHED_OTHER, 0); }

private:
    static void schedule(int policy, int priority) {
        const sched_param parameters{priority};
        if (::sched_setscheduler(0, policy, &parameters) != 0)
            std::abort();
    }

    Child computing_{[] {
        for (volatile unsigned spin = 0;;)
            spin = spin + 1;
    }};
    Child calling_{[] {
        for (;;)
            ::close(::open("/proc/self/stat", O_RDONLY));
    }};
};

struct Accuracy {
    std::size_t edges = 0;
    std::size_t expected = 0;
    double worst = 0; ///< in counts
    std::uint32_t timeouts = 0;
};

/// Eight cams, each on its own line, from `first` on at every `pitch`, and half of that long.
struct EightCams {
    std::int64_t first;
    std::int64_t pitch;

    [[nodiscard]] std::int64_t end(unsigned cam, bool upper) const {
        return first + cam * pitch + (upper ? pitch / 2 : 0);
    }
    [[nodiscard]] Keys keys(Duration lead = {}) const {
        Keys keys;
        for (unsigned cam = 0; cam < 8; ++cam) {
            const std::string table = "cam." + std::to_string(cam) + '.';
            keys.insert({{table + "name", std::to_string(cam)},
                         {table + "on", std::to_string(end(cam, false))},
                         {table + "off", std::to_string(end(cam, true))},
                         {table + "lead", std::to_string(lead.count()) + "ns"},
                         {table + "output", std::to_string(cam)}});
        }
        return keys;
    }
};

/// At about 100,000 counts/s. A trigger train on a ninth line comes 6 µs later in each sampling
/// period, and so meets every part of a frame.
inline Accuracy at_steady_speed(const char* bus, Duration lead) {
    const SimulatedEncoder encoder("line", {{"bus", bus}, {"outputs", 9}});
    const EightCams cams{15'000, 1'777};
    Keys keys = cams.keys(lead);
    keys.insert({{"trigger.start", "10000"},
                 {"trigger.step", "101"},
                 {"trigger.count", "170"},
                 {"trigger.lead", std::to_string(lead.count()) + "ns"},
                 {"trigger.output", "8"}});
    NamedAxis axis = own(encoder, keys);
    run_for(axis, 20ms);
    encoder.set({{"velocity", 100'370}});
    run_for(axis, 300ms);
    Accuracy result{.expected = 16 + 170, .timeouts = axis.cams().timeouts};
    const TrueMotion truth = encoder.motion();
    std::int64_t triggers = 0;
    for (const TrueEdge& edge : take_edges(encoder)) {
        if (edge.line == 8 && !edge.level)
            continue;
        const std::int64_t wanted =
            edge.line == 8 ? 10'000 + 101 * triggers++ : cams.end(edge.line, !edge.level);
        const long double error = truth.at(edge.time_ns + lead.count()) - wanted;
        result.worst = std::max(result.worst, static_cast<double>(std::abs(error)));
        ++result.edges;
    }
    return result;
}

/// The velocity benchmark's move, 30,000 counts in 0.3 s with least jerk, there and back.
inline Accuracy on_s_curve(const char* bus) {
    const SimulatedEncoder encoder("line", {{"bus", bus}, {"outputs", 8}});
    const EightCams cams{150, 3'955};
    NamedAxis axis = own(encoder, cams.keys());
    run_for(axis, 20ms);
    Accuracy result{.expected = 32};
    for (const int way : {1, -1}) {
        encoder.set("move", std::to_string(way * 30'000) + " 300000000");
        const std::int64_t start_ns = std::stoll(encoder.get("move"));
        run_for(axis, 320ms);
        result.timeouts = axis.cams().timeouts;
        for (const TrueEdge& edge : take_edges(encoder)) {
            const double x = static_cast<double>(edge.time_ns - start_ns) / 3e8;
            const double moved = 30'000 * x * x * x * (10 - 15 * x + 6 * x * x);
            const double wanted = static_cast<double>(cams.end(edge.line, edge.level != (way > 0)));
            result.worst =
                std::max(result.worst, std::abs((way > 0 ? moved : 30'000 - moved) - wanted));
            ++result.edges;
        }
    }
    return result;
}

} // namespace ssimod::guest
