// SPDX-License-Identifier: MIT
#include <ssimod/modules/position_servo.hpp>

#include "modules/lenze/number.hpp"
#include "modules/lenze/servo.hpp"
#include "modules/lenze/variables.hpp"
#include "modules/retained.hpp"
#include "support/bytes.hpp"

#include <array>

namespace ssimod {
namespace {

using lenze::Form;

// Then the variables of lenze::Memory as doubles, in the order of their IDs.
constexpr modules::RetainedFormat servo_retained{"P940", 1, "PositionServo"};

constexpr unsigned status_assembly = 104;
constexpr unsigned monitor_assembly = 105;
constexpr unsigned basic_control_assembly = 106;
constexpr unsigned extended_control_assembly = 108;
constexpr unsigned keep_alive_assembly = 109;
constexpr std::size_t assembly_word_size = 4;
constexpr std::size_t control_words = 2;
constexpr std::uint32_t last_attribute = 5;

// Table 18: where each bit of STATUS2 comes from, with EXSTATUS as bits 32 and up.
constexpr auto status2_sources =
    std::to_array<unsigned>({0, 3, 5, 7, 8, 13, 19, 22, 24, 25, 27, 28, 29, 32 + 21, 32 + 22});

std::uint32_t status2(const Drive::Words& words) noexcept {
    const std::uint64_t both = std::uint64_t{words.exstatus} << 32U | words.status;
    std::uint32_t result = 0;
    for (std::size_t bit = 0; bit < status2_sources.size(); ++bit)
        result |= static_cast<std::uint32_t>(both >> status2_sources[bit] & 1U) << bit;
    return result;
}

VariableResult check_address(std::uint32_t variable, std::uint32_t attribute) noexcept {
    if (variable > UINT16_MAX)
        return VariableResult::unknown_variable;
    return attribute > last_attribute ? VariableResult::unknown_attribute : VariableResult::ok;
}

constexpr Form form_of(std::uint32_t attribute) noexcept {
    return static_cast<Form>(attribute / 2);
}

Form form_of(lenze::DataLink link) noexcept {
    return link.real() ? Form::real : Form::integer;
}

} // namespace

struct PositionServo::Impl {
    explicit Impl(const PositionServoOptions& options) : servo(options), format(options.format) {}

    void show(ByteWriter& out, std::uint16_t id, Form form) const noexcept {
        lenze::write_number(out, servo.read(id).value, form, lenze::is_unsigned(id));
    }

    void write_monitor(ByteWriter& out) noexcept {
        for (const lenze::Id id :
             {lenze::actual_velocity, lenze::actual_position, lenze::position_error,
              lenze::phase_current, lenze::registered_position})
            show(out, id, Form::real);
        for (std::uint16_t id = lenze::link_a_in; id < lenze::link_a_out; ++id) {
            if (const lenze::DataLink link = servo.ram().link(id); link.enabled())
                show(out, link.id(), form_of(link));
            else
                out.u32(0);
        }
    }

    VariableResult take(std::uint16_t id, Form form, ByteView data) noexcept {
        const auto [result, value] = lenze::read_number(data, form, lenze::is_unsigned(id));
        return result == VariableResult::ok ? servo.write(id, value) : result;
    }

    // The drive is disabled before it hears the other words, and enabled only after.
    void take_control(ByteView image) noexcept {
        ByteReader in(image);
        const auto enable = lenze::read_number(in.take(assembly_word_size), Form::real, false);
        const auto reference = lenze::read_number(in.take(assembly_word_size), Form::real, false);
        const bool has_reference = reference.result == VariableResult::ok;
        const bool enabled = enable.value != 0 && has_reference;
        if (!enabled)
            servo.write(lenze::enable, 0);
        if (has_reference)
            servo.write(lenze::reference, reference.value);
        for (std::uint16_t id = lenze::link_a_out; !in.rest().empty(); ++id) {
            const ByteView word = in.take(assembly_word_size);
            if (const lenze::DataLink link = servo.ram().link(id); link.enabled())
                take(link.id(), form_of(link), word);
        }
        if (enabled)
            servo.write(lenze::enable, enable.value);
    }

    VariableResult retain(std::uint16_t id, Form form, ByteView data) noexcept {
        const auto [result, value] = lenze::read_number(data, form, lenze::is_unsigned(id));
        if (result != VariableResult::ok)
            return result;
        if (!lenze::Memory::holds(id))
            return servo.retain(id, value);
        if (!servo.accepts(id, value))
            return VariableResult::invalid_value;
        if (epm.get(id) != value)
            ++revision;
        epm.set(id, value);
        return VariableResult::ok;
    }

