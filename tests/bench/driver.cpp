// SPDX-License-Identifier: MIT
// The driver beside a real-time spidev loop on the same simulated controller. It runs in a guest
// with virtual time, where a nanosecond is one instruction.
#include "guest/driver/scans.hpp"

#include <fmt/format.h>
#include <linux/spi/spidev.h>
#include <sched.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <fstream>
#include <thread>

namespace {

using namespace ssimod::guest;

constexpr int usual_hz = 10'000;
constexpr int clocks_sent = 32; // at 1 MHz, with the simulator's monoflop of 20 µs
constexpr double wire_limit_hz = 1e6 / (clocks_sent + 20);

struct Reading {
    std::int64_t time_ns;
    std::int64_t position;
};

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

template <typename Work>
double cpu_us_each(std::size_t samples, const Work& work) {
    const std::int64_t before = busy_ns();
    work();
    return static_cast<double>(busy_ns() - before) / 1e3 / static_cast<double>(samples);
}

class SpidevLoop final {
public:
    explicit SpidevLoop(const SimulatedEncoder& encoder) {
        const AttributeDirectory device{std::filesystem::canonical(encoder.driver.path / "..")};
        const std::string name = device.path.filename();
        // NOLINTNEXTLINE(concurrency-mt-unsafe,cert-env33-c)
        if (std::system("modprobe spidev") != 0)
            throw std::runtime_error("no spidev");
        device.set({{"driver_override", "spidev"}, {"driver/unbind", name}});
        AttributeDirectory{"/sys/bus/spi"}.set("drivers_probe", name);
        fd_ = ::open(("/dev/spidev" + name.substr(3)).c_str(), O_RDWR | O_CLOEXEC);
        (void)run(2); // the clock line comes up with the first transfer
    }
    SpidevLoop(const SpidevLoop&) = delete;
    SpidevLoop& operator=(const SpidevLoop&) = delete;
    ~SpidevLoop() { ::close(fd_); }

    [[nodiscard]] std::vector<Reading> run(std::size_t count) const {
        std::vector<Reading> readings(count);
        std::uint32_t word = 0;
        spi_ioc_transfer transfer{.rx_buf = reinterpret_cast<std::uintptr_t>(&word),
                                  .len = clocks_sent / 8,
                                  .speed_hz = 1'000'000};
        schedule_as(SCHED_FIFO, 50);
        std::int64_t tick = now_ns();
        for (Reading& reading : readings) {
            tick += 1'000'000'000 / usual_hz;
            const timespec due{tick / 1'000'000'000, tick % 1'000'000'000};
            ::clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, nullptr);
            reading.time_ns = now_ns();
            if (::ioctl(fd_, SPI_IOC_MESSAGE(1), &transfer) < 0)
                throw std::system_error(errno, std::generic_category(), "spidev");
            reading.position = be32toh(word) >> 6 & 0x1FFFFFF;
        }
        schedule_as(SCHED_OTHER, 0);
        return readings;
    }

private:
    static void schedule_as(int policy, int priority) {
        const sched_param parameters{priority};
        if (::sched_setscheduler(0, policy, &parameters) != 0)
            throw std::system_error(errno, std::generic_category(), "sched_setscheduler");
    }

    int fd_ = -1;
};

/// Encoders on a bus each.
class Bank final {
public:
    explicit Bank(int count) {
        for (int index = 0; index < count; ++index)
            encoders_.emplace_back(fmt::format("axis{}", index), Attributes{{"velocity", 1000}});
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

    [[nodiscard]] const SimulatedEncoder& first() const { return encoders_.front(); }

private:
    std::deque<SimulatedEncoder> encoders_;
};

void highest_rate() {
    const Bank bank(1);
    int percent = 100;
    const auto hz = [&] { return static_cast<int>(wire_limit_hz * percent / 100); };
    while (percent > 1 && (bank.stream(hz(), 0.05) != 0 || bank.stream(hz(), 5) != 0))
        --percent;
    fmt::print("highest rate with no loss for 5 s: {} Hz, {} % of the wire's {:.0f} Hz "
               "(target 90 %)\n",
               hz(), percent, wire_limit_hz);
}

void four_encoders() {
    fmt::print("four encoders at {} Hz each for 5 s: {} scans lost (target 0)\n", usual_hz,
               Bank(4).stream(usual_hz, 5));
}

void cpu_per_sample() {
    constexpr std::size_t samples = 10'240;
    constexpr double seconds = static_cast<double>(samples) / usual_hz;
    const Bank bank(1);
    const auto driver = [&](int watermark) {
        (void)bank.stream(usual_hz, 0.01, watermark);
        return cpu_us_each(samples, [&] { (void)bank.stream(usual_hz, seconds, watermark); });
    };
    const double in_blocks = driver(256);
    const double one_by_one = driver(1);
    const SpidevLoop loop(bank.first());
    const double baseline = cpu_us_each(samples, [&] { (void)loop.run(samples); });
    fmt::print("CPU per sample, read in blocks of 256: {:.2f} µs, spidev loop {:.2f} µs, "
               "ratio {:.2f} (target 0.8)\n",
               in_blocks, baseline, in_blocks / baseline);
    fmt::print("CPU per sample, read one by one: {:.2f} µs, ratio {:.2f}\n", one_by_one,
               one_by_one / baseline);
    const auto just_sleep = [] {
        for (std::size_t sample = 0; sample < samples; ++sample)
            std::this_thread::sleep_for(std::chrono::microseconds(50));
    };
    fmt::print("CPU for one sleep and wake-up, of which a sample takes two: {:.2f} µs\n",
               cpu_us_each(samples, just_sleep));
}

/// At a count a nanosecond, the position is the time of the simulator's first clock edge.
double stamp_error_p99_us(const std::vector<Reading>& readings, const TrueMotion& truth) {
    std::vector<double> errors;
    errors.reserve(readings.size());
    for (const Reading& reading : readings)
        errors.push_back(counts_off(reading.position, truth.at(reading.time_ns)) / 1e3);
    std::ranges::sort(errors);
    return errors.at(errors.size() * 99 / 100);
}

void timestamps() {
    constexpr std::size_t samples = 5000;
    const SimulatedEncoder encoder("axis", {{"velocity", 1'000'000'000}});
    const std::jthread load([](const std::stop_token& stop) {
        while (!stop.stop_requested())
            (void)proc_number("/proc/meminfo", "Slab");
    });
    std::vector<Reading> readings;
    for (const Scan& scan : Stream(encoder, {.frequency = usual_hz}).read(samples))
        readings.push_back({scan.timestamp, scan.position});
    const double ours = stamp_error_p99_us(readings, encoder.motion());
    const double baseline = stamp_error_p99_us(SpidevLoop(encoder).run(samples), encoder.motion());
    fmt::print("timestamp error under load, p99: {:.2f} µs, spidev loop {:.2f} µs "
               "(target 2 µs, and below the loop)\n",
               ours, baseline);
}

void many_encoders() {
    for (const int count : {4, 40}) {
        constexpr std::size_t samples = 1024;
        const std::int64_t free_before = proc_number("/proc/meminfo", "MemFree");
        const Bank bank(count);
        const std::int64_t used = free_before - proc_number("/proc/meminfo", "MemFree");
        std::int64_t lost = 0;
        const double cpu = cpu_us_each(samples * static_cast<std::size_t>(count),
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
          std::pair{"many", &many_encoders}}) {
        if (wanted.empty() || std::ranges::count(wanted, name) != 0)
            measure();
        std::fflush(stdout);
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "bench-driver: %s\n", error.what());
    return 1;
}
