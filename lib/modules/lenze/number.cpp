// SPDX-License-Identifier: MIT
#include "modules/lenze/number.hpp"

#include <ssimod/modules/position_servo.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <limits>

namespace ssimod::lenze {
namespace {

constexpr std::size_t word_size = 4;
constexpr std::size_t longest_text = PositionServo::max_value_size - word_size;
constexpr double largest_real = std::numeric_limits<float>::max();

Number checked_number(double value) noexcept {
    if (std::abs(value) <= largest_real)
        return {VariableResult::ok, value};
    return {VariableResult::invalid_value};
}

Number parse_text(ByteView letters) noexcept {
    std::array<char, longest_text> text{};
    const char* const end = std::ranges::copy(letters, text.begin()).out;
    double value = 0;
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error != std::errc{} || stop != end)
        return {VariableResult::invalid_value};
    return checked_number(value);
}

float to_real(double value) noexcept {
    return static_cast<float>(std::clamp(value, -largest_real, largest_real));
}

std::uint32_t to_integer(double value, bool is_unsigned) noexcept {
    const double lowest = is_unsigned ? 0.0 : INT32_MIN;
    const double highest = is_unsigned ? 1.0 * UINT32_MAX : 1.0 * INT32_MAX;
    const double within = std::isnan(value) ? lowest : std::clamp(value, lowest, highest);
    return static_cast<std::uint32_t>(static_cast<std::int64_t>(within));
}

void write_text(ByteWriter& out, double value) noexcept {
    std::array<char, longest_text> text{};
    char* const first = text.data();
    char* const last = first + text.size();
    const char* end = nullptr;
    if (std::abs(value) < 0x1p53 && std::trunc(value) == value)
        end = std::to_chars(first, last, static_cast<std::int64_t>(value)).ptr;
    else if (to_real(value) == value) // so that a REAL 0.1 reads "0.1"
        end = std::to_chars(first, last, to_real(value)).ptr;
    else
        end = std::to_chars(first, last, value).ptr;
    const auto letters = std::span(text).first(static_cast<std::size_t>(end - first));
    out.u32(static_cast<std::uint32_t>(letters.size()));
    for (const char letter : letters)
        out.le(letter);
}

} // namespace

Number read_number(ByteView data, Form form, bool is_unsigned) noexcept {
    ByteReader in(data);
    const std::uint32_t word = in.u32();
    const std::size_t more = form == Form::text ? word : 0;
    if (!in.ok() || in.rest().size() < more)
        return {VariableResult::too_short};
    if (in.rest().size() > std::min(more, longest_text))
        return {VariableResult::too_long};
    if (form == Form::text)
        return parse_text(in.rest());
    if (form == Form::real)
        return checked_number(std::bit_cast<float>(word));
    return checked_number(is_unsigned ? 1.0 * word : 1.0 * static_cast<std::int32_t>(word));
}

void write_number(ByteWriter& out, double value, Form form, bool is_unsigned) noexcept {
    if (form == Form::text)
        write_text(out, value);
    else if (form == Form::real)
        out.le(std::bit_cast<std::uint32_t>(to_real(value)));
    else
        out.le(to_integer(value, is_unsigned));
}

} // namespace ssimod::lenze
