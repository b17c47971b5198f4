// SPDX-License-Identifier: MIT
// The Message Router: hands each request to its class, and is class 2 itself.
#pragma once

#include "fieldbus/cip/identity.hpp"
#include "fieldbus/cip/object.hpp"

#include <cstdint>
#include <map>

namespace ssimod::cip {

enum class Access { full, read_only };

class Router final : private Object {
public:
    /// Keys in requests are checked against `identity`, which must outlive the router.
    explicit Router(const Identity& identity);
    Router(const Router&) = delete;
    Router& operator=(const Router&) = delete;
    ~Router() override = default;

    [[nodiscard]] const Identity& identity() const noexcept { return identity_; }

    /// `object` must outlive the router.
    void add(std::uint16_t id, Object& object) { objects_[id] = &object; }

    /// Checks the key and the access, and runs the request. `reply` gets the reply's data.
    [[nodiscard]] Result route(const Request& request, ByteWriter& reply,
                               Access access = Access::full);

    /// Success, unless the request has a key that does not fit.
    [[nodiscard]] Result check_key_of(const Request& request) const noexcept;

private:
    Result get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) override;

    const Identity& identity_;
    std::map<std::uint32_t, Object*> objects_;
};

} // namespace ssimod::cip
