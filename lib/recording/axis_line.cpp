// SPDX-License-Identifier: MIT
#include "recording/axis_line.hpp"

#include "support/text.hpp"

#include <fmt/core.h>

namespace ssimod::recording {
namespace {

constexpr std::string_view axis_signature = "# ssimod-axis";

std::string percent_encoded(std::string_view text) {
    std::string encoded;
    for (const char letter : text) {
        const auto byte = static_cast<unsigned char>(letter);
        if (byte > ' ' && byte < 0x7F && std::string_view("\",;|%=").find(letter) == text.npos)
            encoded += letter;
        else
            encoded += fmt::format("%{:02X}", byte);
    }
    return encoded;
}

std::string percent_decoded(std::string_view text) {
    std::string decoded;
    while (!text.empty()) {
        const auto byte = text.size() >= 3 && text.front() == '%'
                              ? parse_integer<unsigned char>("0x" + std::string(text.substr(1, 2)))
                              : std::nullopt;
        decoded += byte ? static_cast<char>(*byte) : text.front();
        text.remove_prefix(byte ? 3 : 1);
    }
    return decoded;
}

} // namespace

std::string axis_line(const detail::RecordedAxis& axis) {
    std::string line(axis_signature);
    for (const auto& [key, value] : axis)
        line += fmt::format(" {}={}", percent_encoded(key), percent_encoded(value));
    return line + '\n';
}

std::optional<detail::RecordedAxis> parse_axis_line(std::string_view line) {
    line.remove_prefix(std::min(line.find_first_not_of("\" "), line.size()));
    if (!line.starts_with(axis_signature))
        return std::nullopt;
    line.remove_prefix(axis_signature.size());
    detail::RecordedAxis axis;
    for (const std::string_view word : split(line.substr(0, line.find_first_of("\",;\t|")), ' ')) {
        if (const std::size_t equals = word.find('='); equals != word.npos)
            axis[percent_decoded(word.substr(0, equals))] =
                percent_decoded(trimmed(word.substr(equals + 1)));
    }
    return axis;
}

} // namespace ssimod::recording
