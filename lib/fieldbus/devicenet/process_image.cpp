// SPDX-License-Identifier: MIT
#include "fieldbus/devicenet/process_image.hpp"

#include <algorithm>

namespace ssimod::devicenet {

void ProcessImage::produce(ByteWriter& inputs) const noexcept {
    for (const xn1ssi::Module& module : modules_)
        inputs.bytes(to_image(module.input(), layout_));
}

void ProcessImage::consume(ByteView outputs) noexcept {
    ByteReader reader(outputs);
    for (xn1ssi::Module& module : modules_)
        module.set_output(
            to_output(reader.take(image_size(1)), layout_).value_or(xn1ssi::Output{}));
}

bool ProcessImage::faulty() const noexcept {
    return std::ranges::any_of(modules_, [](const xn1ssi::Module& module) {
        return (module.diagnostics() & (xn1ssi::Input::err_ssi | xn1ssi::Input::err_para)) != 0;
    });
}

cip::Result ProcessImage::read(std::uint32_t instance, ByteWriter& data) noexcept {
    if (instance == input_assembly)
        produce(data);
    else
        for (const xn1ssi::Module& module : modules_)
            data.bytes(to_image(module.output(), layout_));
    return {};
}

cip::Result ProcessImage::write(std::uint32_t instance, ByteView data, Time /*now*/) {
    if (instance == input_assembly)
        return cip::General::attribute_not_settable;
    if (polled_)
        return cip::General::object_state_conflict;
    const cip::Result result = cip::check_size(data, size());
    if (result.ok())
        consume(data);
    return result;
}

std::span<const std::uint16_t> ProcessImage::instances() const noexcept {
    static constexpr std::array<std::uint16_t, 2> both{input_assembly, output_assembly};
    return both;
}

} // namespace ssimod::devicenet
