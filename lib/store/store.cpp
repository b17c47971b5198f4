// SPDX-License-Identifier: MIT
#include <ssimod/store.hpp>

#include <ssimod/error.hpp>

#include "store/image.hpp"
#include "store/state_file.hpp"
#include "support/text.hpp"

#include <fmt/core.h>

#include <array>

namespace ssimod {

struct Store::Impl {
    Impl(const std::string& path, Mode wanted) : file(path), mode(wanted) {
        if (mode != Mode::read)
            file.lock();
        if (const auto image = file.read(max_file_size + 1))
            load(*image);
        saved = entries;
        size = store::image_size(entries);
    }

    void load(ByteView image) {
        try {
            entries = store::decode_image(image);
        } catch (const Error& cause) {
            if (cause.kind() != Error::Kind::damaged)
                throw Error(cause.kind(), fmt::format("cannot use {}: {}; upgrade ssimod",
                                                      file.name(), cause.what()));
            damage = fmt::format("{} is damaged: {}", file.name(), cause.what());
            if (mode != Mode::recover)
                throw Error(cause.kind(),
                            *damage + "; restore a backup, or move it away and set up afresh");
            must_keep = true;
        }
    }

    store::StateFile file;
    Mode mode;
    store::Entries entries;
    std::size_t size = 0;                // of their image
    std::optional<store::Entries> saved; // empty after a failure, which leaves either state
    std::optional<std::string> damage;
    bool must_keep = false;
};

Store::Store(const std::string& path, Mode mode) : impl_(std::make_unique<Impl>(path, mode)) {}
Store::Store(Store&&) noexcept = default;
Store& Store::operator=(Store&&) noexcept = default;
Store::~Store() = default;

std::optional<std::string> Store::damage() const {
    return impl_->damage;
}

std::vector<std::string> Store::keys() const {
    std::vector<std::string> names;
    names.reserve(impl_->entries.size());
    for (const auto& entry : impl_->entries)
        names.push_back(entry.first);
    return names;
}

std::optional<std::vector<std::uint8_t>> Store::get(std::string_view key) const {
    const auto entry = impl_->entries.find(key);
    return entry == impl_->entries.end() ? std::nullopt : std::optional(entry->second);
}

std::optional<std::int64_t> Store::get_integer(std::string_view key) const {
    const auto value = get(key);
    if (!value)
        return std::nullopt;
    if (value->size() != sizeof(std::int64_t))
        throw Error(Error::Kind::invalid, fmt::format("{} in {} is not an integer; use get()",
                                                      in_quotes(key), impl_->file.name()));
    return ByteReader(*value).le<std::int64_t>();
}

void Store::set(std::string_view key, std::span<const std::uint8_t> value) {
    store::require_storable(key, value.size());
    std::size_t size = impl_->size + store::entry_size(key, value.size());
    if (const auto old = impl_->entries.find(key); old != impl_->entries.end())
        size -= store::entry_size(key, old->second.size());
    if (size > max_file_size)
        throw Error(Error::Kind::invalid, impl_->file.name() + " would exceed 1 MiB; store less");
    impl_->entries.insert_or_assign(std::string(key), store::Bytes(value.begin(), value.end()));
    impl_->size = size;
}

void Store::set_integer(std::string_view key, std::int64_t value) {
    std::array<std::uint8_t, sizeof(value)> bytes{};
    set(key, ByteWriter(bytes).le(value).written());
}

bool Store::erase(std::string_view key) {
    const auto entry = impl_->entries.find(key);
    if (entry == impl_->entries.end())
        return false;
    impl_->size -= store::entry_size(key, entry->second.size());
    impl_->entries.erase(entry);
    return true;
}

void Store::commit() {
    Impl& state = *impl_;
    if (state.mode == Mode::read)
        throw Error(Error::Kind::invalid,
                    state.file.name() + " was opened for reading; open it with Mode::write");
    if (state.saved == state.entries)
        return;
    if (state.must_keep)
        state.file.keep_as_damaged();
    state.must_keep = false;
    state.saved.reset();
    state.file.replace(store::encode_image(state.entries));
    state.saved = state.entries;
}

} // namespace ssimod
