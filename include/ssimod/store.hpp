// SPDX-License-Identifier: MIT
/// \file
/// A small map from names to bytes that survives restarts and power loss.
#pragma once

#include <ssimod/export.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ssimod {

/// One file, checksummed and replaced atomically. Changes stay in memory until commit().
/// One thread at a time, and not the sampling thread: see StoreWriter.
class SSIMOD_API Store final {
public:
    enum class Mode {
        read,    ///< a snapshot; takes no lock and cannot commit
        write,   ///< locks out other writers for as long as the Store lives
        recover, ///< as `write`, but a damaged file gives an empty store and damage()
    };
    static constexpr std::size_t max_key_size = 255;
    static constexpr std::size_t max_file_size = std::size_t{1} << 20U;

    /// A missing file is an empty store; a writer creates missing directories. Throws Error: busy
    /// if there is another writer, damaged, invalid for a later format, permission or io.
    explicit Store(const std::string& path, Mode mode = Mode::write);
    Store(Store&&) noexcept;
    Store& operator=(Store&&) noexcept;
    ~Store();

    /// What was wrong with the file that `recover` found. The first commit() that changes
    /// something keeps that file as PATH.damaged-N.
    [[nodiscard]] std::optional<std::string> damage() const;

    /// In byte order.
    [[nodiscard]] std::vector<std::string> keys() const;
    [[nodiscard]] std::optional<std::vector<std::uint8_t>> get(std::string_view key) const;
    /// Throws Error (invalid) if the value is not eight bytes long.
    [[nodiscard]] std::optional<std::int64_t> get_integer(std::string_view key) const;

    /// Throws Error (invalid), changing nothing, for an empty key or one over a limit above.
    void set(std::string_view key, std::span<const std::uint8_t> value);
    /// Stores eight bytes, lowest first. Throws as set() does.
    void set_integer(std::string_view key, std::int64_t value);
    /// False if there was no such key.
    bool erase(std::string_view key);

    /// Makes all changes durable together, and writes nothing if there are none. Throws Error;
    /// the file is then still whole, and commit() may be tried again.
    void commit();

private:
    struct Impl;
    std::unique_ptr<Impl> impl_;
};

} // namespace ssimod
