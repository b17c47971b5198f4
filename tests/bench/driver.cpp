// SPDX-License-Identifier: MIT
// The driver beside a real-time spidev loop on the same simulated controller. It runs in a guest
// with virtual time, where a nanosecond is one instruction.
#include "bench/spidev_loop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <fstream>
#include <thread>

namespace {

using namespace ssimod::guest;

struct Wiring {
    const char* bus;
    int clocks;
    int target_percent; // of the wire's rate
    double target_cpu;  // as a share of the spidev loop's
    double target_stamp_us;
};

constexpr Wiring on_sclk{"spi", clocks_on_sclk, 90, 0.8, 2};
constexpr Wiring on_mosi{"spi-mosi", clocks_on_mosi, 97, 0.33, 0.5};

/// The number after `key` in a file of /proc.
std::int64_t proc_number(const char* path, std::string_view key) {
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
        if (line.find(key) != std::string::npos)
            return std::stoll(line.substr(line.find(':') + 1));
    }
    throw std::runtime_error(fmt::format("{} has no {}", path, key));
}

/// Everything but idling, so interrupts and kernel threads are counted too.
std::int64_t busy_ns() {
    return now_ns() - proc_number("/proc/timer_list", ".idle_sleeptime");
}

/// Encoders on a bus each.
class Bank final {
public:
    explicit Bank(int count, const Wiring& wiring = on_sclk) {
        for (int index = 0; index < count; ++index)
            encoders_.emplace_back(fmt::format("axis{}", index),
                                   Attributes{{"bus", wiring.bus}, {"velocity", 1000}});
    }

    /// Reads them all for a time, and returns how many scans were lost or bad.
    [[nodiscard]] std::int64_t stream(int hz, double seconds, int watermark = 256) const {
        const auto block = static_cast<std::size_t>(watermark);
        std::deque<Stream> streams;
        for (const SimulatedEncoder& encoder : encoders_)
            streams.emplace_back(encoder, Stream::Options{.frequency = hz, .watermark = watermark});
        std::int64_t lost = 0;
        std::vector<std::uint32_t> next(streams.size());
        for (int done = 0; done < hz * seconds; done += watermark) {
            for (std::size_t index = 0; index < streams.size(); ++index) {
                const auto scans = streams[index].read(block);
                if (scans.size() != block)
                    throw std::runtime_error("a stream stopped");
                for (const Scan& scan : scans) {
                    lost += scan.sequence - next[index] + (scan.faults() != 0 ? 1 : 0);
                    next[index] = scan.sequence + 1;
                }
            }
        }
        return lost;
    }

    /// The CPU time of `work` for each of its samples, with the simulator's own left out.
    template <typename Work>
    [[nodiscard]] double cpu_us_each(std::size_t samples, const Work& work) const {
        const std::int64_t played_before = played_ns();
        const std::int64_t before = busy_ns();
        work();
        const std::int64_t busy = busy_ns() - before;
        return static_cast<double>(busy - (played_ns() - played_before)) / 1e3 /
               static_cast<double>(samples);
    }

    [[nodiscard]] const SimulatedEncoder& first() const { return encoders_.front(); }

private:
    [[nodiscard]] std::int64_t played_ns() const {
        std::int64_t sum = 0;
        for (const SimulatedEncoder& encoder : encoders_)
            sum += encoder.number("play_ns");
        return sum;
    }

    std::deque<SimulatedEncoder> encoders_;
};

void highest_rate() {
    for (const Wiring& wiring : {on_sclk, on_mosi}) {
        const Bank bank(1, wiring);
        const double wire_hz = 1e6 / (wiring.clocks + monoflop_us);
        int percent = 100;
        const auto hz = [&] { return static_cast<int>(std::round(wire_hz * percent / 1000)) * 10; };
        while (percent > 1 && (bank.stream(hz(), 0.05) != 0 || bank.stream(hz(), 5) != 0))
            --percent;
        fmt::print("{}: highest rate with no loss for 5 s: {} Hz, {} % of the wire's {:.0f} Hz "
                   "(target {} %)\n",
                   wiring.bus, hz(), percent, wire_hz, wiring.target_percent);
    }
}

void four_encoders() {
    for (const auto& [wiring, seconds] : {std::pair{on_sclk, 5}, std::pair{on_mosi, 1}}) {
        fmt::print("{}: four encoders at {} Hz each for {} s: {} scans lost\n", wiring.bus,
                   usual_hz, seconds, Bank(4, wiring).stream(usual_hz, seconds));
    }
}

void cpu_per_sample() {
    constexpr std::size_t samples = 10'240;
    constexpr double seconds = static_cast<double>(samples) / usual_hz;
    double baseline = 0;
    for (const Wiring& wiring : {on_sclk, on_mosi}) {
        const Bank bank(1, wiring);
        const auto driver = [&](int watermark) {
            (void)bank.stream(usual_hz, 0.01, watermark);
            return bank.cpu_us_each(samples,
                                    [&] { (void)bank.stream(usual_hz, seconds, watermark); });
        };
        const double in_blocks = driver(256);
        const double one_by_one = driver(1);
        const SpidevLoop loop(bank.first());
        const bool blocks = wiring.bus == on_mosi.bus;
        const double looped = bank.cpu_us_each(
            samples, [&] { (void)(blocks ? loop.run_blocks(samples) : loop.run(samples)); });
        baseline = blocks ? baseline : looped;
        fmt::print("{}: CPU a sample, read in blocks of 256: {:.2f} µs, {:.2f} of the spidev loop "
                   "on SCLK (target {}); one by one {:.2f} µs, {:.2f}; spidev loop {:.2f} µs\n",
                   wiring.bus, in_blocks, in_blocks / baseline, wiring.target_cpu, one_by_one,
                   one_by_one / baseline, looped);
    }
    const auto just_sleep = [] {
        for (std::size_t sample = 0; sample < samples; ++sample)
            std::this_thread::sleep_for(std::chrono::microseconds(50));
    };
    fmt::print("CPU for one sleep and wake-up: {:.2f} µs\n",
               Bank(0).cpu_us_each(samples, just_sleep));
}

