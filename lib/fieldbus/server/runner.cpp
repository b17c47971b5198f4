// SPDX-License-Identifier: MIT
#include "fieldbus/server/runner.hpp"

#include <algorithm>

namespace ssimod::server {

Runner::~Runner() {
    setup_.bus->stop();
}

void Runner::run(int stop_descriptor) {
    stop_.watch(stop_descriptor);
    stop_.wait();
    open_store();
    open_channels();
    if (!stopping_) {
        setup_.bus->start(*this);
        on_line_ = true;
        log_.info("ready");
    }
    while (!stopping_)
        loop_.run_one();
    if (retention_)
        retention_->flush();
    log_.info("stopped");
}

void Runner::open_store() {
    try {
        const std::string directory = setup_.state_dir ? *setup_.state_dir : default_state_dir();
        retention_.emplace(directory + "/" + setup_.state_name, setup_.bus->device(), loop(), log_);
    } catch (const Error& error) {
        // A trial on simulated encoders has nothing to lose, and should run anywhere.
        const bool trial = !setup_.state_dir &&
                           std::ranges::all_of(setup_.channels, [](const ChannelConfig& channel) {
                               return channel.source.starts_with("sim:");
                           });
        if (!trial)
            throw;
        log_.warning(std::string("settings will not be retained: ") + error.what());
    }
}

// The bus waits for the first samples, so that a healthy machine starts without a fault.
void Runner::open_channels() {
    constexpr std::chrono::seconds patience{3};
    for (const ChannelConfig& config : setup_.channels)
        channels_.emplace_back(channels_.size(), config, loop(), setup_.bus->device(), log_,
                               [this] {
                                   if (on_line_)
                                       setup_.bus->on_samples();
                                   if (retention_)
                                       retention_->commit();
                               });
    patience_.after(patience);
    while (!stopping_ && !out_of_patience_ && !std::ranges::all_of(channels_, &Channel::settled))
        loop_.run_one();
    patience_.at(std::nullopt);

    for (Channel& channel : channels_) {
        if (const auto& error = channel.hopeless())
            throw Error(*error);
        if (!channel.settled() && !stopping_)
            channel.report_lost("it is slow to open");
    }
}

void Runner::drain() noexcept {
    for (Channel& channel : channels_)
        channel.drain();
}

void Runner::commit() noexcept {
    for (Channel& channel : channels_)
        channel.follow_format();
    if (retention_)
        retention_->commit();
}

} // namespace ssimod::server
