// SPDX-License-Identifier: MIT
// The driver beside a real-time spidev loop, both over Linux's own SPI drivers. It runs in a guest
// with virtual time, where a nanosecond is one instruction.
#include "bench/guest_cpu.hpp"
#include "bench/spidev_loop.hpp"
#include "controllers/judge.hpp"

#include <fmt/format.h>
#include <sys/mman.h>

#include <deque>
#include <ranges>
#include <thread>

namespace {

using namespace ssimod::guest;

struct Model {
    const char* name;
    int cycles_on_sclk; // of a frame, with its padding and gaps
    int byte_ns;        // on MOSI, at the divider nearest to 8 MHz
};

struct Interrupts {
    const char* name;
    int latency_ns;
    int jitter_ns;
};

constexpr Model bcm2835{"bcm2835", 35, 1024};
constexpr Model dw{"dw", 27, 1040};
constexpr Interrupts quiet{"quiet", 1000, 1000};
constexpr Interrupts busy{"busy", 5000, 12'000};
constexpr int block = 256;

struct Board {
    Model model = bcm2835;
    Interrupts interrupts = quiet;
    bool on_mosi = false;

    [[nodiscard]] std::string name() const {
        return fmt::format("{}, {}, {}", on_mosi ? "MOSI" : "SCLK", model.name, interrupts.name);
    }

    [[nodiscard]] double wire_hz() const {
        const int frame_ns = on_mosi ? clocks_on_mosi * model.byte_ns : model.cycles_on_sclk * 1000;
        return 1e9 / (frame_ns + monoflop_ns);
    }
};

std::vector<Board> boards() {
    std::vector<Board> all;
    for (const bool on_mosi : {false, true}) {
        for (const Model& model : {bcm2835, dw}) {
            for (const Interrupts& interrupts : {quiet, busy})
                all.push_back({model, interrupts, on_mosi});
        }
    }
    return all;
}

/// An encoder on a controller of its own.
struct Axis {
    explicit Axis(const Board& board, Attributes format = {})
        : controller(board.model.name, true, 1,
                     {{"latency_ns", board.interrupts.latency_ns},
                      {"jitter_ns", board.interrupts.jitter_ns},
                      {"read_ns", 100},
                      {"write_ns", 30},
                      {"dma_setup_ns", 2000}}),
          encoder(fmt::format("axis{}", controller.spi_bus), wired(board, std::move(format))) {
        encoder.driver.set("stall_limit_us", 15);
    }

    [[nodiscard]] Attributes wired(const Board& board, Attributes format) const {
        format.insert(format.end(), {{"bus", board.on_mosi ? "spi-mosi" : "spi"},
                                     {"spi_bus", controller.spi_bus},
                                     {"velocity", 987'654'321}});
        return format;
    }

    Controller controller;
    SimulatedEncoder encoder;
};

void fill(const Stream& stream, std::span<Scan> scans) {
    if (stream.read_into(scans) != scans.size())
        throw std::runtime_error("a stream stopped");
}

/// The ticks between the first scan and the last that have no good frame.
std::int64_t lost_in(const std::vector<Scan>& scans) {
    return scans.back().sequence - scans.front().sequence + 1 -
           std::ranges::count(scans, 0U, &Scan::faults);
}

/// Whether 99 % of ticks have a good frame, once the stream has settled.
bool keeps_up(const Axis& axis, int hz) {
    const Stream stream(axis.encoder, {.frequency = hz, .watermark = block});
    std::vector<Scan> scans(block);
    fill(stream, scans);
    scans.resize(std::size_t{8} * block);
    fill(stream, scans);
    return lost_in(scans) * 100 <= std::ssize(scans);
}

void run_loop(const SpidevLoop& loop, const Board& board, std::span<Scan> readings, int hz) {
    if (board.on_mosi)
        loop.run_blocks(readings, hz, board.model.byte_ns);
    else
        loop.run(readings, hz);
}

void highest_rate() {
    for (const Board& board : boards()) {
        const Axis axis(board);
        const auto hz = [&](int percent) {
            return static_cast<int>(board.wire_hz() * percent / 100);
        };
        const int percent = *std::ranges::partition_point(std::views::iota(1, 101), [&](int each) {
            return keeps_up(axis, hz(each));
        }) - 1;
        std::vector<Scan> readings(std::size_t{2} * block);
        run_loop(SpidevLoop(axis.encoder), board, readings, 1'000'000);
        const double loop_hz =
            1e9 * static_cast<double>(readings.size() - 1) /
            static_cast<double>(readings.back().timestamp - readings[0].timestamp);
        fmt::print("{}: highest rate with 99 % good {} Hz, {} % of the wire's {:.0f} Hz; "
                   "spidev loop, running free, {:.0f} Hz\n",
                   board.name(), hz(percent), percent, board.wire_hz(), loop_hz);
    }
}

/// Prints the CPU time that `read` takes for each scan, and how good those are. Returns the former.
template <typename Read>
double report(const char* what, const Axis& axis, std::size_t samples, const Read& read) {
    std::vector<Scan> scans(samples);
    const double cpu_us = cpu_us_each(samples, [&] { read(scans); });
    const std::int64_t ticks =
        std::max<std::int64_t>(scans.back().sequence - scans[0].sequence + 1, std::ssize(scans));
    Verdict verdict = judge(scans, axis.controller.events(), ticks, false);
    std::vector<std::int64_t>& errors = verdict.early_ns;
    std::ranges::sort(errors, {}, [](std::int64_t ns) { return std::abs(ns); });
    const double p99_ns = errors.empty() ? NAN : std::fabs(errors[errors.size() * 99 / 100]);
    fmt::print("  {:<12} {:6.2f} µs of CPU a sample; stamps within {:.1f} µs (p99), {:.1f} % in "
               "doubt; {:.1f} % good, {} wrong\n",
               what, cpu_us, p99_ns / 1e3, percent(verdict.doubted, ticks),
               percent(verdict.good, ticks), verdict.wrong);
    return cpu_us;
}

void cpu_and_timestamps() {
    constexpr int single_hz = 5000;
    constexpr std::size_t samples = std::size_t{8} * block;
    for (const Board& board : boards()) {
        const int hz = board.on_mosi ? 10'000 : single_hz;
        const std::size_t many = board.on_mosi ? 3 * samples : samples;
        const Axis axis(board);
        const auto driver = [&](const char* what, std::size_t count, Stream::Options options) {
            const Stream stream(axis.encoder, options);
            (void)stream.read(block);
            return report(what, axis, count, [&](std::span<Scan> scans) { fill(stream, scans); });
        };
        fmt::print("{}, at {} Hz; one by one at {} Hz\n", board.name(), hz, single_hz);
        const double ours = driver("in blocks", many, {.frequency = hz, .watermark = block});
        driver("one by one", samples, {.frequency = single_hz});
        const SpidevLoop loop(axis.encoder);
        const double theirs = report("spidev loop", axis, many, [&](std::span<Scan> scans) {
            run_loop(loop, board, scans, hz);
        });
        fmt::print("  in blocks, {:.2f} times the loop's CPU\n", ours / theirs);
    }
    fmt::print("CPU for one sleep and wake-up: {:.2f} µs\n", cpu_us_each(samples, [] {
                   for (std::size_t sample = 0; sample < samples; ++sample)
                       std::this_thread::sleep_for(std::chrono::microseconds(50));
               }));
}

void line_delay() {
    constexpr int step_ns = 100;
    const Attributes biss_c{{"protocol", "biss-c"},
                            {"frame_bits", 33},
                            {"position_shift", 8},
                            {"crc_polynomial", 0x43}};
    for (const bool on_mosi : {false, true}) {
        for (const Attributes& format : {Attributes{}, biss_c}) {
            // On a controller that pauses between bytes, which is the harder case.
            const Board board{.on_mosi = on_mosi};
            const Axis axis(board, format);
            const auto reads_right = [&] {
                const auto scans =
                    Stream(axis.encoder, {.frequency = 4000, .watermark = 50}).read(100);
                return judge(scans, axis.controller.events(), 100, false).good == 100;
            };
            int delay_ns = 0;
            for (; delay_ns <= 8000 && reads_right(); delay_ns += step_ns)
                axis.encoder.set("cable_delay_ns", delay_ns + step_ns);
            fmt::print("{}: {} reads right at each line delay up to {} ns\n", board.name(),
                       format.empty() ? "SSI" : "BiSS-C", delay_ns - step_ns);
        }
    }
}

/// Counts from each stream's first scan on, so that a loss at the start shows too.
void stream_together(const Board& board, std::size_t count, int hz, std::size_t blocks) {
    std::deque<Axis> axes;
    while (axes.size() < count)
        axes.emplace_back(board);
    std::vector<std::vector<Scan>> scans(count, std::vector<Scan>(blocks * block));
    std::deque<Stream> streams;
    for (const Axis& axis : axes)
        streams.emplace_back(axis.encoder, Stream::Options{.frequency = hz, .watermark = block});
    const std::int64_t start_ns = now_ns();
    const double cpu_us = cpu_us_each(count * blocks * block, [&] {
        for (std::size_t done = 0; done < blocks * block; done += block) {
            for (std::size_t index = 0; index < count; ++index)
                fill(streams[index], std::span(scans[index]).subspan(done, block));
        }
    });
    const double share = cpu_us * 1e3 * static_cast<double>(count * blocks * block) /
                         static_cast<double>(now_ns() - start_ns);
    streams.clear();
    std::int64_t lost = 0;
    for (const std::vector<Scan>& each : scans)
        lost += each.front().sequence + lost_in(each);
    fmt::print("{}: {} encoders at {} Hz: {} lost beside {} scans, {:.2f} µs a sample, "
               "{:.0f} % of the CPU\n",
               board.name(), count, hz, lost, count * blocks * block, cpu_us, 100 * share);
}

void many_encoders() {
    stream_together({}, 4, 1000, 4);
    stream_together({}, 40, 1000, 4);
    stream_together({.on_mosi = true}, 4, 10'000, 40);
    // More than a CPU can take, of which the samplers must leave some.
    stream_together({}, 16, 5000, 2);
    stream_together({dw}, 16, 5000, 2);
}

} // namespace

int main(int count, char** arguments) try {
    // A page from the host would cost virtual time.
    if (::mlockall(MCL_CURRENT) != 0)
        throw std::system_error(errno, std::generic_category(), "mlockall");
    std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
    const std::vector<std::string_view> wanted(arguments + 1, arguments + count);
    for (const auto& [name, measure] :
         {std::pair{"rate", &highest_rate}, std::pair{"cpu", &cpu_and_timestamps},
          std::pair{"delay", &line_delay}, std::pair{"many", &many_encoders}}) {
        if (wanted.empty() || std::ranges::count(wanted, name) != 0)
            measure();
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "bench-driver: %s\n", error.what());
    return 1;
}
