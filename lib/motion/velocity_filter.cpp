// SPDX-License-Identifier: MIT
// The loops are unrolled and inlined because that halves the filter's cost. The constants were
// fitted on the benchmark's motions and some random ones, with other seeds than those that are
// reported.
#include "motion/velocity_filter.hpp"

#include <algorithm>
#include <cmath>

namespace ssimod::motion {
namespace {

using Filter = VelocityFilter;
using Model = Filter::Model;
using Models = std::array<Model, Filter::kinds>;

// How often a second the motion switches from the kind in each row to that in each column.
constexpr std::array<std::array<double, Filter::kinds>, Filter::kinds> switches{
    {{0, 0.06, 1}, {4.5, 0, 0.9}, {3, 2, 0}}};
// In seconds. Slower sampling gives no more evidence of a switch.
constexpr double longest_step_to_switch = 0.004;
// With two derivatives driven, each may be that much calmer for the same response.
constexpr double calm_of_manoeuvre = 1.3;
// Of the time between measurements. A shorter time constant would only cost precision.
constexpr double shortest_constant = 1.0 / 6;
// Of the variance of the quickest model's velocity.
constexpr double widest_disagreement = 0.25;
// So that a model is never ruled out for good.
constexpr double worst_misfit = 30;
// Three standard deviations. A measurement that no model explains so well widens the doubt, until
// the filter has all but forgotten it.
constexpr double usual_misfit = 4.5;
constexpr double fading_of_surprise = 0.85;

constexpr double square(double value) noexcept {
    return value * value;
}

double chance_of_switch(std::size_t from, std::size_t to, double dt) noexcept {
    const double span = std::min(dt, longest_step_to_switch);
    const auto& rates = switches[from];
    return from == to ? 1 - span * (rates[0] + rates[1] + rates[2]) : span * rates[to];
}

// What a model starts each step from: all models, as the motion may just have switched. Their
// disagreement adds variance. Unlike the paper's it is bounded by the quickest model's own, or a
// sensor's cyclic error would make the filter quicker than `response`.
template <std::size_t Order>
Model mixture(const Models& models, Filter::Kind kind, double dt, double variance) noexcept {
    Model mixed;
    std::array<double, Filter::kinds> weights{};
#pragma GCC unroll 4
    for (std::size_t from = 0; from < Filter::kinds; ++from) {
        weights[from] = chance_of_switch(from, kind, dt) * models[from].probability;
        mixed.probability += weights[from];
    }
#pragma GCC unroll 4
    for (std::size_t from = 0; from < Filter::kinds; ++from) {
        weights[from] /= mixed.probability;
#pragma GCC unroll 4
        for (std::size_t row = 0; row < Order; ++row)
            mixed.mean[row] += weights[from] * models[from].mean[row];
    }
    const double most = widest_disagreement *
                        models[Filter::manoeuvring].covariance[Filter::velocity][Filter::velocity];
#pragma GCC unroll 4
    for (std::size_t from = 0; from < Filter::kinds; ++from) {
        const auto& [mean, covariance, probability] = models[from];
        Filter::Vector apart{};
#pragma GCC unroll 4
        for (std::size_t row = 0; row < Order; ++row)
            apart[row] = mean[row] - mixed.mean[row];
        const double spread =
            weights[from] / std::max(variance, square(apart[Filter::velocity]) / most);
#pragma GCC unroll 4
        for (std::size_t row = 0; row < Order; ++row) {
#pragma GCC unroll 4
            for (std::size_t column = row; column < Order; ++column)
                mixed.covariance[row][column] +=
                    weights[from] * covariance[row][column] + spread * apart[row] * apart[column];
        }
    }
    return mixed;
}

// Only the part that a model of this order uses. The rest stays 0.
template <std::size_t Order>
void assign(Model& model, const Model& from) noexcept {
    model.probability = from.probability;
#pragma GCC unroll 4
    for (std::size_t row = 0; row < Order; ++row) {
        model.mean[row] = from.mean[row];
#pragma GCC unroll 4
        for (std::size_t column = row; column < Order; ++column)
            model.covariance[row][column] = from.covariance[row][column];
    }
}

// Adds the white noise to a derivative that gives a Kalman filter this time constant.
void drive(Model& model, Filter::Quantity quantity, double constant, double dt) noexcept {
    const double rate = 1 / std::max(constant, shortest_constant * dt);
    double strength = dt * rate;
#pragma GCC unroll 4
    for (int power = 0; power < quantity; ++power)
        strength *= rate;
    model.covariance[quantity][quantity] += square(strength);
}

// The Kalman filter's prediction, x = Fx and P = FPF', where F is the Taylor series.
template <std::size_t Order>
void advance(Model& model, double dt) noexcept {
    auto& [mean, covariance, probability] = model;
    const Filter::Vector taylor{1, dt, dt * dt / 2, dt * dt * dt / 6};
#pragma GCC unroll 4
    for (std::size_t row = 0; row < Order; ++row) {
        Filter::Vector left = covariance[row]; // this row of FP
#pragma GCC unroll 4
        for (std::size_t power = 1; row + power < Order; ++power) {
            const std::size_t higher = row + power;
            mean[row] += taylor[power] * mean[higher];
#pragma GCC unroll 4
            for (std::size_t column = row; column < Order; ++column)
                left[column] +=
                    taylor[power] * covariance[std::min(higher, column)][std::max(higher, column)];
        }
#pragma GCC unroll 4
        for (std::size_t column = row; column < Order; ++column) {
            covariance[row][column] = left[column];
#pragma GCC unroll 4
            for (std::size_t power = 1; column + power < Order; ++power)
                covariance[row][column] += taylor[power] * left[column + power];
        }
    }
}

// The Kalman filter's correction. Gives the exponent of the measurement's likelihood, negated.
template <std::size_t Order>
double correct(Model& model, double step, double variance) noexcept {
    auto& [mean, covariance, probability] = model;
    const double residual = step - mean[Filter::position];
    const Filter::Vector with_position = covariance[Filter::position];
    const double trust = 1 / (with_position[Filter::position] + 1);
#pragma GCC unroll 4
    for (std::size_t row = 0; row < Order; ++row) {
        const double gain = with_position[row] * trust;
        mean[row] += gain * residual;
#pragma GCC unroll 4
        for (std::size_t column = row; column < Order; ++column)
            covariance[row][column] -= gain * with_position[column];
    }
    mean[Filter::position] -= step;
    probability *= std::sqrt(trust);
    return square(residual) * trust / (2 * variance);
}

} // namespace

[[gnu::flatten]] void VelocityFilter::update(double dt, double step, double variance) noexcept {
    variance_ = variance;
    if (steps_++ == 0) {
        surprise_ = 0;
        // The line through two measurements.
        models_.fill({.mean = {0, step / dt},
                      .covariance = {{{1, 1 / dt}, {0, 2 / square(dt)}}},
                      .probability = 1.0 / static_cast<double>(kinds)});
        return;
    }

    const Model steady = mixture<2>(models_, cruising, dt, variance);
    const Model speeding = mixture<3>(models_, accelerating, dt, variance);
    const Model changing = mixture<4>(models_, manoeuvring, dt, variance);
    assign<2>(models_[cruising], steady);
    assign<3>(models_[accelerating], speeding);
    assign<4>(models_[manoeuvring], changing);
    drive(models_[cruising], velocity, smoothing_, dt);
    drive(models_[accelerating], acceleration, smoothing_, dt);
    drive(models_[manoeuvring], acceleration, calm_of_manoeuvre * response_, dt);
    drive(models_[manoeuvring], jerk, calm_of_manoeuvre * response_, dt);
    advance<2>(models_[cruising], dt);
    advance<3>(models_[accelerating], dt);
    advance<4>(models_[manoeuvring], dt);

    const std::array misfits{correct<2>(models_[cruising], step, variance),
                             correct<3>(models_[accelerating], step, variance),
                             correct<4>(models_[manoeuvring], step, variance)};
    const double least = std::min(std::min(misfits[0], misfits[1]), misfits[2]);
    surprise_ = std::max(least / usual_misfit, surprise_ * fading_of_surprise);
    double sum = 0;
#pragma GCC unroll 4
    for (std::size_t kind = 0; kind < kinds; ++kind) {
        if (misfits[kind] != least)
            models_[kind].probability *= std::exp(-std::min(misfits[kind] - least, worst_misfit));
        sum += models_[kind].probability;
    }
#pragma GCC unroll 4
    for (Model& model : models_)
        model.probability /= sum;
}

double VelocityFilter::estimate(Quantity quantity) const noexcept {
    double sum = 0;
#pragma GCC unroll 4
    for (const Model& model : models_)
        sum += model.probability * model.mean[quantity];
    return steps_ == 0 ? 0 : sum;
}

double VelocityFilter::likeliest_acceleration() const noexcept {
    return steps_ == 0
               ? 0
               : std::ranges::max_element(models_, {}, &Model::probability)->mean[acceleration];
}

double VelocityFilter::doubt(Quantity quantity) const noexcept {
    const double mean = estimate(quantity);
    double sum = 0;
    for (const Model& model : models_)
        sum += model.probability *
               (variance_ * std::max(surprise_, 1.0) * model.covariance[quantity][quantity] +
                square(model.mean[quantity] - mean));
    return std::sqrt(std::max(sum, 0.0));
}

} // namespace ssimod::motion
