// SPDX-License-Identifier: MIT
// What stays the same through one life of the soak: the board, the encoder, the machine, the cams.
#pragma once

#include "controllers/soak/machine.hpp"
#include "controllers/trial.hpp"
#include "guest/soak/formats.hpp"

namespace ssimod::guest {

template <typename Choices>
auto any_of(test::Dice& dice, const Choices& choices) {
    return std::data(choices)[dice.below(static_cast<int>(std::size(choices)))];
}

/// It is on from `on` up to `off`, in counts. On a rotary axis `off` may lie in the next turn.
struct CamWindow {
    std::int64_t on;
    std::int64_t off;
    unsigned output;
};

struct Plan {
    static constexpr unsigned outputs = 5;
    /// Its cams cover every position, so it shows each time that the outputs go safe.
    static constexpr unsigned steady_output = 0;
    static constexpr int block_frames = 32;

    /// The seeds take the controllers and the three ways to read them in turn.
    Plan(unsigned seed, std::int64_t life_ticks, std::span<const test::Move> logs, test::Dice& dice)
        : ticks(life_ticks), board(draw_board(seed, dice)),
          period_ns(1'000'000'000 / board.number("rate")),
          block_ns(board.number("watermark") > 1 ? block_frames * period_ns : 0),
          scale(any_of(dice, test::resolutions)),
          format{static_cast<SoakFormat::Kind>(dice.below(SoakFormat::names.size())),
                 scale.rotary         ? std::ilogb(scale.counts)
                 : scale.counts > 1e6 ? 28
                                      : 25,
                 dice.chance(0.5)},
          noise(any_of(dice, std::array{0, 0, 1, 2})),
          update_us(scale.rotary ? 0 : any_of(dice, std::array{0, 0, 0, 0, 700, 1030, 4030})),
          move(draw_move(logs, dice)),
          track(move.second, scale.counts, dice.between(0.1, 0.4) * scale.counts,
                (ticks + ticks / 4) * period_ns) {
        // The simulator would add new noise to a value that it repeats, as no sensor's register
        // does.
        noise = update_us == 0 ? noise : 0;
        const std::int64_t turn = format.modulus();
        cams = {{-turn, 2 * turn, steady_output}};
        if (scale.rotary)
            cams = {{0, turn * 3 / 4, steady_output}, {turn / 2, turn * 5 / 4, steady_output}};
        // Their ends are places where the machine gets to, and often where it stops.
        const auto place = [&] {
            const double ns = dice.between(0, static_cast<double>(ticks * period_ns));
            const std::int64_t counts = std::llround(track.after(std::llround(ns)));
            return scale.rotary ? wrapped(counts, turn) : counts;
        };
        for (unsigned output = steady_output + 1; output < outputs; ++output) {
            const auto [on, off] = std::minmax({place(), place()});
            cams.push_back({on, std::clamp(off, on + 50, on + turn - 50), output});
        }
    }

    [[nodiscard]] std::string group() const {
        return board.text("controller") + " " + (block_ns != 0 ? "blocks" : board.text("clock_on"));
    }

    [[nodiscard]] std::string text() const {
        return fmt::format("{}; {}{}, {}, noise {}, renewed in {} us, {}", board.words(),
                           SoakFormat::names.at(format.kind), format.gray ? " in Gray" : "",
                           scale.name, noise, update_us, move.first);
    }

    [[nodiscard]] Attributes encoder(const Controller& controller) const {
        Attributes all = format.attributes();
        for (const char* key : {"clock_frequency", "monoflop_us", "cable_delay_ns"})
            all.emplace_back(key, board.text(key));
        all.insert(all.end(), {{"bus", board.on_mosi() ? "spi-mosi" : "spi"},
                               {"spi_bus", controller.spi_bus},
                               {"latch_input", "none"},
                               {"counts_per_turn", scale.rotary ? format.modulus() : 0},
                               {"noise", noise},
                               {"update_us", update_us},
                               {"outputs", outputs}});
        return all;
    }

    /// In counts, with the default limit of acceleration, and every cam moved by `misplaced`.
    [[nodiscard]] std::string axis_file(const std::string& source, std::int64_t misplaced) const {
        const std::int64_t period = scale.settings().modulus;
        std::string text =
            fmt::format("source = '{}'\nunit = 'counts'\nmodulus = {}\nperiod = {}\n"
                        "max_acceleration = {:.0f}\n",
                        source, period, period, scale.counts * (scale.rotary ? 2000 : 100));
        for (int number = 0; const CamWindow& cam : cams)
            text += fmt::format("[[cam]]\nname = '{}'\non = {}\noff = {}\noutput = {}\n", number++,
                                wrapped(cam.on + misplaced, period),
                                wrapped(cam.off + misplaced, period), cam.output);
        return text;
    }

    std::int64_t ticks;
    Trial board;
    std::int64_t period_ns;
    std::int64_t block_ns; ///< 0 if frames go one by one
    test::Resolution scale;
    SoakFormat format;
    int noise;
    int update_us;
    std::pair<const char*, test::Move> move;
    Track track;
    std::vector<CamWindow> cams;

private:
    /// Boards as the manual advises them: a long cable has DMA, and the clock on MOSI.
    static Trial draw_board(unsigned seed, test::Dice& dice) {
        const std::string model = controller_models.at(seed % controller_models.size());
        const auto way = seed / controller_models.size() % 3;
        const auto draw = [&](std::initializer_list<const char*> choices) {
            return std::string(any_of(dice, choices)) + " ";
        };
        const int clock_hz = any_of(dice, std::array{500'000, 1'000'000});
        const int cable_ns = way == 0 ? any_of(dice, std::array{0, 200})
                                      : any_of(dice, std::array{0, 200, 200, 1300, 3000});
        std::string words = fmt::format(
            "controller={} seed={} clock_frequency={} cable_delay_ns={} max_hz={} ", model, seed,
            clock_hz, cable_ns, model == "pl022" ? clock_hz * (way == 0 ? 1 : 8) : 0);
        words += way == 0 ? draw({"rate=1000", "rate=2000", "rate=4000"})
                          : "clock_on=mosi " + draw({"rate=1000", "rate=2000"});
        if (way == 2)
            words += fmt::format("rate=4000 watermark={} ", block_frames);
        words += draw({"", "monoflop_us=16", "monoflop_us=30"});
        words += draw({"", "", "", cable_ns > 200 ? "" : "dma=0", "dma_setup_ns=15000"});
        words += draw({"", "", "read_ns=400 write_ns=200", model == "dw" ? "read_ns=1600" : ""});
        words += draw({"latency_ns=1000 jitter_ns=1000", "jitter_ns=3000"});
        return Trial().with(words);
    }

    [[nodiscard]] std::pair<const char*, test::Move> draw_move(std::span<const test::Move> logs,
                                                               test::Dice& dice) const {
        auto moves = test::healthy_moves(scale.rotary);
        for (const test::Move& log : scale.rotary ? logs : logs.first(0))
            moves.emplace_back("a log", log);
        return any_of(dice, moves);
    }
};

} // namespace ssimod::guest
