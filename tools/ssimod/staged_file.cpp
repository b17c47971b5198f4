// SPDX-License-Identifier: MIT
#include "staged_file.hpp"

#include "support/descriptor.hpp"
#include "support/system_error.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace ssimod::cli {

StagedFile::StagedFile(std::string path, std::string_view text)
    : path_(std::move(path)), draft_(fmt::format("{}.{}.new", path_, ::getpid())) {
    std::error_code error;
    std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), error);
    if (error)
        throw failure(error.value());
    struct stat old{};
    const mode_t mode = ::stat(path_.c_str(), &old) == 0 ? old.st_mode & 0777U : 0644U;
    const Descriptor file(::open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
    if (!file)
        throw failure(errno);
    try {
        write_all(file.get(), text, path_);
        if (::fsync(file.get()) != 0)
            throw failure(errno);
    } catch (const Error&) {
        ::unlink(draft_.c_str());
        throw;
    }
}

StagedFile::~StagedFile() {
    ::unlink(draft_.c_str());
}

void StagedFile::commit() const {
    if (::rename(draft_.c_str(), path_.c_str()) != 0)
        throw failure(errno);
    const std::string parent = std::filesystem::path(path_).parent_path();
    ::fsync(Descriptor::open(parent, O_RDONLY | O_DIRECTORY).get());
}

Error StagedFile::failure(int error) const {
    return system_error(error, "save " + printable(path_), error == EACCES ? "use sudo" : "");
}

} // namespace ssimod::cli
