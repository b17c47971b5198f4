// SPDX-License-Identifier: MIT
#include "fieldbus/server/link.hpp"

#include "format/field_range.hpp"

#include <ssimod/device.hpp>

#include <fmt/core.h>

#include <utility>

namespace ssimod::server {
namespace {

/// No stream starts on a format that does not fit together, or that has no length yet.
void prepare_format(ssimod::Device& encoder, const ChannelConfig& config,
                    const std::optional<FormatRequest>& request) {
    Settings settings = encoder.settings();
    if (!format_problem(settings.format))
        return;
    settings.format = request ? request->format : with_values(settings, config.settings).format;
    encoder.configure(settings);
}

Source open_source(const ChannelConfig& config, const std::optional<FormatRequest>& request) {
    const SourceOptions options{.latency = Duration::zero()};
    if (!config.source.starts_with("iio:"))
        return Source(config.source, options);
    ssimod::Device encoder(config.source);
    try {
        prepare_format(encoder, config, request);
        return Source(config.source, options);
    } catch (const Error& error) {
        // The encoder's settings are at fault, which the PLC or a user may yet put right.
        if (error.kind() == Error::Kind::invalid)
            throw Error(Error::Kind::io, error.what());
        throw;
    }
}

/// A rollover before the modulus would pass for a step back.
void check_modulus(std::int64_t modulus, const FrameFormat& format) {
    if (const std::int64_t range = field_range(format); range != 0 && modulus > range) {
        throw Error(Error::Kind::invalid,
                    fmt::format("modulus is {}, but the position field has only {} values; "
                                "correct it, or the channel's frame_bits and position_bits",
                                modulus, range));
    }
}

} // namespace

void Link::connect(const ChannelConfig& config) {
    try {
        if (!source) {
            Source opened = open_source(config, format);
            base = with_values(opened.settings(), config.settings);
            check_modulus(config.modulus, base.format);
            follow(config);
            source = std::move(opened);
        }
        const Settings wanted = format ? with_request(base, *format) : base;
        if (wanted != source->settings())
            source->configure(wanted);
    } catch (const Error& failure) {
        error = failure;
        if (failure.kind() != Error::Kind::invalid)
            source.reset();
    }
}

void Link::follow(const ChannelConfig& config) {
    if (!config.axis || (follower && followed == base))
        return;
    // The old one saves its turns before the new one reads them.
    follower.reset();
    follower.emplace(*config.axis, base, config.axis_state);
    followed = base;
}

} // namespace ssimod::server
