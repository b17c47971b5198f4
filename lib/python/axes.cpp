// SPDX-License-Identifier: MIT
// Named axes: reading one or several, and making one.
#include "blocks.hpp"

#include "support/source_name.hpp"

#include <filesystem>

namespace ssimod::python {
namespace {

using Named = Handle<NamedAxis>;
using Group = Handle<AxisGroup>;

// When its time is up, read_newest() gives a sample that is still starting or suspect. So it gets
// as long as in C and C++, although Ctrl-C may then wait for that.
constexpr Duration time_to_settle = std::chrono::seconds(2);

std::optional<Duration> optional_duration(std::optional<double> seconds) {
    return seconds ? std::optional(duration_of(*seconds)) : std::nullopt;
}

std::optional<std::int64_t> steps_at(Named& self, std::int64_t time_ns) {
    const Time when{Duration(time_ns)};
    return self.use([&](NamedAxis& axis) { return axis.follower().position_at(when, when); });
}

void bind_axis(py::module_& module) {
    bind_stream<NamedAxis>(module, "Axis")
        .def(
            py::init([](const std::string& name, double latency, std::optional<double> ride_through,
                        std::optional<double> feedback_timeout) {
                const AxisOptions options{.source = {.latency = duration_of(latency)},
                                          .ride_through = optional_duration(ride_through),
                                          .feedback_timeout = optional_duration(feedback_timeout)};
                return Named([&] { return open_axis(name, options); });
            }),
            "name"_a, py::kw_only(), "latency"_a = 0.001, "ride_through"_a = py::none(),
            "feedback_timeout"_a = py::none(), "See open_axis(), which is the same.")
        .def("read", reading_by<AxisReading, NamedAxis>(&NamedAxis::read), "timeout"_a = 2.0,
             "The oldest sample that is unread. Raises TimeoutError after `timeout` seconds, and "
             "EOFError at the end.")
        .def("read_newest",
             reading_by<AxisReading, NamedAxis>(&NamedAxis::read_newest, time_to_settle),
             "timeout"_a = 2.0, "Where it is now: as read(), but skips to the newest sample.")
        .def(
            "feedback",
            [](Named& self, std::optional<std::int64_t> time_ns) {
                return self.use([&](NamedAxis& axis) {
                    return time_ns ? axis.feedback(Time(Duration(*time_ns))) : axis.feedback();
                });
            },
            "time_ns"_a = py::none(),
            "For a control loop: takes in the samples that have come, and predicts the position "
            "to now, or to `time_ns` of time.monotonic_ns(). It never waits.")
        .def("position_at", &steps_at, "time_ns"_a,
             "The position in whole steps at an instant among the last 1,024 samples that were "
             "read, or shortly after them; otherwise None. It reads no sample.")
        .def(
            "value_at",
            [](Named& self, std::int64_t time_ns) {
                const auto steps = steps_at(self, time_ns);
                return steps ? std::optional(self.shared()->unit().value(*steps)) : std::nullopt;
            },
            "time_ns"_a, "As position_at(), in the axis's unit.")
        .def(
            "preset",
            [](Named& self, double value) { self.use([&](NamedAxis& a) { a.preset(value); }); },
            "value"_a, "Calls the present place `value`, for every program, and saves that.")
        .def(
            "steps",
            [](Named& self, double value) { return self.shared()->unit().position(value); },
            "value"_a, "The whole steps that are nearest to a value, for a Threshold or a Cam.")
        .def_property_readonly(
            "name", [](Named& self) { return self.shared()->definition().name; },
            "As 'ssimod axis' lists it.")
        .def_property_readonly(
            "unit", [](Named& self) { return self.shared()->unit().name; },
            "Of its values, such as 'mm'.")
        .def_property_readonly(
            "decimals", [](Named& self) { return self.shared()->unit().decimals; },
            "With 3, a step is 0.001 units.")
        .def_property_readonly(
            "period_steps", [](Named& self) { return self.shared()->follower().settings().period; },
            "The steps at which the position wraps to 0, or 0 if it does not.")
        .def_property_readonly(
            "warning",
            [](Named& self) {
                return self.use([](NamedAxis& a) { return a.follower().warning(); });
            },
            "What a user should know although the position holds, or an empty text.");
}

template <typename Get>
auto of_each_axis(Get get) {
    return [get](Group& self) {
        const std::shared_ptr<AxisGroup> group = self.shared();
        std::vector<std::string> texts(group->size());
        for (std::size_t i = 0; i < texts.size(); ++i)
            texts[i] = get(group->at(i));
        return texts;
    };
}

void bind_group(py::module_& module) {
    const auto read = [](AxisGroup& group, Duration wait) -> const GroupReading& {
        return group.read(wait);
    };
    bind_stream<AxisGroup>(module, "AxisGroup")
        .def(py::init([](const std::vector<std::string>& names, double latency) {
                 const AxisOptions options{.source = {.latency = duration_of(latency)}};
                 return Group([&] { return open_axes(names, options); });
             }),
             "names"_a, py::kw_only(), "latency"_a = 0.001, "See open_axes(), which is the same.")
        .def("read", reading_by<GroupReading, AxisGroup>(read), "timeout"_a = 2.0,
             "The newest instant that every axis has reached. It skips older ones; read_block() "
             "gives them all.")
        .def_property_readonly(
            "names", of_each_axis([](const NamedAxis& axis) { return axis.definition().name; }),
            "Of its axes, in the group's order.")
        .def_property_readonly("units",
                               of_each_axis([](const NamedAxis& axis) { return axis.unit().name; }),
                               "Of its axes, in the group's order.");
}

std::string make_axis(const std::string& name, const std::string& source, const Texts& keys) {
    AxisDefinition axis{.name = name, .source = source_spelt_out(source)};
    // Programs read the axis from other directories.
    if (constexpr std::string_view file = "file:"; axis.source.starts_with(file))
        axis.source.replace(file.size(), std::string::npos,
                            std::filesystem::absolute(axis.source.substr(file.size())).string());
    for (const auto& [key, value] : keys)
        detail::set_axis_key(axis, key, value);
    const AxisFollower trial(axis, encoder_settings(axis), {.use = AxisState::Use::ignore});
    return save_axis(axis);
}

} // namespace

void bind_axes(py::module_& module) {
    bind_axis(module);
    bind_group(module);
    const py::call_guard<Unlocked> unlocked;
    module.def("_make_axis", &make_axis, unlocked);
    module.def("list_axes", &list_axes, "The names of this machine's axes.");
    module.def("remove_axis", &remove_axis, "name"_a, unlocked,
               "Removes the axis's file, its preset and its turns.");
    module.def(
        "clear_preset", [](const std::string& name) { return clear_preset(load_axis(name)); },
        "name"_a, unlocked, "Removes the axis's preset, and tells whether it had one.");
}

} // namespace ssimod::python
