// SPDX-License-Identifier: MIT
// Streams from our driver over Linux's own SPI drivers. Documentation/internals/controllers.md has
// the suites.
#include "controllers/trial.hpp"

#include <sys/mman.h>

#include <random>
#include <ranges>
#include <span>

namespace {

using namespace ssimod::guest;

/// A trial, and the share of its ticks that must have a good frame.
struct Case {
    Trial trial;
    double least_good_percent = 0;
};

constexpr std::array ways{"clock_on=sclk", "clock_on=mosi", "clock_on=mosi watermark=64"};

/// PL022 runs at spi-max-frequency, so a board gives the rate that it wants there.
Trial on(const Trial& base, const std::string& controller) {
    const int sclk_hz = base.number("clock_frequency") * (base.on_mosi() ? 8 : 1);
    return base.with(
        fmt::format("controller={} max_hz={}", controller, controller == "pl022" ? sclk_hz : 0));
}

std::vector<Case> jitter(const Trial& base) {
    std::vector<Case> cases;
    for (const char* controller : controller_models) {
        for (const char* way : ways) {
            for (const char* format : {"format=ssi", "format=no-lead", "format=biss-c"}) {
                const Trial trial = base.with("jitter_ns=12000").with(way).with(format);
                cases.push_back({on(trial, controller), trial.on_mosi() ? 95.0 : 99.0});
            }
        }
    }
    return cases;
}

/// What the drivers of real controllers are known to do to a reader of SSI.
std::vector<Case> hazards(const Trial& base) {
    const std::string aimed = " aim_one_in=2 hold_min_ns=45000";
    const std::vector<std::pair<std::string, double>> all{
        // The CPU fills a FIFO that already runs.
        {"controller=bcm2835" + aimed, 50},
        {"controller=bcm2835 format=no-lead" + aimed, 50},
        {"controller=bcm2835 hold_every_ns=300000 hold_min_ns=60000", 50},
        {"controller=bcm2835 clock_on=mosi dma=0" + aimed, 50},
        {"controller=lpspi dma=0 bits=40" + aimed, 50},
        {"controller=mcspi bits=40" + aimed, 50},
        // It starts to send before the DMA that receives is ready.
        {"controller=bcm2835 clock_on=mosi watermark=64" + aimed, 50},
        // It offers words of one bit, as only a bit-banged one used to.
        {"controller=imx latency_ns=14000", 99},
        // With DMA it has no interrupt, and words of three bytes wait for that.
        {"controller=lpspi bits=18", 99},
        // A clock that is faster than the one asked for.
        {"controller=bcm2835 clock_on=mosi watermark=64 clock_percent=160", 95},
        {"controller=bcm2835 clock_on=mosi watermark=64 clock_percent=400", 95},
        {"controller=pl022 clock_on=mosi watermark=64", 95},
        {"controller=pl022", 99},
        // A Raspberry Pi 5's registers are behind PCI Express.
        {"controller=dw read_ns=1600", 99},
        // Without DMA the CPU then cannot keep the FIFO fed, and a long cable loses bits.
        {"controller=dw read_ns=1600 clock_on=mosi watermark=64 dma=0 format=biss-c bits=18 "
         "cable_delay_ns=3000 jitter_ns=3000 rate=4000",
         50},
        {"controller=dw read_ns=1600 clock_on=mosi", 95},
        {"controller=dw read_ns=1600 clock_on=mosi watermark=64", 95},
        // Without DMA, the time to read those out passes for a slower clock.
        {"controller=bcm2835 read_ns=1600 clock_on=mosi dma=0 monoflop_us=30 jitter_ns=3000", 50},
        // A pause loses BiSS-C's start bit, and this position then passes the CRC when shifted.
        {"controller=bcm2835 clock_on=mosi format=biss-c bits=18 cable_delay_ns=3000 "
         "jitter_ns=3000 position=76041 velocity=0 aim_one_in=1 hold_min_ns=28000 "
         "hold_max_ns=40000 ticks=1000",
         50},
        // MOSI rests high while the FIFO is dry, which between two frames is a pulse.
        {"controller=dw clock_on=mosi watermark=64 dma=0 format=no-lead velocity=3000 "
         "bits=32 clock_frequency=1000000 rate=8000 hold_every_ns=1000000 hold_min_ns=10000 "
         "hold_max_ns=60000 ticks=1000",
         50},
        // Restarts in each frame and tail leave nothing but the position's leading zeros.
        {"controller=lpspi clock_on=mosi dma=0 read_ns=1600 format=no-lead velocity=3000 "
         "monoflop_us=16 latency_ns=1000 clock_frequency=250000 rate=1000 ticks=50",
         0},
        // A first bit that changes between trials, or lies in a gap that a fast clock hides.
        {"controller=imx clock_on=mosi format=no-lead bits=18 clock_frequency=1000000 "
         "clock_percent=62 cable_delay_ns=1300 monoflop_us=16 read_ns=400 write_ns=200 "
         "latency_ns=1000 aim_one_in=3 hold_min_ns=1000 hold_max_ns=150000 ticks=200 seed=6",
         0},
        {"controller=imx clock_on=mosi format=no-lead clock_percent=160 cable_delay_ns=3000 "
         "monoflop_us=30 read_ns=1600 dma_setup_ns=15000 jitter_ns=12000 ticks=200",
         0},
        // It does not report its DMA, and its gaps are no sign of a starved FIFO.
        {"controller=pl022 clock_on=mosi max_hz=4000000 cable_delay_ns=1300 ticks=100", 95},
        // The pause is only just as long as measured, so the encoder stays busy and sends zeros.
        {"controller=dw clock_on=mosi format=no-lead bits=40 clock_frequency=1000000 "
         "clock_percent=160 cable_delay_ns=1300 monoflop_us=30 jitter_ns=3000 ticks=100 seed=2",
         0},
        // The first fall comes in a gap, and so it does when its pulse is stretched.
        {"controller=imx clock_on=mosi cable_delay_ns=1300 velocity=3000 ticks=100", 95},
        // A short that comes and goes hides a restart's start bit, or the first one in a gap.
        {"controller=bcm2835 fault=stuck-low fault_one_in=3 ticks=500" + aimed, 25},
        {"controller=imx clock_on=mosi watermark=64 rate=4000 cable_delay_ns=1300 "
         "clock_percent=160 latency_ns=1000 fault=stuck-low fault_one_in=3 ticks=300",
         0},
        // It polls for a frame, but sleeps for one with a tail, which then takes two ticks.
        {"controller=bcm2835 bits=13 clock_frequency=1000000 rate=20000 jitter_ns=12000 "
         "position=5000 velocity=0 seed=583855 ticks=1000",
         90},
    };
    std::vector<Case> cases;
    cases.reserve(all.size());
    for (const auto& [words, least_good_percent] : all)
        cases.push_back({base.with(words), least_good_percent});
    return cases;
}

/// Each controller and way in turn, on a board and with an encoder drawn at random.
std::vector<Case> interrupts(const Trial& base, int count) {
    std::mt19937 random(static_cast<unsigned>(base.number("seed")));
    const auto draw = [&](std::initializer_list<const char*> choices) {
        return std::string(std::data(choices)[random() % choices.size()]) + " ";
    };
    std::vector<Case> cases;
    for (std::size_t index = 0; std::ssize(cases) < count; ++index) {
        Trial trial = base.with(ways.at(index / controller_models.size() % ways.size()));
        std::string words = fmt::format("seed={} ", random() % 1'000'000);
        words += draw({"", "", "format=no-lead", "format=biss-c", "format=ring"});
        words += draw({"", "", "bits=13", "bits=18", "bits=32", "bits=40"});
        words += draw({"", "", "", "velocity=3000", "velocity=3000 position=-1500"});
        words += draw({"", "monoflop_us=16", "monoflop_us=30"});
        words += draw({"", "", "clock_frequency=250000 rate=1000", "clock_frequency=1000000"});
        words += draw({"", "", "", "", "", "clock_percent=62", "clock_percent=160",
                       "later_percent=40", "clock_percent=62 later_percent=100"});
        words += draw({"", "", "dma=0", "dma_setup_ns=15000"});
        words += draw({"", "", "", "read_ns=400 write_ns=200", "read_ns=1600"});
        words += draw({"latency_ns=1000", "jitter_ns=3000", "jitter_ns=12000"});
        words += draw({"aim_one_in=3", "aim_one_in=20", "hold_every_ns=500000",
                       "aim_one_in=10 hold_every_ns=3000000"});
        words += draw({"hold_min_ns=1000 hold_max_ns=30000", "hold_min_ns=10000 hold_max_ns=60000",
                       "hold_min_ns=1000 hold_max_ns=150000"});
        words += trial.on_mosi() ? draw({"", "cable_delay_ns=200", "cable_delay_ns=200",
                                         "cable_delay_ns=1300", "cable_delay_ns=3000"})
                                 : draw({"", "cable_delay_ns=200"});
        trial = trial.with(words);
        const bool in_blocks = trial.number("watermark") > 1;
        if (in_blocks)
            trial = trial.with(fmt::format("rate={}", trial.number("clock_frequency") / 125));
        // These take the fewest register accesses, which are most of the host's work.
        if (!trial.on_mosi() || (in_blocks && trial.number("dma") != 0))
            trial = trial.with(fmt::format("ticks={}", 4 * trial.number("ticks")));
        cases.push_back({on(trial, controller_models.at(index % controller_models.size()))});
    }
    return cases;
}

std::string describe(const Verdict& verdict) {
    std::string text = fmt::format(
        "{} ticks, {} frames: {:.1f} % good, {} marked ({:#x}), {} wrong, {} on a long cable, {} "
        "mistimed, "
        "{} in doubt, {} holds",
        verdict.ticks, verdict.good + verdict.marked + verdict.wrong + verdict.long_cable,
        percent(verdict.good, verdict.ticks), verdict.marked, verdict.faults, verdict.wrong,
        verdict.long_cable, verdict.mistimed, verdict.doubted, verdict.holds);
    if (const auto& early = verdict.early_ns; !early.empty()) {
        const auto us = [&](std::size_t index) { return static_cast<double>(early[index]) / 1e3; };
        text += fmt::format("; early by {:.1f}/{:.1f}/{:.1f} µs", us(0), us(early.size() / 2),
                            us(early.size() - 1));
    }
    if (verdict.measured_hz != 0)
        text += fmt::format("; {} kHz", verdict.measured_hz / 1000);
    if (verdict.called_fast != 0)
        text += "; the log says too fast";
    if (const auto& scan = verdict.first_wrong)
        text += fmt::format("; scan {} has {:#x}", scan->sequence, scan->position);
    for (const auto& [sequence, early_ns] : verdict.mistimed_scans | std::views::take(3)) {
        text += fmt::format("; scan {} is {} ns early, with a set-up of {}", sequence, early_ns,
                            verdict.set_up_ns);
    }
    return text;
}

void add(Verdict& sum, const Verdict& verdict) {
    for (const auto count :
         {&Verdict::ticks, &Verdict::good, &Verdict::marked, &Verdict::wrong, &Verdict::long_cable,
          &Verdict::doubted, &Verdict::mistimed, &Verdict::holds})
        sum.*count += verdict.*count;
    sum.faults |= verdict.faults;
}

/// Returns how many failed.
int run_all(const std::vector<Case>& cases) {
    std::map<std::string, Verdict> sums;
    int failed = 0;
    int starved = 0;
    for (const auto& [trial, least_good_percent] : cases) {
        std::string outcome;
        bool passed = false;
        try {
            const Verdict verdict = trial.run();
            // Gaps between words can hide a fast clock, so random boards need not be named.
            const bool log_is_true = verdict.called_fast != 0
                                         ? trial.too_fast()
                                         : !trial.too_fast() || least_good_percent == 0;
            passed = verdict.wrong == 0 && verdict.mistimed == 0 && log_is_true &&
                     percent(verdict.good, verdict.ticks) >= least_good_percent;
            starved += 2 * verdict.good < verdict.ticks ? 1 : 0;
            outcome = describe(verdict);
            add(sums[trial.text("controller") + " " + trial.text("clock_on")], verdict);
            add(sums["total"], verdict);
        } catch (const std::system_error& error) {
            outcome = error.what();
        }
        failed += passed ? 0 : 1;
        fmt::print("{} {}\n       {}\n", passed ? "ok    " : "FAILED", trial.words(), outcome);
        std::fflush(stdout);
    }
    for (const auto& [name, sum] : sums)
        fmt::print("{:<13} {}\n", name, describe(sum));
    fmt::print("{} of {} trials failed; {} had good frames on under half of their ticks\n", failed,
               cases.size(), starved);
    return failed;
}

} // namespace

