// SPDX-License-Identifier: MIT
// One stream from one encoder on one controller, described by words such as `jitter_ns=12000`.
#pragma once

#include "controllers/controller.hpp"
#include "controllers/judge.hpp"
#include "guest/kernel_log.hpp"

#include <fmt/format.h>

#include <map>
#include <thread>

namespace ssimod::guest {

class Trial final {
public:
    /// Later words override earlier ones.
    [[nodiscard]] Trial with(const std::string& words) const {
        Trial changed = *this;
        std::istringstream stream(words);
        for (std::string word; stream >> word;) {
            const std::size_t equals = word.find('=');
            const std::string key = word.substr(0, equals);
            if (equals == std::string::npos || !settings_.contains(key))
                throw std::invalid_argument(word + " is no setting; see trial.hpp for those");
            changed.settings_[key] = word.substr(equals + 1);
        }
        return changed;
    }

    [[nodiscard]] const std::string& text(const std::string& key) const {
        return settings_.at(key);
    }
    [[nodiscard]] int number(const std::string& key) const { return std::stoi(text(key)); }
    [[nodiscard]] bool on_mosi() const { return text("clock_on") == "mosi"; }

    /// The words that differ from the defaults.
    [[nodiscard]] std::string words() const {
        const Trial usual;
        std::string all = "controller=" + text("controller") + " clock_on=" + text("clock_on");
        for (const auto& [key, value] : settings_) {
            if (value != usual.text(key) && key != "controller" && key != "clock_on")
                all += fmt::format(" {}={}", key, value);
        }
        return all;
    }

    /// PL022 runs at spi-max-frequency, whatever is asked.
    [[nodiscard]] bool too_fast() const {
        return real_clock_hz() > number("clock_frequency") ||
               (text("controller") == "pl022" && number("max_hz") == 0);
    }

    [[nodiscard]] Verdict run() const {
        const KernelLog log;
        const Controller controller = make_controller();
        const SimulatedEncoder encoder("axis", encoder_attributes(controller));
        // As shipped; the simulator would pass its own monoflop time.
        encoder.driver.set("stall_limit_us", 15);

        const std::int64_t holds_before = controller.number("holds");
        std::vector<WireEvent> wire = frames_of(controller);
        const std::vector<Scan> scans = stream(encoder, controller, wire);
        const bool long_cable = 2.0 * number("cable_delay_ns") * real_clock_hz() > 1e9;
        if (number("show") != 0)
            show(scans, wire);
        Verdict verdict =
            judge(scans, wire, number("ticks"), long_cable && text("format") != "biss-c");
        verdict.holds = controller.number("holds") - holds_before;
        verdict.measured_hz = encoder.driver.number("clock_frequency_measured");
        verdict.called_fast = log.count("clocks faster");
        return verdict;
    }

    /// Sets up the same board and encoder for `use`, which streams by other means.
    void lend(const auto& use) const {
        const Controller controller = make_controller();
        const SimulatedEncoder encoder("axis", encoder_attributes(controller));
        encoder.driver.set({{"stall_limit_us", 15}, {"sampling_frequency", text("rate")}});
        use();
    }

    [[nodiscard]] Controller make_controller() const {
        return {
            text("controller"), number("dma") != 0, std::stoull(text("seed")),
            pick({"latency_ns", "jitter_ns", "read_ns", "write_ns", "dma_setup_ns", "clock_percent",
                  "max_hz", "hold_min_ns", "hold_max_ns", "hold_every_ns", "aim_one_in"})};
    }

    /// MOSI that rests high clocks the encoder as a transfer begins. The position that BiSS-C takes
    /// there is of no frame, and on a slow axis would be mistaken for that of the next.
    [[nodiscard]] std::vector<WireEvent> frames_of(const Controller& controller) const {
        std::vector<WireEvent> wire = controller.events();
        const Events starts(wire, WireEvent::start);
        std::erase_if(wire, [&](const WireEvent& event) {
            return on_mosi() && event.kind == WireEvent::latch &&
                   !starts.between(event.time_ns, event.time_ns).empty();
        });
        return wire;
    }

private:
    /// `sort` puts the lines in the order of time.
    static void show(const std::vector<Scan>& scans, const std::vector<WireEvent>& wire) {
        constexpr std::array kinds{"latch", "start", "pause"};
        for (const Scan& scan : scans)
            fmt::print("{} scan {}: {:#x}, status {:#x}\n", scan.timestamp, scan.sequence,
                       scan.position, scan.status);
        for (const WireEvent& event : wire)
            fmt::print("{0} {1} {2} = {2:#x}\n", event.time_ns,
                       kinds.at(static_cast<std::size_t>(event.kind)), event.value);
    }

