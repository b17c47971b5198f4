// SPDX-License-Identifier: MIT
// Keeps a private state in a public class's Opaque member.
#pragma once

#include <ssimod/error.hpp>
#include <ssimod/opaque.hpp>

#include <new>
#include <type_traits>

namespace ssimod::motion {

template <typename State, std::size_t Size>
void put_state(detail::Opaque<Size>& room, const State& state) noexcept {
    static_assert(sizeof(State) <= Size && alignof(State) <= alignof(detail::Opaque<Size>));
    static_assert(std::is_trivially_copyable_v<State>, "the public class copies it as bytes");
    new (room.bytes.data()) State(state);
}

template <typename State, typename Room>
auto& state_in(Room& room) noexcept {
    using Held = std::conditional_t<std::is_const_v<Room>, const State, State>;
    using Address = std::conditional_t<std::is_const_v<Room>, const void*, void*>;
    return *std::launder(static_cast<Held*>(static_cast<Address>(room.bytes.data())));
}

inline void require(bool condition, const char* remedy) {
    if (!condition)
        throw Error(Error::Kind::invalid, remedy);
}

} // namespace ssimod::motion
