// SPDX-License-Identifier: MIT
// One life of the soak. Three programs read the encoder, through stretches with and without faults,
// and all that they give is kept for the judges.
#pragma once

#include "controllers/soak/plan.hpp"
#include "guest/cams/rig.hpp"

#include <modbus/modbus.h>

namespace ssimod::guest {

struct Stretch {
    std::string fault; ///< empty for none
    std::int64_t from_ns;
};

struct BusReading {
    std::int64_t asked_ns;
    std::int64_t answered_ns;
    std::optional<std::int64_t> position;
    int reason;
};

struct AxisResult {
    Sample sample;
    std::optional<double> value;
    Axis::Problem problem;
};

struct Record {
    std::vector<Stretch> stretches;
    std::int64_t end_ns = 0;
    std::vector<WireEvent> wire;
    std::vector<TrueEdge> edges;
    std::vector<Scan> scans;      ///< from the IIO buffer
    std::vector<AxisResult> axis; ///< from the ring
    std::vector<BusReading> bus;  ///< from ssimodd, which also owns the outputs
};

/// libmodbus, on loopback.
class Plc final {
public:
    static constexpr int port = 5020;

    Plc() {
        for (int tries = 0; modbus_connect(link_.get()) != 0; ++tries) {
            if (tries == 100)
                throw std::runtime_error("ssimodd does not listen");
            std::this_thread::sleep_for(20ms);
        }
    }
    Plc(const Plc&) = delete;
    Plc& operator=(const Plc&) = delete;
    ~Plc() { modbus_close(link_.get()); }

    [[nodiscard]] BusReading read() const {
        std::array<std::uint16_t, 6> words{};
        const std::int64_t asked_ns = now_ns();
        if (modbus_read_input_registers(link_.get(), 0, words.size(), words.data()) < 0)
            throw std::runtime_error(std::string("Modbus: ") + modbus_strerror(errno));
        const auto position = static_cast<std::int32_t>(std::uint32_t{words[0]} << 16U | words[1]);
        const bool given = position != INT32_MIN || (words[4] & 1U) != 0;
        return {asked_ns, now_ns(), given ? std::optional(position) : std::nullopt, words[5]};
    }

private:
    std::unique_ptr<modbus_t, decltype(&modbus_free)> link_{modbus_new_tcp("127.0.0.1", port),
                                                            modbus_free};
};

class Life final {
public:
    /// A `plant` is an error of which the judges are not told; soak/run lists them.
    Life(Plan& plan, test::Dice& dice, std::string plant)
        : plan_(plan), dice_(dice), plant_(std::move(plant)),
          controller_(plan.board.make_controller()), encoder_("axis", plan.encoder(controller_)) {
        plan.track.load(controller_);
        // As shipped; the simulator would pass its own monoflop time.
        encoder_.driver.set({{"stall_limit_us", 15},
                             {"double_read", plan.format.kind == SoakFormat::double_read ? 1 : 0}});
        buffer_.emplace(encoder_, Stream::Options{.frequency = plan.board.number("rate"),
                                                  .watermark = plan.board.number("watermark")});
        write_files();
        // It refuses an encoder that streams in blocks.
        if (plan.block_ns == 0) {
            daemon_.emplace(become_the_daemon);
            plc_.emplace();
        }
        axis_.emplace(open_axis("slide", {.source = {.latency = 10ms}}));
    }

    [[nodiscard]] Record run() && {
        live_through("the start", 500);
        plan_.track.start(controller_, now_ns());
        for (const std::int64_t end_ns = now_ns() + plan_.ticks * plan_.period_ns;
             now_ns() < end_ns;) {
            if (plant_ == "flips" || plant_ == "pulled-cable")
                set_line(plant_ == "flips" ? "bit-flip" : "stuck-high", plant_ == "flips" ? 5 : 1);
            live_through("", 500 + dice_.below(1500));
            suffer();
        }
        record_.end_ns = now_ns();
        live_through("the end", 4 * Plan::block_frames);
        return std::move(record_);
    }

private:
    static constexpr const char* directory = "/tmp/soak";
    static constexpr const char* config = "/tmp/soak/ssimodd.toml";
    static constexpr std::int64_t collect_every_ns = 50'000'000;

    void write_files() const {
        std::filesystem::remove_all(directory);
        std::filesystem::create_directories(std::filesystem::path(directory) / "axes");
        ::setenv("SSIMOD_CONFIG_DIR", directory, 1);
        ::setenv("SSIMOD_STATE_DIR", directory, 1);
        std::ofstream(std::filesystem::path(directory) / "axes/slide.toml")
            << plan_.axis_file(encoder_.source(), plant_ == "misplaced-cams" ? 5000 : 0);
        std::ofstream(config) << fmt::format(
            "[bus]\ntype = 'modbus-tcp'\nport = {}\n[device]\ntype = 'encoder'\n"
            "[[channel]]\naxis = 'slide'\n{}\n",
            Plc::port, plant_ == "long-ride" ? "ride_through = '19ms'" : "");
    }

