#include "methods/ensemble/ensemble_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/multispin/lanes.hpp"
#include "model/portable_math.hpp"
#include "points/seed.hpp"
#include "points/stopping.hpp"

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
  // Nor is the rate at which seed droplets grow.
  const auto holds_seed = [](auto& each) {
    return each.checked && each.undecided < 1 && each.undecided > 0.01 * each.survival;
  };
  return 2 * steady > std::ssize(estimates) && tail.lifetime > 0 && times[kRatio].value >= 0.5 &&
         std::ranges::none_of(estimates, holds_seed);
}

/// Whether nearly all the weight decays at the steady rate, so that its error is the only one.
bool rate_decides(std::span<const EnsembleEstimate> estimates) {
  return std::ranges::all_of(estimates, [](const EnsembleEstimate& each) {
    const double steady_loss = each.rate * static_cast<double>(each.end);
    return each.ending == EnsembleEnding::steady && steady_loss < 0.2 &&
           1 - each.survival < steady_loss + 0.002;
  });
}

/// Batch means underestimate the error, since neighbouring batches are slightly correlated. A heavy
/// tail adds to that, and more so the noisier they are.
double spread_of_rate(const EnsembleEstimate& estimate) {
  return estimate.rate_spread * (1.1 + 3 * estimate.rate_spread);
}

/// Standard errors from the scatter between the estimates and between the batches within them.
class Errors {
 public:
  explicit Errors(std::span<const EnsembleEstimate> estimates)
      : estimates_(estimates),
        between_(static_cast<double>(estimates.size()) - 1),
        within_(rate_decides(estimates) ? kBatches - 1 : 0),
        rate_variance_(mean_over(estimates, [](auto& each) {
                         return spread_of_rate(each) * spread_of_rate(each);
                       }).mean) {}

  /// The standard deviation of one estimate's first-order `effect` on a statistic, which changes by
  /// `per_rate` for a unit of relative change in the rate. The batches of all the estimates count
  /// only as much as those of one, since they share any error of the method of batches.
  [[nodiscard]] double spread(auto effect, double per_rate) const {
    const double scatter = between_ > 0 ? mean_over(estimates_, effect).dispersion : 0;
    return std::sqrt(
        ((between_ + 1) * scatter * scatter + within_ * per_rate * per_rate * rate_variance_) /
        (between_ + within_));
  }
  [[nodiscard]] double of(auto effect, double per_rate) const {
    if (between_ + within_ == 0) return kUnknown;
    return spread(effect, per_rate) / std::sqrt(between_ + 1) * student_factor(between_ + within_);
  }

  /// The relative standard deviation of one estimate that this relative error stands for.
  [[nodiscard]] double spread_behind(double error) const {
    return error * std::sqrt(between_ + 1) / student_factor(between_ + within_);
  }

 private:
  std::span<const EnsembleEstimate> estimates_;
  // The degrees of freedom.
  double between_;
  double within_;
  double rate_variance_;  ///< relative, of one estimate
};

/// A small share of dissolved seeds is a product of many noisy factors. If those are too many,
/// nearly all estimates are far too low, and they differ by orders of magnitude.
bool agree_on_dissolving(std::span<const EnsembleEstimate> estimates) {
  constexpr double kCommon = 0.01;
  const double mean = mean_over(estimates, [](auto& each) { return each.dissolved; }).mean;
  if (mean > kCommon) return true;
  const auto is_typical = [&](auto& each) { return each.dissolved > mean / 4; };
  return std::ssize(estimates) >= kFewestWithoutBatches &&
         5 * std::ranges::count_if(estimates, is_typical) >= 4 * std::ssize(estimates);
}

