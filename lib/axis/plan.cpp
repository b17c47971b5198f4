// SPDX-License-Identifier: MIT
#include "axis/plan.hpp"

#include <ssimod/error.hpp>

#include "axis/eccentricity_key.hpp"
#include "axis/keys.hpp"
#include "format/field_range.hpp"
#include "motion/arithmetic.hpp"
#include "motion/limits.hpp"
#include "support/ratio.hpp"
#include "support/stale.hpp"
#include "support/text.hpp"
#include "support/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

namespace ssimod::axis {
namespace {

using detail::Correction;

constexpr std::string_view unnamed_unit = "units";

double number(Scale ratio) noexcept {
    return static_cast<double>(ratio.multiplier) / static_cast<double>(ratio.divisor);
}

template <typename... Arguments>
[[noreturn]] void contradiction(fmt::format_string<Arguments...> text, Arguments&&... arguments) {
    throw Error(Error::Kind::invalid, fmt::format(text, std::forward<Arguments>(arguments)...));
}

class Planner final {
public:
    Planner(Keys keys, const Settings& encoder)
        : keys_(std::move(keys)), encoder_(encoder), field_(field_range(encoder.format)),
          turn_(encoder.counts_per_turn), single_turn_(turn_ <= field_ && turn_ > field_ / 2) {}

    Plan plan() {
        unit_.name = keys_.unit.value_or(default_unit());
        scale_ = scale();
        unit_.decimals = keys_.decimals.value_or(default_decimals());
        close_turn_of_radians();
        const auto step = times_power_of_ten(scale_, static_cast<int>(unit_.decimals));
        if (!step)
            contradiction("scale {} with {} decimals needs more than 64 bits; lower decimals",
                          ratio_text(scale_), unit_.decimals);

        AxisSettings settings{.scale = *step, .reversed = keys_.reversed, .modulus = modulus()};
        settings.period = period();
        settings.period_start = whole("period", keys_.period_start);
        settings.travel = travel(settings);
        settings.max_speed = max_speed();
        settings.tracker.noise = keys_.noise.value_or(0);
        if (keys_.smoothing != Duration::zero()) {
            settings.tracker.response = keys_.smoothing;
            settings.tracker.smoothing = std::max(settings.tracker.smoothing, keys_.smoothing);
        }
        settings.max_acceleration = max_acceleration();
        settings.update_time = keys_.update_time;
        settings.sensor_delay = keys_.sensor_delay;
        settings.tracker.horizon += keys_.sensor_delay;
        settings.max_age = stale_after(encoder_.sampling_frequency);
        settings.keep_turns = !Axis(settings).absolute();
        check_rate(settings);
        // With so many, a pulled cable is no worse than a power cut, even before a speed is known.
        const bool many_turns = has_many_turns(settings.modulus);
        if (many_turns)
            settings.max_gap = std::chrono::years(1);
        return {unit_,
                settings,
                correction(settings.period),
                many_turns,
                keys_.require_preset,
                plan_eccentricity(keys_, encoder_, settings.modulus)};
    }

private:
    [[nodiscard]] std::string default_unit() const {
        if (encoder_.resolution_nm != 0)
            return "mm";
        if (keys_.scale)
            return std::string(unnamed_unit);
        return turn_ != 0 ? "deg" : "counts";
    }

    // Empty if the encoder does not tell it in this unit.
    [[nodiscard]] std::optional<Scale> encoder_scale() const {
        if (unit_.name == "counts")
            return Scale{};
        if (encoder_.resolution_nm != 0)
            return quotient({encoder_.resolution_nm, 1}, {nanometres_in(unit_.name), 1});
        const Scale turn = turn_in(unit_.name);
        return turn.multiplier == 0 ? std::nullopt : quotient(turn, {turn_, 1});
    }

