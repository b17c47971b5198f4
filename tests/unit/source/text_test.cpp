// SPDX-License-Identifier: MIT
#include "support/text.hpp"
#include "support/text_file.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cstdint>

namespace ssimod {
namespace {

using namespace std::string_view_literals;

TEST(Text, PrintableCannotSteerATerminal) {
    EXPECT_EQ(printable("Gr\xC3\xB6\xC3\x9F \xF0\x9F\x93\x90"),
              "Gr\xC3\xB6\xC3\x9F \xF0\x9F\x93\x90");
    EXPECT_EQ(printable("a\x1b[2J\n"), "a\\x1b[2J\\x0a");
    EXPECT_EQ(printable("\xC2\x9B"), "\\xc2\\x9b");
    EXPECT_EQ(printable("\xC0\xAF \xE2\x80"), "\\xc0\\xaf \\xe2\\x80");
}

TEST(Text, AnIntegerIsTheWholeText) {
    EXPECT_EQ(parse_integer<int>("010"), 10);
    EXPECT_EQ(parse_integer<int>("+0x1F"), 31);
    EXPECT_EQ(parse_integer<int>("0b101"), 5);
    EXPECT_EQ(parse_integer<std::int8_t>("-128"), -128);
    for (const char* text : {"", "+", "0x", "+-1", "0x-1", "1 ", "1.0", "1e3", "128"})
        EXPECT_EQ(parse_integer<std::int8_t>(text), std::nullopt) << text;
    EXPECT_EQ(parse_integer<unsigned>("-1"), std::nullopt);
}

TEST(Text, OnlyANearNameIsSuggested) {
    constexpr std::array names{"parity"sv, "code"sv};
    EXPECT_EQ(suggestion("Pairty", names), "did you mean 'parity'?");
    EXPECT_EQ(suggestion("frequency", names), "use one of: parity, code");
}

TEST(TextDecoder, EveryEncodingGivesTheSameTextWhereverItIsCut) {
    for (const std::string_view bytes : {
             "a\r\n\xF0\x9F\x93\x90\r"sv,
             "\xEF\xBB\xBF\x61\n\xF0\x9F\x93\x90\n"sv,
             "\xFF\xFE\x61\0\r\0\n\0\x3D\xD8\xD0\xDC\n\0"sv,
             "\0a\0\r\xD8\x3D\xDC\xD0\0\n"sv,
             "\xFF\xFE\0\0a\0\0\0\n\0\0\0\xD0\xF4\x01\0\n\0\0\0"sv,
         }) {
        for (std::size_t cut = 0; cut <= bytes.size(); ++cut) {
            TextDecoder decoder;
            std::string text;
            decoder.feed(bytes.substr(0, cut), text);
            decoder.feed(bytes.substr(cut), text);
            decoder.finish(text);
            EXPECT_EQ(text, "a\n\xF0\x9F\x93\x90\n") << printable(bytes) << " cut at " << cut;
        }
    }
}

TEST(TextDecoder, HalfACharacterIsNotDropped) {
    EXPECT_EQ(decode_text("1\0002"sv), "1\xEF\xBF\xBD");
}

} // namespace
} // namespace ssimod