    /// With the priority of its service.
    static void become_the_daemon() {
        const sched_param parameters{40};
        if (::sched_setscheduler(0, SCHED_FIFO, &parameters) == 0 &&
            std::freopen("/tmp/soak/log", "w", stderr) != nullptr)
            ::execlp("ssimodd", "ssimodd", "--config", config, "--state-dir", directory, nullptr);
    }

    /// The PLC asks at random, once in four ticks.
    void live_through(const std::string& fault, int ticks) {
        std::int64_t time_ns = now_ns();
        record_.stretches.push_back({fault, time_ns});
        for (const std::int64_t end_ns = time_ns + ticks * plan_.period_ns; time_ns < end_ns;) {
            const auto longest_ns = plc_ ? 8 * plan_.period_ns : 4 * plan_.block_ns;
            std::this_thread::sleep_for(Duration(dice_.below(static_cast<int>(longest_ns))));
            time_ns = plc_ ? record_.bus.emplace_back(plc_->read()).answered_ns : now_ns();
            if (time_ns > collected_ns_ + collect_every_ns || time_ns >= end_ns) {
                collect();
                collected_ns_ = time_ns;
            }
        }
    }

    void collect() {
        const auto append = [](auto& all, const auto& more) {
            all.insert(all.end(), more.begin(), more.end());
        };
        append(record_.scans, buffer_->drain());
        while (const AxisReading reading = axis_->read(0s))
            record_.axis.push_back({reading.sample, reading.value, reading.problem});
        append(record_.wire, plan_.board.frames_of(controller_));
        append(record_.edges, take_edges(encoder_));
    }

    /// Setting the clock makes the model work out the frames so far, which are thus spared.
    void set_line(const std::string& fault, int one_in) const {
        controller_.set("clock_percent", clock_percent_);
        encoder_.set({{"fault", "none"}, {"fault_one_in", one_in}, {"fault", fault}});
    }

    /// One fault or several at once. The stretch is noted before any of them begins.
    void suffer() {
        std::string line = "none";
        if (dice_.chance(0.5))
            line = any_of(dice_,
                          std::array{"bit-flip", "bit-flip", "stuck-high", "stuck-low", "swapped"});
        int one_in = any_of(dice_, std::array{1, 2, 5, 20, 100});
        if (plant_ == "long-ride")
            std::tie(line, one_in) = std::pair{"stuck-high", 1};
        Attributes board;
        if (dice_.chance(0.5)) {
            board = {any_of(dice_,
                            std::array<Attributes::value_type, 4>{{{"aim_one_in", 3},
                                                                   {"aim_one_in", 20},
                                                                   {"hold_every_ns", 500'000},
                                                                   {"hold_every_ns", 3'000'000}}}),
                     {"hold_min_ns", 1000},
                     {"hold_max_ns", any_of(dice_, std::array{30'000, 60'000, 150'000})}};
        }
        if (dice_.chance(0.3))
            board.emplace_back("jitter_ns", 12'000);
        if (dice_.chance(0.1))
            board.emplace_back("clock_percent", clock_percent_ = any_of(dice_, std::array{40, 62}));
        const bool kills = dice_.chance(0.2) || (board.empty() && line == "none");

        std::string fault = fmt::format("{} in 1 of {}{}", line, one_in, kills ? ", kills" : "");
        for (const auto& [name, value] : board)
            fault += fmt::format(", {}={}", name, value.text);
        record_.stretches.push_back({fault, now_ns()});
        controller_.set(board);
        set_line(line, one_in);
        for (int part = 0; part < 2; ++part) {
            std::optional<Child> reader;
            if (kills)
                start_a_doomed_reader(reader);
            live_through(fault, 20 + dice_.below(400));
        }

        clock_percent_ = 100;
        set_line("none", 1);
        controller_.set({{"aim_one_in", 0},
                         {"hold_every_ns", 0},
                         {"jitter_ns", plan_.board.text("jitter_ns")}});
    }

    void start_a_doomed_reader(std::optional<Child>& reader) {
        reader.emplace([this, latency = dice_.below(5) * 1ms] {
            for (Source source(encoder_.source(), {.latency = latency}); source.read();) {
            }
        });
    }

    Plan& plan_;
    test::Dice& dice_;
    std::string plant_;
    Controller controller_;
    SimulatedEncoder encoder_;
    std::optional<Stream> buffer_;
    std::optional<Child> daemon_;
    std::optional<Plc> plc_;
    std::optional<NamedAxis> axis_;
    Record record_;
    std::int64_t collected_ns_ = 0;
    int clock_percent_ = 100;
};

} // namespace ssimod::guest
