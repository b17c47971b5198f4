// SPDX-License-Identifier: MIT
// The manual's SSI Module Class, VSC116: an instance for each module.
#pragma once

#include "fieldbus/cip/object.hpp"
#include "fieldbus/devicenet/station.hpp"

#include <ssimod/modules/xn_1ssi.hpp>

#include <span>

namespace ssimod::devicenet {

class ModuleObject final : public cip::Object {
public:
    ModuleObject(std::span<xn1ssi::Module> modules, const Station& station)
        : modules_(modules), station_(station) {}

    cip::Result handle(const cip::Request& request, ByteWriter& reply) override;

private:
    [[nodiscard]] ClassInfo class_info() const override;
    cip::Result get(std::uint32_t instance, std::uint32_t attribute, ByteWriter& value) override;
    cip::Result set(const cip::Request& request) override;
    [[nodiscard]] bool has_instance(std::uint32_t instance) const override {
        return instance <= modules_.size();
    }

    std::span<xn1ssi::Module> modules_;
    const Station& station_;
};

} // namespace ssimod::devicenet
