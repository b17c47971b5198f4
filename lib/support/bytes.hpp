// SPDX-License-Identifier: MIT
// Integers in wire order. A short read or a full buffer is remembered, never out of bounds.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

namespace ssimod {

using ByteView = std::span<const std::uint8_t>;

class ByteReader final {
public:
    explicit constexpr ByteReader(ByteView bytes) noexcept : rest_(bytes) {}

    /// The next `count` bytes, or none if fewer are left.
    constexpr ByteView take(std::size_t count) noexcept {
        if (count > rest_.size()) {
            ok_ = false;
            rest_ = {};
            return {};
        }
        const ByteView taken = rest_.first(count);
        rest_ = rest_.subspan(count);
        return taken;
    }

    template <std::integral T>
    constexpr T le() noexcept {
        std::uint64_t value = 0;
        unsigned shift = 0;
        for (const std::uint8_t byte : take(sizeof(T))) {
            value |= std::uint64_t{byte} << shift;
            shift += 8;
        }
        return static_cast<T>(value);
    }

    template <std::integral T>
    constexpr T be() noexcept {
        std::uint64_t value = 0;
        for (const std::uint8_t byte : take(sizeof(T)))
            value = value << 8U | byte;
        return static_cast<T>(value);
    }

    constexpr std::uint8_t u8() noexcept { return le<std::uint8_t>(); }
    constexpr std::uint16_t u16() noexcept { return le<std::uint16_t>(); }
    constexpr std::uint32_t u32() noexcept { return le<std::uint32_t>(); }

    [[nodiscard]] constexpr ByteView rest() const noexcept { return rest_; }
    /// False once a read ran past the end; such a read gives zero.
    [[nodiscard]] constexpr bool ok() const noexcept { return ok_; }

private:
    ByteView rest_;
    bool ok_ = true;
};

class ByteWriter final {
public:
    explicit constexpr ByteWriter(std::span<std::uint8_t> buffer) noexcept : buffer_(buffer) {}

    /// Claims the next `count` bytes, zeroed, to be filled in later; none if they do not fit.
    constexpr std::span<std::uint8_t> reserve(std::size_t count) noexcept {
        if (!ok_ || count > buffer_.size() - size_) {
            ok_ = false;
            return {};
        }
        const auto claimed = buffer_.subspan(size_, count);
        std::fill(claimed.begin(), claimed.end(), std::uint8_t{0});
        size_ += count;
        return claimed;
    }

    constexpr ByteWriter& bytes(ByteView source) noexcept {
        const auto target = reserve(source.size());
        std::copy_n(source.begin(), target.size(), target.begin());
        return *this;
    }

    template <std::integral T>
    constexpr ByteWriter& le(T value) noexcept {
        auto bits = static_cast<std::uint64_t>(static_cast<std::make_unsigned_t<T>>(value));
        for (std::uint8_t& byte : reserve(sizeof(T))) {
            byte = static_cast<std::uint8_t>(bits);
            bits >>= 8U;
        }
        return *this;
    }

    template <std::integral T>
    constexpr ByteWriter& be(T value) noexcept {
        const auto target = reserve(sizeof(T));
        ByteWriter(target).le(value);
        std::reverse(target.begin(), target.end());
        return *this;
    }

    constexpr ByteWriter& u8(std::uint8_t value) noexcept { return le(value); }
    constexpr ByteWriter& u16(std::uint16_t value) noexcept { return le(value); }
    constexpr ByteWriter& u32(std::uint32_t value) noexcept { return le(value); }

    [[nodiscard]] constexpr ByteView written() const noexcept { return buffer_.first(size_); }
    [[nodiscard]] constexpr std::size_t size() const noexcept { return size_; }
    /// False once a write did not fit; it and all later ones are dropped.
    [[nodiscard]] constexpr bool ok() const noexcept { return ok_; }

private:
    std::span<std::uint8_t> buffer_;
    std::size_t size_ = 0;
    bool ok_ = true;
};

} // namespace ssimod