int main(int count, char** arguments) try {
    // Virtual time races ahead while the guest waits for a page from the host.
    if (::mlockall(MCL_CURRENT) != 0)
        throw std::system_error(errno, std::generic_category(), "mlockall");

    Trial base;
    std::vector<Case> cases;
    std::vector<std::string> wanted;
    for (const std::string word : std::span(arguments + 1, arguments + count)) {
        std::vector<Case> more;
        if (word == "one")
            more = {{base}};
        else if (word == "jitter")
            more = jitter(base);
        else if (word == "hazards")
            more = hazards(base);
        else if (word.starts_with("interrupts:"))
            more = interrupts(base, std::stoi(word.substr(word.find(':') + 1)));
        else if (word.starts_with("only:"))
            wanted.push_back(word.substr(word.find(':') + 1));
        else
            base = base.with(word);
        cases.insert(cases.end(), more.begin(), more.end());
    }
    for (const std::string& part : wanted)
        std::erase_if(cases, [&](const Case& each) {
            return each.trial.words().find(part) == std::string::npos;
        });
    if (cases.empty())
        throw std::invalid_argument("no trial; give [KEY=VALUE...] one|jitter|hazards|interrupts:N "
                                    "[only:TEXT...]");
    if (Trial().with("fault=bit-flip ticks=20").run().wrong == 0)
        throw std::logic_error("the judge does not see a flipped bit");
    return run_all(cases) == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::fprintf(stderr, "controllers-campaign: %s\n", error.what());
    return 2;
}