/// At a count a nanosecond, the position is the time of the simulator's first clock edge.
double stamp_error_p99_us(const std::vector<StampedPosition>& readings, const TrueMotion& truth) {
    std::vector<double> errors;
    errors.reserve(readings.size());
    for (const StampedPosition& reading : readings)
        errors.push_back(counts_off(reading.position, truth.at(reading.time_ns)) / 1e3);
    std::ranges::sort(errors);
    return errors.at(errors.size() * 99 / 100);
}

void timestamps() {
    constexpr std::size_t samples = 5120;
    const std::jthread load([](const std::stop_token& stop) {
        while (!stop.stop_requested())
            (void)proc_number("/proc/meminfo", "Slab");
    });
    for (const Wiring& wiring : {on_sclk, on_mosi}) {
        const SimulatedEncoder encoder("axis", {{"bus", wiring.bus}, {"velocity", 1'000'000'000}});
        const bool blocks = wiring.bus == on_mosi.bus;
        std::vector<StampedPosition> readings;
        for (const Scan& scan :
             Stream(encoder, {.frequency = usual_hz, .watermark = blocks ? 256 : 1})
                 .read(samples)) {
            if (scan.faults() == 0)
                readings.push_back({scan.timestamp, scan.position});
        }
        const double ours = stamp_error_p99_us(readings, encoder.motion());
        const SpidevLoop loop(encoder);
        const double baseline = stamp_error_p99_us(
            blocks ? loop.run_blocks(samples / 2) : loop.run(samples / 2), encoder.motion());
        fmt::print("{}: timestamp error under load, p99: {:.2f} µs (target {}), {} of {} marked; "
                   "spidev loop {:.2f} µs\n",
                   wiring.bus, ours, wiring.target_stamp_us, samples - readings.size(), samples,
                   baseline);
    }
}

bool reads_right(const SimulatedEncoder& encoder) {
    const auto scans = Stream(encoder, {.frequency = 5000, .watermark = 50}).read(100);
    const TrueMotion truth = encoder.motion();
    return std::ranges::all_of(scans, [&](const Scan& scan) {
        return scan.faults() == 0 && counts_off(scan.position, truth.at(scan.timestamp)) <= 100;
    });
}

void line_delay() {
    constexpr int step_ns = 100;
    const Attributes biss_c{{"protocol", "biss-c"},
                            {"frame_bits", 33},
                            {"position_shift", 8},
                            {"crc_polynomial", 0x43}};
    for (const Wiring& wiring : {on_sclk, on_mosi}) {
        for (Attributes attributes : {Attributes{}, biss_c}) {
            const char* protocol = attributes.empty() ? "SSI" : "BiSS-C";
            // On a controller that pauses between bytes, which is the harder case.
            attributes.insert(
                attributes.end(),
                {{"bus", wiring.bus}, {"spi_controller", "bcm2835"}, {"velocity", 7'654'321}});
            const SimulatedEncoder encoder("axis", attributes);
            int delay_ns = 0;
            for (; delay_ns <= 8000 && reads_right(encoder); delay_ns += step_ns)
                encoder.set("cable_delay_ns", delay_ns + step_ns);
            fmt::print("{}: {} reads right at each line delay up to {} ns\n", wiring.bus, protocol,
                       delay_ns - step_ns);
        }
    }
}

void many_encoders() {
    for (const int count : {4, 40}) {
        constexpr std::size_t samples = 1024;
        const std::int64_t free_before = proc_number("/proc/meminfo", "MemFree");
        const Bank bank(count);
        const std::int64_t used = free_before - proc_number("/proc/meminfo", "MemFree");
        std::int64_t lost = 0;
        const double cpu = bank.cpu_us_each(samples * static_cast<std::size_t>(count),
                                            [&] { lost = bank.stream(1000, samples / 1e3); });
        fmt::print("{} encoders at 1000 Hz: {:.2f} µs of CPU a sample, {} lost\n", count, cpu,
                   lost);
        // A few encoders fit in the memory that earlier ones left behind.
        if (count > 4)
            fmt::print("memory for each, with its simulator: {} kB\n", used / count);
    }
}

} // namespace

int main(int count, char** arguments) try {
    const std::vector<std::string_view> wanted(arguments + 1, arguments + count);
    for (const auto& [name, measure] :
         {std::pair{"rate", &highest_rate}, std::pair{"four", &four_encoders},
          std::pair{"cpu", &cpu_per_sample}, std::pair{"timestamps", &timestamps},
          std::pair{"delay", &line_delay}, std::pair{"many", &many_encoders}}) {
        if (wanted.empty() || std::ranges::count(wanted, name) != 0)
            measure();
        std::fflush(stdout);
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "bench-driver: %s\n", error.what());
    return 1;
}
