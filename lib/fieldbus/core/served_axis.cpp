// SPDX-License-Identifier: MIT
#include "fieldbus/core/served_axis.hpp"

#include "axis/bounds.hpp"

#include "motion/problems.hpp"
#include <ssimod/error.hpp>

namespace ssimod::core {

using Problem = Axis::Problem;

void ServedAxis::take_shape(const AxisFollower& follower, const Settings& encoder) {
    unit_ = follower.unit();
    settings_ = follower.settings();
    encoder_ = encoder;
}

void ServedAxis::attach(AxisFollower& follower, const Settings& encoder, detail::Outputs* outputs) {
    ++attachments_;
    cams_.attach(definition_, encoder, stated_ride_through_, outputs);
    follower_ = &follower;
    take_shape(follower, encoder);
    ride_through_.set_rate(encoder.sampling_frequency);
    note_preset();
}

void ServedAxis::detach() noexcept {
    lose_source();
    cams_.detach();
    follower_ = nullptr;
    own_good_.reset();
    latched_.reset();
}

void ServedAxis::end_ride() noexcept {
    reading_.reset();
    ride_through_.end();
}

void ServedAxis::lose_source() noexcept {
    end_ride();
    verdict_ = Problem::no_source;
    status_ = {};
    if (detail::CamSwitch* const cams = cams_.cam_switch())
        cams->lose_position();
}

void ServedAxis::compare(const Sample& sample) noexcept {
    const AxisFollower* const other = second_ != nullptr ? second_->follower_ : nullptr;
    if (other != nullptr && matched_at_ != attachments_ + second_->attachments_) {
        matched_at_ = attachments_ + second_->attachments_;
        try {
            misfit_.clear();
            comparison_->match(*follower_, *other);
        } catch (const Error& error) {
            misfit_ = error.what();
        }
    }
    if (other != nullptr && second_->own_good_)
        comparison_->note_other(*second_->own_good_);
    comparison_->update(*follower_, sample, other);
    verdict_ = comparison_->verdict(verdict_);
}

void ServedAxis::update(const Sample& sample) noexcept {
    if (follower_ == nullptr)
        return;
    const std::optional<Reading> reading = follower_->update(sample);
    verdict_ = follower_->verdict();
    if (verdict_ == Problem::none)
        own_good_ = reading->time;
    if (comparison_)
        compare(sample);
    if (detail::CamSwitch* const cams = cams_.cam_switch())
        cams->update(*follower_, sample, reading, comparison_.get());
    status_ = sample.status;
    sampled_at_ = sample.time;
    samples_ += static_cast<std::uint32_t>(sample.lost + 1);
    note_preset();
    if (!reading || verdict_ != Problem::none) {
        if (reading && reading->rebased)
            latched_.reset();
        if (motion::lasts_until_preset(verdict_))
            ride_through_.end();
        if (!ride_through_.covers(sample.time))
            reading_.reset();
        return;
    }
    reading_ = reading;
    turns_assumed_ = reading->turns_assumed;
    ride_through_.note_good(sample.time);
    if (reading->rebased)
        latched_.reset();
    if (reading->latch_time) {
        latched_ = reading->latch_position;
        ++latches_;
    }
}

ServedAxis::PresetResult ServedAxis::preset(std::int64_t position) noexcept {
    if (follower_ == nullptr || verdict_ == Problem::no_source)
        return PresetResult::no_position;
    if (!axis::within_bounds(settings_, position))
        return PresetResult::out_of_bounds;
    // The channel's timeout judges the sample's age: its clock may be another machine's.
    if (!follower_->preset(position, sampled_at_))
        return PresetResult::no_position;
    // The master must never read the old position after its preset was acknowledged.
    Reading rebased = reading_.value_or(Reading{.time = sampled_at_});
    rebased.position = position;
    rebased.referenced = true;
    rebased.turns_assumed = turns_assumed_ = false;
    verdict_ = comparison_ ? comparison_->verdict(Problem::none) : Problem::none;
    if (verdict_ == Problem::none) {
        reading_ = rebased;
        ride_through_.note_good(sampled_at_);
    }
    latched_.reset();
    note_preset();
    return PresetResult::made;
}

bool ServedAxis::saving_fails() const {
    return !saved_ && follower_ != nullptr && !follower_->failure().empty();
}

std::uint8_t ServedAxis::doubts() const noexcept {
    return (preset_ ? 0 : no_preset) | (turns_assumed_ ? turns_assumed : 0) |
           (simulated_ ? simulated : 0);
}

void ServedAxis::note_preset() noexcept {
    preset_ = follower_->reference();
    saved_ = follower_->saved();
}

} // namespace ssimod::core
