// SPDX-License-Identifier: MIT
// The spelling of a source's name. Parsing opens nothing.
#pragma once

#include <ssimod/settings.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

namespace ssimod::source {

struct IioSpec {
    std::string label;
    std::string host; ///< empty for this machine
};

struct FileSpec {
    std::string path;
};

struct SimSpec {
    std::int64_t position = 0;
    std::int64_t velocity = 0; ///< counts/s
    std::optional<std::uint64_t> frame;
    Settings settings;
};

using Spec = std::variant<IioSpec, FileSpec, SimSpec>;

/// These throw Error (invalid).
[[nodiscard]] Spec parse_spec(std::string_view text);
/// `LABEL` or `LABEL@ip:HOST`.
[[nodiscard]] IioSpec parse_iio_spec(std::string_view text);

} // namespace ssimod::source