/// Whether dissolving adds nothing to ⟨t⟩, even if the estimates of its share are far too low.
bool dissolving_is_negligible(std::span<const EnsembleEstimate> estimates, double lifetime,
                              double mean) {
  const auto has_both = [](auto& each) {
    return each.dissolved > 1e-300 && each.ending == EnsembleEnding::steady;
  };
  if (std::ssize(estimates) < kFewestWithoutBatches || !std::ranges::all_of(estimates, has_both)) {
    return false;
  }
  // A log-normal share has the mean exp(μ + σ²/2). Twice that correction leaves a margin.
  const Average logs =
      mean_over(estimates, [](auto& each) { return portable_log(each.dissolved); });
  constexpr double kNegligibleShare = 1e-5;
  return portable_exp(logs.mean + logs.dispersion * logs.dispersion) * lifetime <
         kNegligibleShare * mean;
}

void add_fate_of_seed(std::span<const EnsembleEstimate> estimates, Estimate& found) {
  found.includes_dissolved_seeds = agree_on_dissolving(estimates);
  const Average grown = mean_over(estimates, [](auto& each) { return each.grown; });
  const double undecided = mean_over(estimates, [](auto& each) { return each.undecided; }).mean;
  if (estimates.size() < 2 || grown.mean == 0 || undecided > 1e-3 * grown.mean) return;
  constexpr double kRounding = 1e-12;
  const double widening = student_factor(static_cast<double>(estimates.size()) - 1);
  const double time =
      mean_over(estimates, [](auto& each) { return each.grown_time; }).mean / grown.mean;
  const auto on_time = [&](auto& each) {
    return (each.grown_time - time * each.grown) / grown.mean;
  };
  found.set(kSeedGrowthProbability, std::min(grown.mean, 1.0),
            widening * grown.error + undecided + kRounding);
  found.set(kSeedGrowthTime, time, widening * mean_over(estimates, on_time).error);
}

}  // namespace

double measurement_length(const EnsembleEstimate& found, double rate, double burn_ins) {
  // If few seed droplets dissolve, their share is far less certain than the rate.
  if (found.dissolved > 0 && found.grown > 0.5) burn_ins = kTrialBurnIns;
  // After two lifetimes, too little survives for a longer measurement to improve ⟨t⟩.
  return std::min(burn_ins * static_cast<double>(found.burn_in), 2 / rate);
}

double measured_part(std::span<const EnsembleEstimate> estimates) {
  const Average area = mean_over(estimates, [](auto& each) { return each.area; });
  // Rounding apart, the area is exact while no weight decays. Otherwise it scatters at least as
  // much as the mean time of the lanes would without resampling.
  const double lost = 1 - mean_over(estimates, [](auto& each) { return each.survival; }).mean;
  const double of_lanes =
      area.mean * std::sqrt(lost / multispin::kLanes / static_cast<double>(estimates.size()));
  return std::max(area.mean - 4 * std::fmax(area.error, of_lanes), 1.0);
}

