// SPDX-License-Identifier: MIT
// One shard of the soak under Linux's own SPI drivers. `run` starts the shards and adds them up.
#include "controllers/soak/outputs.hpp"

namespace {

using namespace ssimod;
using namespace ssimod::guest;

/// The errors that no setting of the encoder or the daemon can cause.
void falsify(Record& record, const std::string& plant) {
    if (plant == "late-stamps") {
        for (Scan& scan : record.scans)
            scan.timestamp += 30'000;
    } else if (plant == "slow-bus") {
        for (std::size_t index = record.bus.size() - 1; index >= 5; --index)
            record.bus[index].position = record.bus[index - 5].position;
    } else if (plant == "chatter") {
        for (TrueEdge edge : std::exchange(record.edges, {})) {
            for (int copy = 0; copy < 3; ++copy, edge.level = !edge.level)
                record.edges.push_back(edge);
        }
    }
}

/// True if it passed.
bool live(unsigned seed, std::int64_t ticks, std::span<const test::Move> logs,
          const std::string& plant) {
    test::Dice dice(seed);
    Plan plan(seed, ticks, logs, dice);
    fmt::print("life {}: {}\n", seed, plan.text());
    // So that it meets the ticks alike, whatever ran before.
    std::this_thread::sleep_until(
        std::chrono::ceil<std::chrono::seconds>(std::chrono::steady_clock::now()));

    Record record;
    Findings findings(plan, record);
    try {
        record = Life(plan, dice, plant).run();
        falsify(record, plant);
        const PositionJudge positions(plan, record, findings);
        if (plan.block_ns == 0)
            const OutputJudge outputs(plan, record, positions, findings);
    } catch (const std::exception& error) {
        fmt::print("  broken: {}\n", error.what());
        findings.count("FAILED-broken");
    }

    bool passed = true;
    fmt::print("tally {} lives=1", plan.group());
    for (const auto& [name, count] : findings.counts) {
        fmt::print(" {}={}", name, count);
        passed &= !name.starts_with("FAILED-");
    }
    fmt::print("\n");
    std::fflush(stdout);
    return passed;
}

} // namespace

int main(int count, char** arguments) try {
    if (count < 5)
        throw std::invalid_argument("give FIRST_SEED LIVES TICKS PLANT|none [LOG...]");
    const std::vector<std::string> words(arguments + 1, arguments + count);
    std::vector<test::Move> logs;
    for (const std::string& file : std::span(words).subspan(4))
        logs.push_back(logged_move(file));

    bool passed = true;
    const auto first = static_cast<unsigned>(std::stoul(words[0]));
    for (unsigned seed = first; seed < first + std::stoul(words[1]); ++seed)
        passed &= live(seed, std::stoll(words[2]), logs, words[3]);
    return passed ? 0 : 1;
} catch (const std::exception& error) {
    std::fprintf(stderr, "controllers-soak: %s\n", error.what());
    return 2;
}