    [[nodiscard]] Scale scale() const {
        const auto own = encoder_scale();
        if (!keys_.scale && !own)
            contradiction("scale is missing, and the encoder does not tell the {} a count; give "
                          "scale{}",
                          unit_.name, other_way_to_scale());
        if (!keys_.scale && field_ != 0 && turn_ > field_ && unit_.name != "counts")
            contradiction("the encoder's counts_per_turn is {}, but its position field has only {} "
                          "values; correct it with 'ssimod config'",
                          turn_, field_);
        // An angle may differ from the encoder's, through a gear.
        if (keys_.scale && own && encoder_.resolution_nm != 0 && keys_.scale != own)
            contradiction("scale is {} {} a count, but the encoder's resolution_nm of {} makes it "
                          "{}; leave scale out, or correct the encoder with 'ssimod config'",
                          ratio_text(*keys_.scale), unit_.name, encoder_.resolution_nm,
                          ratio_text(*own));
        return keys_.scale ? *keys_.scale : *own;
    }

    [[nodiscard]] std::string_view other_way_to_scale() const {
        if (turn_ != 0 || encoder_.resolution_nm != 0)
            return "";
        if (turn_in(unit_.name).multiplier != 0)
            return ", or set the encoder's counts_per_turn";
        return nanometres_in(unit_.name) != 0 ? ", or set a linear encoder's resolution_nm" : "";
    }

    // The fewest that show a count exactly, or to two figures.
    [[nodiscard]] unsigned default_decimals() const noexcept {
        unsigned decimals = 0;
        for (auto step = std::optional(scale_); decimals < most_decimals; ++decimals) {
            if (!step || step->divisor == 1 || step->multiplier / step->divisor >= 10)
                break;
            step = times_power_of_ten(*step, 1);
        }
        return decimals;
    }

    [[nodiscard]] std::int64_t modulus() const {
        const bool excess = encoder_.format.gray_excess_steps != 0;
        const std::int64_t own = single_turn_ && !excess ? turn_ : field_;
        if (!keys_.modulus) {
            if (encoder_.resolution_nm != 0)
                return 0;
            if (!single_turn_ && !excess && turn_ < field_ && turn_ != 0 &&
                !std::has_single_bit(encoder_.counts_per_turn))
                contradiction("modulus is missing, and with a counts_per_turn of {} the format "
                              "does not tell it; give {} times the encoder's number of turns",
                              turn_, turn_);
            return own;
        }
        const std::int64_t given = *keys_.modulus;
        if (given == 0 || field_ == 0 || given == own)
            return given;
        if (single_turn_ && !excess)
            contradiction("modulus is {}, but the encoder has one turn, and a counts_per_turn of "
                          "{}; leave modulus out, or correct the encoder with 'ssimod config'",
                          given, turn_);
        if (excess || given > field_ || given <= field_ / 2)
            contradiction("modulus is {}, but the encoder's position field of {} bits has {} "
                          "values; leave modulus out, or correct the format with 'ssimod config'",
                          given, encoder_.format.position_bits, field_);
        return given;
    }

    [[nodiscard]] bool has_many_turns(std::int64_t modulus) const noexcept {
        constexpr std::int64_t many = 16;
        constexpr std::int64_t finest_usual_turn = std::int64_t{1} << 20U;
        return modulus >= many * (turn_ != 0 ? turn_ : finest_usual_turn);
    }

    [[nodiscard]] std::int64_t whole(std::string_view key, Scale value) const {
        const auto steps = times_power_of_ten(value, static_cast<int>(unit_.decimals));
        if (!steps || motion::magnitude(steps->multiplier / steps->divisor) > Correction::largest)
            contradiction("{} has {} {}, which is too large with {} decimals; lower decimals", key,
                          ratio_text(value), unit_.name, unit_.decimals);
        if (steps->divisor != 1)
            contradiction("{} has {} {}, but decimals is {}, a step of {}; raise decimals, or "
                          "round it",
                          key, ratio_text(value), unit_.name, unit_.decimals, unit_.text(1));
        return steps->multiplier;
    }

