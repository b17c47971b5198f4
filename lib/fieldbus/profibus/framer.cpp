// SPDX-License-Identifier: MIT
#include "fieldbus/profibus/framer.hpp"

namespace ssimod::profibus {
namespace {

/// The idle time before every request.
constexpr std::size_t synchronisation_bits = 33;
/// No adapter's buffering or scheduling delay explains a longer pause within a telegram.
constexpr std::chrono::milliseconds longest_pause_within{100};

} // namespace

Framer::Framer(unsigned baud) : baud_(baud) {
    pending_.reserve(4 * max_telegram_size);
}

void Framer::feed(ByteView bytes, Time now) {
    if (bytes.empty())
        return;
    const Duration pause = now - last_ - bit_times(bytes.size() * bits_per_character, baud_);
    last_ = now;
    if (pause > longest_pause_within)
        start_ = pending_.size();
    pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(start_));
    after_pause_ -= std::min(after_pause_, start_);
    start_ = 0;
    if (pause >= bit_times(synchronisation_bits, baud_)) {
        after_pause_ = pending_.size();
        hunting_ = hunting_ && !pending_.empty();
    }
    pending_.insert(pending_.end(), bytes.begin(), bytes.end());
}

void Framer::spoil() noexcept {
    start_ = pending_.size();
    hunting_ = true;
}

bool Framer::restarts_after_pause() const noexcept {
    if (after_pause_ <= start_)
        return false;
    const Parsed parsed = parse(ByteView(pending_).subspan(after_pause_));
    return parsed.request && after_pause_ + parsed.size == pending_.size();
}

std::optional<Request> Framer::next() noexcept {
    while (!quiet()) {
        const Parsed parsed = parse(ByteView(pending_).subspan(start_));
        if (!parsed.request && restarts_after_pause()) {
            start_ = after_pause_;
            continue;
        }
        if (parsed.kind == Parsed::Kind::incomplete)
            break;
        hunting_ = hunting_ || parsed.kind == Parsed::Kind::garbage;
        // Amid noise a token, which has no check, may be more noise.
        start_ += hunting_ && parsed.size == token_size ? 1 : parsed.size;
        // What looks like a request amid noise may be another telegram's data. A real one is
        // followed by silence.
        if (parsed.request && (!hunting_ || quiet())) {
            hunting_ = false;
            return parsed.request;
        }
    }
    return std::nullopt;
}

} // namespace ssimod::profibus