    lenze::Servo servo;
    std::optional<FormatRequest> format;
    lenze::Memory epm;
    std::uint64_t revision = 0;
};

PositionServo::PositionServo(const PositionServoOptions& options)
    : impl_(std::make_unique<Impl>(options)) {}
PositionServo::PositionServo(PositionServo&&) noexcept = default;
PositionServo& PositionServo::operator=(PositionServo&&) noexcept = default;
PositionServo::~PositionServo() = default;

void PositionServo::update(std::size_t channel, const Sample& sample) noexcept {
    if (channel == 0)
        impl_->servo.update(sample);
}

void PositionServo::source_lost(std::size_t channel) noexcept {
    if (channel == 0)
        impl_->servo.source_lost();
}

std::optional<FormatRequest> PositionServo::wanted_format(std::size_t channel) const noexcept {
    return channel == 0 ? impl_->format : std::nullopt;
}

bool PositionServo::faulty() const noexcept {
    return impl_->servo.faulty();
}

bool PositionServo::has_position() const noexcept {
    return impl_->servo.has_position();
}

std::size_t PositionServo::read_inputs(unsigned assembly,
                                       std::span<std::uint8_t> image) const noexcept {
    ByteWriter out(image);
    if (assembly == status_assembly && image.size() >= status_size) {
        const Drive::Words words = impl_->servo.words();
        out.u32(status2(words)).u32(words.inputs);
    } else if (assembly == monitor_assembly && image.size() >= monitor_size) {
        impl_->write_monitor(out);
    }
    return out.size();
}

bool PositionServo::write_outputs(unsigned assembly, std::span<const std::uint8_t> image) noexcept {
    if (assembly == keep_alive_assembly)
        return impl_->take(lenze::heartbeat, Form::integer, image) == VariableResult::ok;
    if (assembly != basic_control_assembly && assembly != extended_control_assembly)
        return false;
    const std::size_t words = image.size() / assembly_word_size;
    const std::size_t links = assembly == extended_control_assembly ? lenze::link_count : 0;
    if (image.size() % assembly_word_size != 0 || words < control_words ||
        words > control_words + links)
        return false;
    impl_->take_control(image);
    return true;
}

void PositionServo::set_controller(ControllerState state) noexcept {
    impl_->servo.set_controller(state);
}

// The EPM attributes cannot be read, and answer with what is in RAM.
PositionServo::Value PositionServo::get(std::uint32_t variable, std::uint32_t attribute,
                                        std::span<std::uint8_t> data) const noexcept {
    if (const VariableResult result = check_address(variable, attribute);
        result != VariableResult::ok)
        return {result};
    const auto id = static_cast<std::uint16_t>(variable);
    const auto [result, value] = impl_->servo.read(id);
    if (result != VariableResult::ok)
        return {result};
    ByteWriter out(data);
    lenze::write_number(out, value, form_of(attribute), lenze::is_unsigned(id));
    return out.ok() ? Value{VariableResult::ok, out.size()} : Value{VariableResult::too_long};
}

VariableResult PositionServo::set(std::uint32_t variable, std::uint32_t attribute,
                                  std::span<const std::uint8_t> data) noexcept {
    if (const VariableResult result = check_address(variable, attribute);
        result != VariableResult::ok)
        return result;
    const auto id = static_cast<std::uint16_t>(variable);
    const bool to_epm = attribute % 2 != 0;
    return to_epm ? impl_->retain(id, form_of(attribute), data)
                  : impl_->take(id, form_of(attribute), data);
}

std::vector<std::uint8_t> PositionServo::retained() const {
    return servo_retained.write(lenze::Memory::stored_size,
                                [&](ByteWriter& out) { impl_->epm.write(out); });
}

std::uint64_t PositionServo::retained_revision() const noexcept {
    return impl_->revision;
}

void PositionServo::restore(std::span<const std::uint8_t> retained) {
    ByteReader in = servo_retained.open(retained);
    lenze::Memory found;
    servo_retained.require(found.read(in));
    servo_retained.finish(in);
    impl_->epm = found;
    impl_->servo.ram() = found;
    ++impl_->revision;
}

} // namespace ssimod
