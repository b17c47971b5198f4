// SPDX-License-Identifier: MIT
#include "fieldbus/devicenet/fragment.hpp"

namespace ssimod::devicenet {

Reassembly::Outcome Reassembly::add(Fragment fragment, ByteView data) noexcept {
    using Type = Fragment::Type;
    const bool lone = fragment.type == Type::first && fragment.count == Fragment::count_mask;
    bool in_order = false;
    if (fragment.type == Type::first) {
        size_ = 0;
        in_order = lone || fragment.count == 0;
    } else if (previous_ && fragment.type != Type::acknowledge) {
        if (fragment.byte() == previous_->byte())
            return Outcome::repeated;
        in_order = previous_->type != Type::last &&
                   fragment.count == ((previous_->count + 1) & Fragment::count_mask);
    }
    if (!in_order || data.size() > bytes_.size() - size_) {
        reset();
        return in_order ? Outcome::too_long : Outcome::broken;
    }
    std::ranges::copy(data, bytes_.begin() + size_);
    size_ += data.size();
    previous_ = lone ? std::nullopt : std::optional(fragment);
    return lone || fragment.type == Type::last ? Outcome::complete : Outcome::partial;
}

void Reassembly::reset() noexcept {
    size_ = 0;
    previous_.reset();
}

} // namespace ssimod::devicenet
