#include "methods/hysteresis/window.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pottsnuc::hysteresis {

namespace {

Period squared(const Period& value) {
  return {value.area * value.area, value.q * value.q, value.absolute_q * value.absolute_q};
}

}  // namespace

void Window::add(std::span<const Period> lattices) {
  const double weight = 1 / static_cast<double>(length_);
  Period total_step;
  for (std::size_t index = 0; index < lattices.size(); ++index) {
    Period step = lattices[index];
    means_[index].add(step, weight);
    squares_.add(squared(step), weight / static_cast<double>(lattices.size()));
    step.add(std::exchange(last_[index], lattices[index]), -1);
    if (periods_ == 0) continue;
    own_steps_.add(squared(step), 1);
    total_step.add(step, 1);
  }
  common_steps_.add(squared(total_step), 1);
  ++periods_;
}

double Window::widening(Observable value) const {
  return common_steps_.*value > own_steps_.*value
             ? std::sqrt(common_steps_.*value / own_steps_.*value)
             : 1;
}

bool Window::has_forgotten(Observable value, const Window& before) const {
  // With one correlation time, this share of the variance is left in a window of 3.2 such times.
  // The windows before it are twice as long together, so the start has then faded by exp(-9).
  constexpr double kLargestVarianceShare = 0.45;
  constexpr double kErrors = 3;
  constexpr double kRounding = 1e-6;  // of a standard deviation that comes from a difference
  const Average all = average_of(means_, value);
  const double noise = kRounding * std::sqrt(squares_.*value);
  const double variance = std::max(squares_.*value - all.mean * all.mean, 0.0);
  if (all.dispersion > std::sqrt(kLargestVarianceShare * variance) + noise) return false;

  const std::size_t half = means_.size() / 2;
  const Average first = average_of(means().first(half), value);
  const Average second = average_of(means().last(half), value);
  Moments changes;
  for (std::size_t index = 0; index < means_.size(); ++index) {
    changes.add(means_[index].*value - before.means_[index].*value);
  }
  const Average change = changes.result();
  return std::abs(change.mean) <= kErrors * widening(value) * change.error + noise &&
         std::abs(first.mean - second.mean) <=
             kErrors * std::hypot(first.error, second.error) + noise;
}

bool Window::starts_are_apart() const {
  const std::size_t half = means_.size() / 2;
  return std::ranges::max(means().first(half), {}, &Period::q).q <
         std::ranges::min(means().last(half), {}, &Period::q).q;
}

}  // namespace pottsnuc::hysteresis
