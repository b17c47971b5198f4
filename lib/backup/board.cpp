// SPDX-License-Identifier: MIT
#include "backup/board.hpp"

#include "store/state_file.hpp"
#include "support/system_error.hpp"
#include "support/text.hpp"

#include <ssimod/store.hpp>

#include <cerrno>

namespace ssimod::backup {
namespace {

namespace fs = std::filesystem;

// Appends the names in `folder`, which ends in a slash.
void list_folder(const std::string& folder, std::vector<std::string>& names) {
    const fs::path path = path_of(folder);
    std::error_code error;
    for (fs::directory_iterator entry(path, error), end; !error && entry != end;
         entry.increment(error))
        names.push_back(folder + entry->path().filename().string());
    if (error && error.value() != ENOENT && error.value() != ENOTDIR)
        throw system_error(error.value(), "list " + printable(path.string()));
}

} // namespace

std::vector<std::string> names_on_board() {
    std::vector<std::string> names;
    list_folder("state/", names);
    for (const std::string& name : std::vector(names)) {
        if (name.starts_with("state/ssimodd-"))
            list_folder(name + '/', names);
    }
    for (const char* const folder : {"", "axes/", "encoders/", "profiles/"})
        list_folder(std::string("config/") + folder, names);
    std::ranges::sort(names);
    return names;
}

std::optional<store::Bytes> read_bytes(const fs::path& path) {
    return store::read_file(path, Store::max_file_size + 1, printable(path.string()));
}

std::optional<store::Bytes> read_from_board(std::string_view name) {
    for (fs::path part = name; name.starts_with("state/") && part.has_parent_path();
         part = part.parent_path()) {
        const fs::path path = path_of(part.string());
        if (std::error_code error; fs::is_symlink(path, error))
            throw Error(Error::Kind::invalid, printable(path.string()) + " is a link; remove it");
    }
    return read_bytes(path_of(name));
}

} // namespace ssimod::backup
