// SPDX-License-Identifier: MIT
#include <ssimod/modules/xn_1ssi_controller.hpp>

#include "motion/state.hpp"

namespace ssimod::xn1ssi {
namespace {

struct Handshakes {
    enum class Step { idle, await_ready, await_acknowledge, await_release };

    Layout layout;
    Output output{};
    std::optional<Input> input{};
    Step step = Step::idle;
    Controller::Write result = Controller::Write::none;

    void advance(const Input& seen) noexcept {
        if (step == Step::await_ready && !seen.reg_wr_akn) {
            step = Step::await_acknowledge;
        } else if (step == Step::await_acknowledge && seen.reg_wr_akn) {
            result = seen.reg_wr_accept ? Controller::Write::accepted : Controller::Write::refused;
            step = Step::await_release;
        } else if (step == Step::await_release && !seen.reg_wr_akn) {
            step = Step::idle;
        }
        output.reg_wr = step == Step::await_acknowledge;
    }
};

} // namespace

using motion::state_in;

Controller::Controller(Layout layout) noexcept {
    motion::put_state(state_, Handshakes{layout});
}

Image Controller::cycle(std::span<const std::uint8_t> input_image) noexcept {
    auto& state = state_in<Handshakes>(state_);
    state.input = to_input(input_image, state.layout);
    if (state.input)
        state.advance(*state.input);
    return to_image(state.output, state.layout);
}

void Controller::set_control(std::uint16_t control) noexcept {
    state_in<Handshakes>(state_).output.control = control;
}

bool Controller::select(unsigned address) noexcept {
    if (address >= register_count)
        return false;
    state_in<Handshakes>(state_).output.reg_rd_adr = static_cast<std::uint8_t>(address);
    return true;
}

bool Controller::write(unsigned address, std::uint32_t value) noexcept {
    if (address >= register_count || write_state() == Write::busy)
        return false;
    auto& state = state_in<Handshakes>(state_);
    state.output.reg_wr_adr = static_cast<std::uint8_t>(address);
    state.output.reg_wr_data = value;
    state.step = Handshakes::Step::await_ready;
    return true;
}

Controller::Write Controller::write_state() const noexcept {
    const auto& state = state_in<Handshakes>(state_);
    return state.step == Handshakes::Step::idle ? state.result : Write::busy;
}

std::optional<Input> Controller::input() const noexcept {
    return state_in<Handshakes>(state_).input;
}

std::optional<std::uint32_t> Controller::value() const noexcept {
    const auto seen = input();
    if (!seen || seen->reg_rd_abort ||
        seen->reg_rd_adr != state_in<Handshakes>(state_).output.reg_rd_adr)
        return std::nullopt;
    return seen->reg_rd_data;
}

std::optional<std::uint32_t> Controller::position() const noexcept {
    const auto seen = input();
    if (!seen || seen->reg_rd_adr != reg_ssi_pos ||
        seen->has(Input::err_ssi | Input::err_para | Input::ssi_diag | Input::sts_stop))
        return std::nullopt;
    return value();
}

} // namespace ssimod::xn1ssi
