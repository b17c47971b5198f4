// SPDX-License-Identifier: MIT
// A row for each sample of one source.
#include "commands/record/recorder.hpp"

#include "cli/samples/recorded_axis.hpp"
#include "commands/record/axis_tally.hpp"

#include "axis/second_axis.hpp"

#include <fmt/core.h>

#include <utility>

namespace ssimod::cli::record {
namespace {

/// The axis of a recording that has one.
class RecordedValues final {
public:
    RecordedValues(AxisDefinition axis, const Settings& encoder)
        : axis_(std::move(axis)), follower_(axis_, encoder, {.use = AxisState::Use::follow}),
          tally_(axis_, follower_) {
        if (follower_.problem() == Axis::Problem::preset_unusable)
            refuse(follower_.failure());
        if (auto comparison = detail::Comparison::of(axis_))
            second_.emplace(std::move(comparison), follower_,
                            AxisOptions{.state = {.use = AxisState::Use::follow}});
    }

    /// The recording's line must have the turn of its first row, which another program may have to
    /// tell. Gives that row's sample, if it had to be read.
    std::optional<Sample> await_turn(Source& source) {
        if (follower_.absolute() || !follower_.reference())
            return std::nullopt;
        for (const Time end = Time::clock::now() + std::chrono::seconds(2);;) {
            const ReadResult result = source.read(end - Time::clock::now());
            if (!result)
                return std::nullopt;
            update(result.sample);
            if (follower_.verdict() != Axis::Problem::starting || Time::clock::now() >= end) {
                tally_ = {axis_, follower_};
                return result.sample;
            }
        }
    }

    [[nodiscard]] RecordedAxis line() const { return as_recorded(axis_, follower_); }

    void update(const Sample& sample) {
        const auto reading = follower_.update(sample);
        preset_changed_ = preset_changed_ || (reading && reading->rebased && tally_.has_values());
        newest_ = {.problem = follower_.verdict()};
        if (second_) {
            second_->compare(follower_, sample);
            newest_.problem = second_->comparison().verdict(newest_.problem);
        }
        if (reading && newest_.problem == Axis::Problem::none) {
            newest_ = {.position = reading->position,
                       .referenced = reading->referenced,
                       .turns_assumed = reading->turns_assumed};
        }
    }

    /// Of the newest sample.
    [[nodiscard]] std::string cell(const Sample& sample) {
        if (sample.position)
            tally_.add(newest_);
        return newest_.position ? follower_.unit().text(*newest_.position) : "";
    }

    [[nodiscard]] std::string summary() const {
        return "; " + tally_.range() + tally_.remarks("") +
               (preset_changed_ ? "\nthe axis was preset meanwhile; the value column follows "
                                  "that, but replay and plot keep to the first preset"
                                : "");
    }

private:
    AxisDefinition axis_;
    AxisFollower follower_;
    std::optional<axis::SecondAxis> second_;
    AxisTally tally_;
    Followed newest_;
    bool preset_changed_ = false;
};

class SampleRecorder final : public Recorder {
public:
    SampleRecorder(const std::string& spec, const std::optional<AxisDefinition>& axis,
                   const SourceOptions& options)
        : source_(spec, options) {
        if (!axis)
            return;
        const bool played = spec.starts_with("file:");
        values_ = std::make_unique<RecordedValues>(*axis, played ? encoder_settings(*axis)
                                                                 : source_.settings());
        if (!played)
            first_ = values_->await_turn(source_);
    }

    void create(const std::string& path, RecordingWriter::IfExists if_exists,
                const std::optional<RecordingClock>& clock) override {
        writer_ = std::make_unique<RecordingWriter>(
            AxisRecording::create(path, source_.settings(), if_exists,
                                  values_ ? values_->line() : RecordedAxis{}, clock));
    }

    ReadResult::Outcome take(Duration timeout, Limit& limit) override {
        const auto first = std::exchange(first_, std::nullopt);
        const ReadResult result =
            first ? ReadResult{ReadResult::Outcome::sample, *first} : source_.read(timeout);
        const Sample& sample = result.sample;
        if (!result || !limit.admits(sample.time))
            return result.outcome;
        if (values_ && !first)
            values_->update(sample);
        AxisRecording::write(*writer_, sample, values_ ? values_->cell(sample) : "");
        bad_ += sample.status.faulty() ? 1 : 0;
        lost_ += sample.lost;
        return result.outcome;
    }

    void write(const RecordingClock& clock) override { AxisRecording::write(*writer_, clock); }
    void flush() override { writer_->flush(); }

    [[nodiscard]] std::string summary(std::int64_t rows) const override {
        return fmt::format("recorded {} samples, {} of them bad; {} lost{}", rows, bad_, lost_,
                           values_ ? values_->summary() : "");
    }

    [[nodiscard]] std::string failure() override { return source_.failure(); }

private:
    Source source_;
    std::unique_ptr<RecordedValues> values_;
    std::optional<Sample> first_; ///< the axis has had it already
    std::unique_ptr<RecordingWriter> writer_;
    std::uint64_t bad_ = 0;
    std::uint64_t lost_ = 0;
};

} // namespace

std::unique_ptr<Recorder> sample_recorder(const std::string& spec,
                                          const std::optional<AxisDefinition>& axis,
                                          const SourceOptions& options) {
    return std::make_unique<SampleRecorder>(spec, axis, options);
}

} // namespace ssimod::cli::record
