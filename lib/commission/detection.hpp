// SPDX-License-Identifier: MIT
// Works out a frame format from a capture of a moving encoder. Pure.
#pragma once

#include "commission/capture.hpp"
#include "commission/frame_length.hpp"

#include <ssimod/settings.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ssimod::commission {

/// What the user read off the data sheet. It is checked against the frames.
struct Known {
    std::optional<unsigned> frame_bits;
    std::optional<unsigned> position_bits;
};

/// Something that the frames did not reveal, and how to reveal it.
struct Question {
    std::string id;
    std::string problem;
    std::string remedy;
};

/// A member that is empty is undetermined, and a question says why.
struct Detection {
    std::optional<unsigned> frame_bits;
    std::optional<unsigned> position_shift;
    std::optional<unsigned> position_bits;
    std::optional<Code> code;
    std::optional<Parity> parity;

    FrameLength length;
    unsigned counting_bits = 0; ///< position bits seen so far
    unsigned parity_bit = 0;
    std::uint64_t parity_mask = 0;
    std::uint32_t gray_excess_steps = 0;
    bool inverted = false;

    /// One letter for each bit, first received first: P position, C parity, S status, 0 or 1
    /// constant, ? undetermined.
    std::string layout;
    std::uint64_t status_mask = 0;
    std::uint64_t constant_mask = 0;
    std::uint64_t constant_bits = 0;

    std::vector<Question> questions;
    /// What no motion can reveal, and what was odd.
    std::vector<std::string> remarks;

    [[nodiscard]] bool complete() const noexcept { return questions.empty(); }
};

[[nodiscard]] Detection detect(const Capture& capture, const Known& known = {});

/// `settings` with the format of a complete `detection`. Flags, the sign and inverted binary,
/// which cannot be detected, are kept if the position stays where it was.
[[nodiscard]] Settings with_detection(Settings settings, const Detection& detection);

/// Whether nothing in `detection` speaks against `format`.
[[nodiscard]] bool fits(const Detection& detection, const FrameFormat& format) noexcept;

} // namespace ssimod::commission
