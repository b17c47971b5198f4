// SPDX-License-Identifier: MIT
// toml++ drops comments, so the text is cut into statements here.
#include "config/rewrite.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <vector>

#include <toml++/toml.h>

namespace ssimod::config {
namespace {

// Whole lines: a key with its value, a table's heading, a comment, or nothing.
struct Statement {
    enum class Kind { blank, comment, heading, key };

    Kind kind = Kind::blank;
    std::string text;
    std::string name;      // of the top level's key or table that it belongs to
    bool in_table = false; // it is a heading, or follows one
    std::size_t value_begin = 0;
    std::size_t value_end = 0;
    std::string inner_comments; // the lines before its last that have one
    std::string last_comment;   // its last line, if that has one

    [[nodiscard]] bool is_top_key() const noexcept { return kind == Kind::key && !in_table; }
    [[nodiscard]] std::string_view value() const {
        return std::string_view(text).substr(value_begin, value_end - value_begin);
    }
};

std::size_t end_of_string(std::string_view text, std::size_t at) {
    const char quote = text[at];
    const std::string fence(text.substr(at).starts_with(std::string(3, quote)) ? 3 : 1, quote);
    at += fence.size();
    while (at < text.size() && !text.substr(at).starts_with(fence))
        at += quote == '"' && text[at] == '\\' ? 2 : 1;
    // The text of a long string may itself end in quotes.
    return std::min(text.find_first_not_of(quote, at), text.size());
}

std::string as_comment(std::string_view line) {
    return (trimmed(line).starts_with('#') ? "" : "# ") + std::string(line) + '\n';
}

Statement first_statement(std::string_view text) {
    Statement found;
    std::size_t at = 0;
    bool after_equals = false;
    for (int depth = 0; at < text.size() && (depth > 0 || text[at] != '\n');) {
        const char letter = text[at];
        if (letter == '#') {
            const std::size_t line = text.rfind('\n', at) + 1;
            at = std::min(text.find('\n', at), text.size());
            (depth > 0 ? found.inner_comments : found.last_comment) +=
                as_comment(text.substr(line, at - line));
        } else if (letter == ' ' || letter == '\t') {
            ++at;
        } else {
            if (after_equals && found.value_begin == 0)
                found.value_begin = at;
            after_equals = after_equals || letter == '=';
            depth += letter == '[' || letter == '{' ? 1 : letter == ']' || letter == '}' ? -1 : 0;
            at = letter == '"' || letter == '\'' ? end_of_string(text, at) : at + 1;
            found.value_end = at;
        }
    }
    found.text = std::string(text.substr(0, at)) + '\n';
    if (found.value_end != 0)
        found.kind = after_equals ? Statement::Kind::key : Statement::Kind::heading;
    else if (!found.last_comment.empty())
        found.kind = Statement::Kind::comment;
    return found;
}

std::vector<Statement> statements_of(std::string_view text) {
    std::vector<Statement> statements;
    std::string table;
    bool in_table = false;
    while (!text.empty()) {
        Statement& next = statements.emplace_back(first_statement(text));
        text.remove_prefix(std::min(next.text.size(), text.size()));
        const auto own_name = [&next] {
            const toml::table alone = toml::parse(next.text);
            return std::string(alone.empty() ? "" : alone.cbegin()->first.str());
        };
        if (next.kind == Statement::Kind::heading) {
            table = own_name();
            in_table = true;
        }
        next.in_table = in_table;
        next.name = next.is_top_key() ? own_name() : table;
    }
    return statements;
}

} // namespace

std::string rewritten(std::string_view old, std::string_view wanted,
                      const std::function<bool(std::string_view name)>& stays) {
    // The parser allows one mark at the start, and it would pass for a statement.
    if (constexpr std::string_view mark = "\xEF\xBB\xBF"; old.starts_with(mark))
        old.remove_prefix(mark.size());
    const std::vector<Statement> before = statements_of(old);
    // What stands in place of each of those; the first is for keys that have none to follow.
    std::vector<std::string> parts(1);
    for (const Statement& own : before) {
        const bool kept = own.kind == Statement::Kind::comment ||
                          (own.kind == Statement::Kind::blank && !own.in_table) || stays(own.name);
        parts.push_back(kept ? own.text : own.inner_comments + own.last_comment);
    }

    std::string tables;
    std::size_t place = 0;
    for (const Statement& next : statements_of(wanted)) {
        const auto own = std::ranges::find_if(before, [&next](const Statement& each) {
            return each.is_top_key() && next.is_top_key() && each.name == next.name;
        });
        if (own != before.end())
            place = static_cast<std::size_t>(own - before.begin()) + 1;
        if (next.kind == Statement::Kind::blank || stays(next.name))
            continue;
        if (next.in_table)
            tables += (next.kind == Statement::Kind::heading ? "\n" : "") + next.text;
        else if (own == before.end())
            parts[place] += next.text;
        else
            parts[place] = own->inner_comments + own->text.substr(0, own->value_begin) +
                           std::string(next.value()) + own->text.substr(own->value_end);
    }
    std::string text;
    for (const std::string& part : parts)
        text += part;
    return text + tables.substr(text.ends_with("\n\n") && !tables.empty() ? 1 : 0);
}

} // namespace ssimod::config
