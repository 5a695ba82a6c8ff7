#include "methods/ensemble/ensemble_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/multispin/lanes.hpp"

namespace pottsnuc::ensemble {
namespace {

constexpr double kNegligibleDrift = 0.005;

Average mean_over(std::span<const EnsembleEstimate> estimates, auto value) {
  Moments moments;
  for (const EnsembleEstimate& estimate : estimates) moments.add(value(estimate));
  return moments.result();
}

/// The exponential tail that the estimates share. The rates are pooled, and not their inverses,
/// because it is the rate that each estimate gives without bias.
struct Tail {
  double survival;
  double lifetime = 0;

  explicit Tail(std::span<const EnsembleEstimate> estimates)
      : survival(mean_over(estimates, [](auto& each) { return each.survival; }).mean) {
    const double flux =
        mean_over(estimates, [](auto& each) { return each.survival * each.rate; }).mean;
    if (flux > 0) lifetime = survival / flux;
  }
};

/// The relative rise of the rate from the first half of the measurement to the whole, if it is
/// significant, and otherwise 0.
double drift_of_rate(std::span<const EnsembleEstimate> estimates, const Tail& tail) {
  if (estimates.size() < 10) return 0;
  const Average drift = mean_over(estimates, [&](auto& each) {
    return each.survival / tail.survival * (each.rate - each.early_rate) * tail.lifetime;
  });
  return std::abs(drift.mean) > 4.5 * drift.error ? std::abs(drift.mean) : 0;
}

/// Where many droplets grow at once, the late rate of the few survivors is no nucleation rate.
bool has_exponential_tail(std::span<const EnsembleEstimate> estimates, const Tail& tail,
                          const Estimate& times) {
  const auto steady =
      std::ranges::count(estimates, EnsembleEnding::steady, &EnsembleEstimate::ending);
  return 2 * steady > std::ssize(estimates) && tail.lifetime > 0 && times[kRatio].value >= 0.5;
}

}  // namespace

Estimate pooled(std::span<const EnsembleEstimate> estimates) {
  if (estimates.empty()) return {};
  const double area = mean_over(estimates, [](auto& each) { return each.area; }).mean;
  if (std::ranges::count(estimates, EnsembleEnding::unsteady, &EnsembleEstimate::ending) > 0) {
    return {.lower_bound = area, .decays = std::ssize(estimates)};
  }

  const Tail tail(estimates);
  Estimate found{.mean = area + tail.survival * tail.lifetime, .decays = std::ssize(estimates)};
  // Times are in units of the mean from here on, since their squares could overflow.
  const double unit = 1 / found.mean;
  const double lifetime = tail.lifetime * unit;
  const auto steps = [&](auto& each) { return (2 * static_cast<double>(each.end) - 1) * unit; };
  const auto square = [&](auto& each) {
    return each.moment * unit * unit + each.survival * lifetime * (steps(each) + 2 * lifetime);
  };
  const double ratio = std::sqrt(std::max(mean_over(estimates, square).mean - 1, 0.0));

  // The standard error of each statistic is that of the estimates' first-order effects on it.
  const double square_per_wait = mean_over(estimates, [&](auto& each) {
                                   return each.survival * lifetime * (steps(each) + 4 * lifetime);
                                 }).mean;
  const auto on_wait = [&](auto& each) {
    return lifetime > 0 ? each.survival / tail.survival * (1 - each.rate * tail.lifetime) : 0;
  };
  const auto on_mean = [&](auto& each) {
    return each.area * unit + lifetime * (each.survival + tail.survival * on_wait(each));
  };
  const auto on_spread = [&](auto& each) {
    const double on_square = square(each) + square_per_wait * on_wait(each);
    return ratio > 0 ? (on_square - 2 * on_mean(each)) / (2 * ratio) : on_mean(each);
  };
  const auto on_ratio = [&](auto& each) { return on_spread(each) - ratio * on_mean(each); };
  found.error = found.mean * mean_over(estimates, on_mean).error;
  found.set(kDispersion, found.mean * ratio, found.mean * mean_over(estimates, on_spread).error);
  found.set(kRatio, ratio, mean_over(estimates, on_ratio).error);
  found.set(kExtrapolated, 0);
  if (has_exponential_tail(estimates, tail, found) &&
      drift_of_rate(estimates, tail) < kNegligibleDrift) {
    found.set(kWait, tail.lifetime, tail.lifetime * mean_over(estimates, on_wait).error);
    found.set(kGrowthShare, std::max(1 - lifetime, 0.0));
  }
  return found;
}

double likely_spread(const EnsembleEstimate& estimate) {
  const Estimate found = pooled({&estimate, 1});
  const double tail_share = 1 - estimate.area / found.mean;
  const double of_plain_lanes = found[kRatio].value / std::sqrt(multispin::kLanes);
  // Batch means underestimate the error of a heavy-tailed rate, and more so the noisier they are.
  const double of_rate = estimate.rate_spread * (1 + 5 * estimate.rate_spread);
  return std::max(tail_share * of_rate, of_plain_lanes);
}

bool rate_drifts(std::span<const EnsembleEstimate> estimates) {
  const Estimate found = pooled(estimates);
  if (std::isnan(found.mean)) return false;
  const Tail tail(estimates);
  const double tail_share = tail.survival * tail.lifetime / found.mean;
  return has_exponential_tail(estimates, tail, found) &&
         tail_share * drift_of_rate(estimates, tail) > kNegligibleDrift;
}

double observed_spread(std::span<const EnsembleEstimate> estimates) {
  return pooled(estimates).relative_error() * std::sqrt(static_cast<double>(estimates.size()));
}

bool has_heavy_tail(std::span<const EnsembleEstimate> estimates) {
  if (std::ranges::any_of(estimates, &EnsembleEstimate::too_cold)) return true;
  // A wide spread is harmless once no single estimate has a tenth of the total.
  const auto one_dominates = [&](double EnsembleEstimate::*value) {
    double total = 0;
    double highest = 0;
    for (const EnsembleEstimate& estimate : estimates) {
      total += estimate.*value;
      highest = std::max(highest, estimate.*value);
    }
    return highest > total / 10;
  };
  return observed_spread(estimates) > 0.6 &&
         (one_dominates(&EnsembleEstimate::rate) || one_dominates(&EnsembleEstimate::survival));
}

}  // namespace pottsnuc::ensemble