    // To the axis's step.
    [[nodiscard]] Scale rounded(Scale value) const noexcept {
        const int decimals = static_cast<int>(unit_.decimals);
        const auto steps = times_power_of_ten(value, decimals);
        if (!steps)
            return value;
        const std::int64_t rest = steps->multiplier % steps->divisor;
        const std::int64_t nearest =
            steps->multiplier / steps->divisor + rest / (steps->divisor - steps->divisor / 2);
        return times_power_of_ten({nearest, 1}, -decimals).value_or(value);
    }

    [[nodiscard]] bool shows_own_angle() const {
        return single_turn_ && !keys_.travel && !keys_.modulus && scale_ == encoder_scale();
    }

    // 2π is no whole number of steps. An axis that wraps takes the nearest for a turn, in its scale
    // too, or it would drift by the difference in each turn.
    void close_turn_of_radians() {
        constexpr double typed_within_rad = 0.01;
        const bool made_of_turns = scale_.divisor % radians_in_a_turn.divisor == 0;
        const bool wraps =
            keys_.period
                ? std::abs(number(*keys_.period) - number(radians_in_a_turn)) < typed_within_rad
                : shows_own_angle();
        const auto turns_a_count = quotient(scale_, radians_in_a_turn);
        if (!is_radians(unit_.name) || !made_of_turns || !wraps || !turns_a_count)
            return;
        const Scale turn = rounded(radians_in_a_turn);
        const bool centred = keys_.period && quotient(*keys_.period, {-2, 1}) == keys_.period_start;
        keys_.period_start =
            rounded(centred ? Scale{-turn.multiplier, 2 * turn.divisor} : keys_.period_start);
        keys_.period = turn;
        scale_ = product(*turns_a_count, turn).value_or(scale_);
    }

    [[nodiscard]] std::int64_t period() const {
        if (keys_.period)
            return whole("period", *keys_.period);
        if (!shows_own_angle())
            return 0;
        return whole("period", product(scale_, {turn_, 1}).value_or(Scale{}));
    }

    [[nodiscard]] std::optional<Limits> travel(const AxisSettings& settings) const {
        if (!keys_.travel)
            return std::nullopt;
        const std::int64_t low = whole("travel", keys_.travel->first);
        const std::int64_t high = whole("travel", keys_.travel->second);
        if (settings.period != 0)
            contradiction("period says that the axis is endless, and travel that it has ends; "
                          "leave one out");
        if (low >= high)
            contradiction("travel is from {} to {}; give the lower end first", unit_.text(low),
                          unit_.text(high));
        const auto range = scaled(settings.modulus, settings.scale);
        if (settings.modulus != 0 && range && high - low >= *range)
            contradiction("travel spans {} {}, but the encoder's {} counts repeat after {}; "
                          "shorten travel, or leave it out so that turns are counted",
                          unit_.text(high - low), unit_.name, settings.modulus, unit_.text(*range));
        return Limits{low, high};
    }

    // In counts a second, rounded up.
    [[nodiscard]] std::int64_t max_speed() const {
        if (!keys_.max_speed)
            return 0;
        const auto counts = quotient(*keys_.max_speed, scale_);
        if (!counts)
            contradiction("max_speed {} at scale {} needs more than 64 bits; round it",
                          ratio_text(*keys_.max_speed), ratio_text(scale_));
        return -motion::floor_divide(-counts->multiplier, counts->divisor);
    }

    // In counts/s². Empty if nothing tells what a count is.
    [[nodiscard]] std::optional<double> max_acceleration() const {
        const double count = number(scale_);
        if (keys_.max_acceleration)
            return number(*keys_.max_acceleration) / count;
        if (const auto own = motion::usual_acceleration(encoder_))
            return own;
        if (const std::int64_t nanometres = nanometres_in(unit_.name))
            return motion::usual_nanometres_per_s2 / static_cast<double>(nanometres) / count;
        if (const std::int64_t turn = in_a_turn(unit_.name))
            return motion::usual_turns_per_s2 * static_cast<double>(turn) / count;
        return std::nullopt;
    }

