// SPDX-License-Identifier: MIT
// An axis file is refused as invalid, or survives being saved, and its preset shows exactly.
#include "axis/file.hpp"
#include "support/text_file.hpp"

#include <ssimod/axis_follower.hpp>
#include <ssimod/cam_switch.hpp>
#include <ssimod/error.hpp>

#include <cstdlib>

namespace {

using namespace ssimod;

template <typename Action>
bool accepted(const Action& action) {
    try {
        action();
        return true;
    } catch (const Error& error) {
        if (error.kind() != Error::Kind::invalid)
            std::abort();
        return false;
    }
}

void follow(AxisFollower& follower, detail::CamSwitch* cams) {
    Sample sample{.position = 100};
    const auto next = [&] {
        sample.time += std::chrono::milliseconds(1);
        const auto reading = follower.update(sample);
        if (cams != nullptr)
            cams->update(follower, sample, reading);
        return reading;
    };
    for (int i = 0; i < 3; ++i)
        next();
    // A max_speed may be too high for this rate of samples, which the axis does not always know.
    if (follower.preset(7, sample.time) && next().value_or(Reading{}).position != 7 &&
        (follower.settings().max_speed == 0 || follower.problem() != Axis::Problem::turns_lost))
        std::abort();
    for (int i = 0; i < 8; ++i) {
        *sample.position += 3;
        next();
    }
    for (const std::int64_t counts : {INT64_MAX, INT64_MIN, std::int64_t{8191}}) {
        sample.position = counts;
        next();
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    AxisDefinition axis;
    const std::string text = decode_text({reinterpret_cast<const char*>(data), size});
    if (!accepted([&] { axis = axis::parse_file(text, "input"); }))
        return 0;
    const AxisDefinition again = axis::parse_file(axis::file_text(axis), "output");
    if (axis::file_text(again) != axis::file_text(axis))
        std::abort();
    const AxisDefinition other{
        .source = "sim:",
        .keys = {{"noise", "1"}, {"unit", "mm"}, {"trigger.start", "1"}, {"trigger.step", "2"}}};
    if (axis::parse_file(axis::file_text(axis, text), "kept") != axis ||
        axis::parse_file(axis::file_text(other, text), "edited") != other)
        std::abort();
    for (const Settings& encoder :
         {Settings{.format = {.frame_bits = 0}}, Settings{.format = {}, .resolution_nm = 5000},
          Settings{.format = {.frame_bits = 13, .position_bits = 13}, .counts_per_turn = 8192}}) {
        accepted([&] {
            AxisFollower follower(axis, encoder, {.use = AxisState::Use::ignore});
            follow(follower, detail::CamSwitch::of(axis, encoder).get());
        });
    }
    return 0;
}
