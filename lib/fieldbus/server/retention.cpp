// SPDX-License-Identifier: MIT
#include "fieldbus/server/retention.hpp"

#include "support/text.hpp"

#include <cstdlib>

namespace ssimod::server {
namespace {

constexpr std::string_view retained_key = "device";
constexpr std::size_t retained_capacity = 16384;

std::string environment(const char* name) {
    const char* const value = secure_getenv(name);
    return value == nullptr ? "" : value;
}

} // namespace

std::string default_state_dir() {
    if (const std::string list = environment("STATE_DIRECTORY"); !list.empty())
        return list.substr(0, list.find(':'));
    if (const std::string home = environment("XDG_STATE_HOME"); !home.empty())
        return home + "/ssimod";
    if (const std::string home = environment("HOME"); !home.empty())
        return home + "/.local/state/ssimod";
    throw Error(Error::Kind::not_found, "there is no place for retained settings; set state_dir");
}

Retention::Retention(const std::string& path, core::Device& device, asio::io_context& loop,
                     core::Log& log)
    : device_(device), log_(log),
      writer_(restored(path),
              [&loop, &log](const Error& error) {
                  core::post(loop, [&log, cause = std::string(error.what())] {
                      log.error("settings are not being retained: " + cause);
                  });
              }),
      slot_(writer_.slot(retained_key, retained_capacity)) {}

Store Retention::restored(const std::string& path) {
    Store store(path, device_.shows_retained_loss() ? Store::Mode::recover : Store::Mode::write);
    if (const auto damage = store.damage()) {
        device_.on_retained_lost();
        log_.error("starting from the defaults, and telling the controller so: " + *damage);
        return store;
    }
    const auto retained = store.get(retained_key);
    if (!retained) {
        began_empty_ = true;
        return store;
    }
    try {
        device_.restore(*retained);
    } catch (const Error& error) {
        throw Error(error.kind(), printable(path) + ": " + error.what() +
                                      "; to start from the defaults, move the file away");
    }
    log_.info("restored the settings retained in " + path);
    return store;
}

void Retention::commit() noexcept {
    if (const auto retained = device_.take_retained(); retained && !slot_.post(*retained))
        log_.error("the device's settings are too large to retain");
    if (const bool failing = writer_.failing(); std::exchange(failing_, failing) && !failing)
        log_.info("settings are being retained again");
}

void Retention::flush() {
    commit();
    writer_.flush();
}

} // namespace ssimod::server