Estimate pooled(std::span<const EnsembleEstimate> estimates) {
  if (estimates.empty()) return {};
  const double area = mean_over(estimates, [](auto& each) { return each.area; }).mean;
  if (std::ranges::count(estimates, EnsembleEnding::unsteady, &EnsembleEstimate::ending) > 0) {
    Estimate bounded{.lower_bound = measured_part(estimates), .decays = std::ssize(estimates)};
    add_fate_of_seed(estimates, bounded);
    return bounded;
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
  const Errors errors(estimates);
  found.error = found.mean * errors.of(on_mean, 1);
  found.set(kDispersion, found.mean * ratio, found.mean * errors.of(on_spread, 1));
  found.set(kRatio, ratio, errors.of(on_ratio, 1 - ratio));
  add_fate_of_seed(estimates, found);
  found.includes_dissolved_seeds |= dissolving_is_negligible(estimates, tail.lifetime, found.mean);
  found.set(kExtrapolated, 0);
  if (has_exponential_tail(estimates, tail, found) &&
      drift_of_rate(estimates, tail) < kNegligibleDrift) {
    found.set(kWait, tail.lifetime, tail.lifetime * errors.of(on_wait, 1));
    found.set(kGrowthShare, std::max(1 - lifetime, 0.0));
  }
  return found;
}

Estimate averaged_over_lattices(std::span<const EnsembleEstimate> estimates) {
  struct Lattice {
    double mean;
    double square;
  };
  std::vector<Lattice> lattices;
  double unit = 0;  // for the times, since their squares could overflow
  Moments corrections;
  for (const EnsembleEstimate& each : estimates) {
    // The inverse of a rate with the relative variance v is too long by the share v on average.
    const Estimate own = pooled({&each, 1});
    const double variance = (1 - each.area / own.mean) * std::pow(1.1 * each.rate_spread, 2);
    if (lattices.empty()) unit = own.mean;
    const double mean = own.mean / unit / (1 + variance);
    lattices.push_back({mean, mean * mean * (1 + std::pow(own[kRatio].value, 2)) / (1 + variance)});
    corrections.add(variance);
  }
  const auto average = [&](auto value) {
    Moments moments;
    for (const Lattice& lattice : lattices) moments.add(value(lattice));
    return moments.result();
  };
  const Average mean = average([](const Lattice& each) { return each.mean; });
  const double square = average([](const Lattice& each) { return each.square; }).mean;
  const double spread = std::sqrt(std::max(square - mean.mean * mean.mean, 0.0));
  const auto on_spread = [&](const Lattice& each) {
    return spread > 0 ? (each.square / 2 - mean.mean * each.mean) / spread : 0;
  };
  const auto on_ratio = [&](const Lattice& each) {
    return (on_spread(each) - spread / mean.mean * each.mean) / mean.mean;
  };
  const double widening = student_factor(static_cast<double>(lattices.size()) - 1);
  // Batches give that variance only to about a half, and more replicas do not help.
  const double bias = corrections.result().mean / 2;
  Estimate found{.decays = std::ssize(estimates)};
  found.set(kMean, unit * mean.mean, unit * std::hypot(widening * mean.error, bias * mean.mean));
  found.set(kDispersion, unit * spread,
            unit * std::hypot(widening * average(on_spread).error, bias * spread));
  found.set(kRatio, spread / mean.mean, std::hypot(widening * average(on_ratio).error, bias));
  found.set(kExtrapolated, 0);
  found.is_limited_by_bias = bias * mean.mean > 2 * mean.error;
  return found;
}

void add_switching_field(std::span<const EnsembleEstimate> estimates, double amplitude,
                         Estimate& found) {
  if (std::ssize(estimates) < 2) {
    return found.withhold({kSwitchingField, kSwitchingSpread},
                          {"one replica gives no error.", {"--replicas 6"}});
  }
  const Average left = mean_over(estimates, [](auto& each) { return each.ramp_left; });
  const double square =
      mean_over(estimates, [](auto& each) { return each.ramp_left_squared; }).mean;
  const double spread = std::sqrt(std::max(square - left.mean * left.mean, 0.0));
  const auto on_spread = [&](auto& each) {
    return spread > 0 ? (each.ramp_left_squared / 2 - left.mean * each.ramp_left) / spread : 0;
  };
  const double scale =
      std::abs(amplitude) * student_factor(static_cast<double>(estimates.size()) - 1);
  found.set(kSwitchingField, amplitude * (1 - left.mean), scale * left.error);
  found.set(kSwitchingSpread, std::abs(amplitude) * spread,
            scale * mean_over(estimates, on_spread).error);
}

double likely_spread(const EnsembleEstimate& estimate) {
  const Estimate found = pooled({&estimate, 1});
  const double tail_share = 1 - estimate.area / found.mean;
  // The weight that outlives a seed droplet is known far better than plain lanes would know it.
  constexpr double kWidestRatio = 5;
  const double of_plain_lanes =
      std::min(found[kRatio].value, kWidestRatio) / std::sqrt(multispin::kLanes);
  return std::max(tail_share * spread_of_rate(estimate), of_plain_lanes);
}

std::int64_t fewest_estimates(std::span<const EnsembleEstimate> estimates, double spread) {
  return std::llround(
      std::fmax(fewest_for_skew(spread), rate_decides(estimates) ? 1 : kFewestWithoutBatches));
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
  return Errors(estimates).spread_behind(pooled(estimates).relative_error());
}

bool has_heavy_tail(std::span<const EnsembleEstimate> estimates) {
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
