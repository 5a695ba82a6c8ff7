#include "methods/ensemble/ensemble_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/multispin/lanes.hpp"

namespace pottsnuc::ensemble {
namespace {

constexpr double kNegligibleDrift = 0.005;

Estimate mean_over(std::span<const EnsembleEstimate> estimates, auto value) {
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
  const Estimate drift = mean_over(estimates, [&](auto& each) {
    return each.survival / tail.survival * (each.rate - each.early_rate) * tail.lifetime;
  });
  return std::abs(drift.mean) > 4.5 * drift.error ? std::abs(drift.mean) : 0;
}

/// Where many droplets grow at once, the late rate of the few survivors is no nucleation rate.
bool has_exponential_tail(std::span<const EnsembleEstimate> estimates, const Tail& tail,
                          const Estimate& times) {
  const auto steady =
      std::ranges::count(estimates, EnsembleEnding::steady, &EnsembleEstimate::ending);
  return 2 * steady > std::ssize(estimates) && tail.lifetime > 0 &&
         times.dispersion >= times.mean / 2;
}

}  // namespace

Estimate pooled(std::span<const EnsembleEstimate> estimates) {
  if (estimates.empty()) return {};
  const double area = mean_over(estimates, [](auto& each) { return each.area; }).mean;
  if (std::ranges::count(estimates, EnsembleEnding::unsteady, &EnsembleEstimate::ending) > 0) {
    return {.lower_bound = area};
  }

  const Tail tail(estimates);
  Estimate found{.mean = area + tail.survival * tail.lifetime};
  // Times are in units of the mean from here on, since their squares could overflow.
  const double unit = 1 / found.mean;
  const double lifetime = tail.lifetime * unit;
  // Each estimate's effect on the mean, to first order, gives the error.
  found.error = found.mean * mean_over(estimates, [&](auto& each) {
                               return each.area * unit +
                                      lifetime * each.survival * (2 - each.rate * tail.lifetime);
                             }).error;
  const double square = mean_over(estimates, [&](auto& each) {
                          const double steps =
                              (2 * static_cast<double>(each.end) - 1) * unit + 2 * lifetime;
                          return each.moment * unit * unit + each.survival * lifetime * steps;
                        }).mean;
  found.dispersion = found.mean * std::sqrt(std::max(square - 1, 0.0));

  if (has_exponential_tail(estimates, tail, found) &&
      drift_of_rate(estimates, tail) < kNegligibleDrift) {
    found.rate = 1 / tail.lifetime;
    found.rate_error =
        found.rate * mean_over(estimates, [&](auto& each) {
                       return each.survival / tail.survival * (each.rate * tail.lifetime - 1);
                     }).error;
    found.growth_share = std::max(1 - lifetime, 0.0);
  }
  return found;
}

double likely_spread(const EnsembleEstimate& estimate) {
  const Estimate found = pooled({&estimate, 1});
  const double tail_share = 1 - estimate.area / found.mean;
  const double of_plain_lanes = found.dispersion / found.mean / std::sqrt(multispin::kLanes);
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
