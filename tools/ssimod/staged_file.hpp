// SPDX-License-Identifier: MIT
// A file that is written beside its place, and replaces what is there whole or not at all.
#pragma once

#include <ssimod/error.hpp>

#include <string>
#include <string_view>

namespace ssimod::cli {

/// Creates the directories that are missing. Throws Error.
class StagedFile final {
public:
    StagedFile(std::string path, std::string_view text);
    StagedFile(const StagedFile&) = delete;
    StagedFile& operator=(const StagedFile&) = delete;
    ~StagedFile();

    void commit() const;

private:
    [[nodiscard]] Error failure(int error) const;

    std::string path_;
    std::string draft_;
};

} // namespace ssimod::cli