    // Otherwise every step from one sample to the next would lose the turns.
    void check_rate(const AxisSettings& settings) const {
        const std::uint32_t rate = encoder_.sampling_frequency;
        const bool rate_known = encoder_.format.frame_bits != 0 && rate != 0;
        if (settings.keep_turns && settings.max_speed != 0 && rate_known &&
            settings.max_speed / rate >= (settings.modulus + 1) / 2)
            contradiction("at a max_speed of {} {}/s, half of the encoder's {} counts pass between "
                          "two samples at {} Hz, so turns cannot be counted; lower max_speed, or "
                          "raise the encoder's sampling_frequency",
                          ratio_text(*keys_.max_speed), unit_.name, settings.modulus, rate);
    }

    // LinuxCNC's tables, and many others, give the true position. Taken as an amount to add, it
    // would double the axis's scale, which no correction does.
    void refuse_true_positions() const {
        if (keys_.correction.empty())
            return;
        const auto& [first, first_add] = keys_.correction.front();
        const auto& [last, last_add] = keys_.correction.back();
        const double span = number(last) - number(first);
        if (span > 0 && number(last_add) - number(first_add) > span / 2)
            contradiction("correction would add {} at {}, which looks like a true position; each "
                          "point is a position and the amount to add there, so write a true "
                          "100.02 at 100 as 100:0.02, not as 100:100.02",
                          ratio_text(last_add), ratio_text(last));
    }

    [[nodiscard]] Correction correction(std::int64_t period) const {
        std::vector<Correction::Point> points;
        const auto require_rising = [&](const Correction::Point& next) {
            const Correction::Point& last = points.back();
            if (next.at <= last.at)
                contradiction("correction has {} after {}; its positions must rise{}",
                              unit_.text(next.at), unit_.text(last.at),
                              period != 0 ? ", within one period" : "");
            if (next.at + next.add <= last.at + last.add)
                contradiction("correction would turn the axis back between {} and {}; each point "
                              "is a position and the small amount to add there",
                              unit_.text(last.at), unit_.text(next.at));
        };
        refuse_true_positions();
        for (const auto& [at, add] : keys_.correction) {
            const Correction::Point point{whole("correction", rounded(at)),
                                          whole("correction", rounded(add))};
            if (!points.empty())
                require_rising(point);
            points.push_back(point);
        }
        if (period != 0 && !points.empty()) {
            const Correction::Point again{points.front().at + period, points.front().add};
            if (points.back().at == again.at && points.back().add != again.add)
                contradiction("correction adds {} at {}, but {} a period later; make them equal",
                              unit_.text(again.add), unit_.text(points.front().at),
                              unit_.text(points.back().add));
            if (points.back().at == again.at)
                points.pop_back();
            require_rising(again);
        }
        return {std::move(points), period};
    }

    Keys keys_;
    const Settings& encoder_;
    std::int64_t field_; ///< 0 if it is unknown, or too wide ever to roll over
    std::int64_t turn_;  ///< 0 if it is unknown
    bool single_turn_;
    Unit unit_;
    Scale scale_; ///< units a count
};

} // namespace

bool same_unit(std::string_view then, std::string_view now) {
    const auto same_in = [&](const auto& size_of) {
        return size_of(then) != 0 && size_of(then) == size_of(now);
    };
    return then == now || then == unnamed_unit || same_in(nanometres_in) || same_in(in_a_turn) ||
           (is_radians(then) && is_radians(now));
}

Plan make_plan(const AxisDefinition& axis, const Settings& encoder) {
    try {
        const Keys keys = parse_keys(axis);
        Plan plan = Planner(keys, encoder).plan();
        plan.cams = plan_cams(keys.tables, plan.unit, plan.settings.period);
        plan.output_timeout = keys.output_timeout;
        return plan;
    } catch (const Error& error) {
        throw Error(error.kind(), fmt::format("axis {}: {}", in_quotes(axis.name), error.what()));
    }
}

} // namespace ssimod::axis