    [[nodiscard]] Attributes pick(std::initializer_list<const char*> keys) const {
        Attributes attributes;
        for (const char* key : keys)
            attributes.emplace_back(key, text(key));
        return attributes;
    }

    [[nodiscard]] double real_clock_hz() const {
        return number("clock_frequency") / 100.0 *
               std::max(number("clock_percent"), number("later_percent"));
    }

    [[nodiscard]] Attributes encoder_attributes(const Controller& controller) const {
        const std::map<std::string, Attributes> formats{
            {"ssi", {{"frame_bits", text("bits")}}},
            {"no-lead",
             {{"frame_bits", text("bits")}, {"lead_bits", 0}, {"spi_mode", on_mosi() ? 2 : 3}}},
            {"ring", {{"frame_bits", text("bits")}, {"ring_shift", 1}}},
            {"biss-c",
             {{"protocol", "biss-c"},
              {"frame_bits", number("bits") + 8},
              {"position_shift", 8},
              {"crc_polynomial", 0x43},
              {"crc_inverted", 1}}}};
        Attributes all = pick({"clock_frequency", "monoflop_us", "cable_delay_ns", "position",
                               "velocity", "fault", "fault_one_in"});
        const Attributes& format = formats.at(text("format"));
        all.insert(all.end(), format.begin(), format.end());
        all.insert(all.end(), {{"bus", on_mosi() ? "spi-mosi" : "spi"},
                               {"spi_bus", controller.spi_bus},
                               {"latch_input", "none"}});
        return all;
    }

    /// The scans of the first `ticks` ticks, and their `wire`. Halfway, the clock may change.
    [[nodiscard]] std::vector<Scan> stream(const SimulatedEncoder& encoder,
                                           const Controller& controller,
                                           std::vector<WireEvent>& wire) const {
        const auto ticks = static_cast<std::uint32_t>(number("ticks"));
        const auto watermark = static_cast<std::size_t>(number("watermark"));
        const Stream stream(encoder,
                            {.frequency = number("rate"), .watermark = number("watermark")});
        bool changes = number("later_percent") != 0;
        std::vector<Scan> scans;
        scans.reserve(ticks + watermark);
        while (scans.empty() || scans.back().sequence + 1 < ticks) {
            // Waking the reader for each scan would cost the host a third of a trial.
            std::vector<Scan> ready;
            if (watermark == 1) {
                std::this_thread::sleep_for(std::chrono::microseconds(19'000'000 / number("rate")));
                ready = stream.drain();
            }
            const std::vector<Scan> more = stream.read(watermark);
            scans.insert(scans.end(), ready.begin(), ready.end());
            scans.insert(scans.end(), more.begin(), more.end());
            std::ranges::copy(frames_of(controller), std::back_inserter(wire));
            if (more.empty())
                break;
            if (changes && scans.back().sequence >= ticks / 2) {
                controller.set("clock_percent", text("later_percent"));
                changes = false;
            }
        }
        std::erase_if(scans, [&](const Scan& scan) { return scan.sequence >= ticks; });
        return scans;
    }

    std::map<std::string, std::string> settings_{
        {"controller", "bcm2835"},
        {"clock_on", "sclk"},
        {"dma", "1"},
        {"seed", "1"},
        // 1 prints each scan, and what happened on the wire.
        {"show", "0"},
        // The encoder. Its position differs in most bits from one frame to the next.
        {"format", "ssi"},
        {"bits", "25"},
        {"monoflop_us", "20"},
        {"cable_delay_ns", "0"},
        {"fault", "none"},
        {"fault_one_in", "1"},
        {"position", "0"},
        {"velocity", "987654321"},
        // The stream.
        {"clock_frequency", "500000"},
        {"rate", "2000"},
        {"watermark", "1"},
        {"ticks", "2000"},
        // The board.
        {"latency_ns", "5000"},
        {"jitter_ns", "0"},
        {"read_ns", "100"},
        {"write_ns", "30"},
        {"dma_setup_ns", "2000"},
        {"clock_percent", "100"},
        {"later_percent", "0"},
        {"max_hz", "0"},
        {"hold_min_ns", "0"},
        {"hold_max_ns", "0"},
        {"hold_every_ns", "0"},
        {"aim_one_in", "0"}};
};

} // namespace ssimod::guest
