#include "methods/ffs/method_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "methods/all_settings.hpp"
#include "model/update_table.hpp"

namespace pottsnuc::ffs {
namespace {

using Estimates = std::vector<FfsEstimate>;

bool has_time_factor(const FfsEstimate& estimate) { return !std::isnan(estimate.time_factor); }

/// The means of some estimates. Rates are averaged, and not times, because it is the rate and the
/// time factor that each estimate gives without bias.
struct Means {
  double time = kUnknown;  ///< ⟨t⟩
  double spread = 0;       ///< the observed relative standard deviation of one estimate's ⟨t⟩
  double transit = 0;      ///< from the basin to the threshold
  double rise = 0;
  /// How much of the transit the estimates without a time factor may have left out of ⟨t⟩.
  double missing_time = 0;
};

Means means_of(const Estimates& estimates) {
  if (estimates.empty()) return {};
  const double scale = std::ranges::max(estimates, {}, &FfsEstimate::rate).rate;
  if (scale == 0) return {};
  const auto factor_of = [](const FfsEstimate& each) {
    return has_time_factor(each) ? each.time_factor : 1;
  };
  Means means;
  double rates = 0;  // in units of `scale`, since squares of the rates themselves can underflow
  double factors = 0;
  for (const FfsEstimate& each : estimates) {
    const double rate = each.rate / scale;
    rates += rate;
    factors += factor_of(each);
    if (rate == 0 || std::isnan(each.growth_time)) continue;
    if (has_time_factor(each)) {
      means.transit += rate * each.transit_time;
      means.rise += rate * each.rise_time;
      continue;
    }
    // The climb to the top takes at most as long as the growth from there. A flux run, which has
    // at least 1000 sweeps, includes the transits except for those before its start.
    const double longest = 2 * each.growth_time;
    means.transit += rate * each.growth_time;
    means.rise += rate * each.growth_time;
    means.missing_time += rate * longest * std::min(longest / 2000, 1.0);
  }
  for (double* const sum : {&means.transit, &means.rise, &means.missing_time}) *sum /= rates;
  means.time = factors / rates / scale;

  const auto count = static_cast<double>(estimates.size());
  Moments effects;
  for (const FfsEstimate& each : estimates) {
    effects.add(count * (factor_of(each) / factors - each.rate / scale / rates));
  }
  if (count > 1) means.spread = effects.result().error * std::sqrt(count);
  return means;
}

/// The relative standard deviation that ⟨t⟩ is likely to have between such estimates.
double likely_spread(const Estimates& estimates, const Means& means) {
  // The binomial noise of the stages is only part of the spread, because the lattices at one
  // interface differ in their chances to grow.
  constexpr double kSpreadOverBinomial = 1.5;
  // The last stage has at least 16 trials, whose lengths scatter by at most their mean.
  constexpr double kSpreadOfTransit = 0.25;
  Moments variances;
  for (const FfsEstimate& estimate : estimates) {
    double variance = 0;
    for (const FfsStage& stage : estimate.stages) {
      const auto successes = static_cast<double>(std::max<std::int64_t>(stage.successes, 1));
      variance += (1 - stage.probability) / successes;
    }
    variances.add(variance);
  }
  const double of_rate = kSpreadOverBinomial * std::sqrt(variances.result().mean);
  const double in_transit = std::min(means.transit / means.time, 1.0);
  const double spread = std::hypot((1 - in_transit) * of_rate, in_transit * kSpreadOfTransit);
  return fewest_estimates(estimates) > kFewestRuns ? std::max(spread, 0.5) : spread;
}

/// A droplet that reaches an interface can gain its next site within the same sweep, about as often
/// as a trial does. If that is rare, those jumps still carry up to half of the rate. This is how
/// many the estimates are likely to hold at the interface that has the fewest. With less than one
/// they are too low, and their scatter does not show it.
double likely_jumps(const Estimates& estimates) {
  std::map<std::int64_t, double> jumps;  // expected, at each interface
  for (const FfsEstimate& estimate : estimates) {
    for (std::size_t k = 0; k < estimate.stages.size(); ++k) {
      const FfsStage& stage = estimate.stages[k];
      if (stage.target != stage.interface + 1 || stage.successes == 0) continue;
      // The flux run's crossings are not stored. Right above the basin they are many, and otherwise
      // a few times the first stage's successes.
      if (k == 0 && stage.interface == estimate.basin + 1) continue;
      const std::int64_t arrivals = k == 0 ? 4 * stage.successes : estimate.stages[k - 1].successes;
      // Each estimate has its own interfaces, so the others are assumed to be like this one.
      const double here = static_cast<double>(arrivals) * stage.probability;
      jumps[stage.interface] =
          std::max(jumps[stage.interface], here * static_cast<double>(estimates.size()));
    }
  }
  double fewest = INFINITY;
  for (const auto& entry : jumps) fewest = std::min(fewest, entry.second);
  return fewest;
}

std::vector<std::string> other_methods(const Point& point) {
  if (can_use("ensemble", point)) return {"--method ensemble"};
  return {"--method direct --max-sweeps 1000000"};
}

std::string more_replicas(std::int64_t count) {
  return fmt::format("--replicas {}", std::min(count + std::max(count, kFewestRuns), kMaxRuns));
}

void withhold_times(Estimate& found, Advice reason) {
  found.withhold({kMean, kDispersion, kRatio, kWait, kCriticalSize}, std::move(reason));
}

/// The decay time is an exponential wait and a lag, which is the transit and part of the rise.
void add_wait(const Point& point, const Measured& time, const Means& means, Estimate& found) {
  constexpr double kLongestLag = 1.0 / 3;  // of ⟨t⟩
  constexpr double kShortestWait = 5;      // a lattice that decays sooner is not metastable
  const double lag = means.transit + means.rise / 2;
  const double share = lag / time.value;
  const double wait = time.value - lag;
  // Along a wall, a layer that the order parameter does not count can go on to cause the decay.
  const bool is_uniform = point.settings.geometry().fixed_sites().empty();
  const double rise_error = (is_uniform ? 0.5 : 2.5) * means.rise;
  if (lag + rise_error > kLongestLag * time.value || wait < kShortestWait) {
    // Nor is there one critical droplet, if walls make the decay take several steps.
    std::vector quantities{kDispersion, kRatio, kWait};
    if (!is_uniform) quantities.push_back(kCriticalSize);
    return found.withhold(
        quantities,
        {"growth or a second barrier takes too much of the time to leave one clear wait.",
         {can_use("ensemble", point) ? "--method ensemble" : "--method direct"}});
  }
  // The split is exact only for a short lag and independent droplets.
  const double lag_error = std::hypot(rise_error, (0.05 + share / 4) * means.transit + 0.5);
  const double wait_error = std::hypot(time.error, lag_error);
  found.set(kWait, wait, wait_error);
  found.set(kGrowthShare, share);

  // The standard deviation of the lag lies between 0 and its mean.
  const double from_lag = lag * (lag / wait) / 4;
  const double dispersion = wait + from_lag - 0.5;
  found.set(kDispersion, dispersion, std::hypot(wait_error, from_lag));
  found.set(kRatio, dispersion / time.value,
            std::hypot(share * time.error, lag_error, from_lag) / time.value);
}

void add_critical_size(const Point& point, const Estimates& estimates, Estimate& found) {
  Moments sizes;
  std::int64_t known = 0;
  std::int64_t with_rate = 0;
  for (const FfsEstimate& estimate : estimates) {
    with_rate += estimate.rate > 0 ? 1 : 0;
    if (!(estimate.rate > 0) || std::isnan(estimate.critical_size)) continue;
    ++known;
    sizes.add(estimate.critical_size);
  }
  // If most estimates found no critical size, the remaining ones are not representative.
  if (share_of(estimates, &FfsEstimate::no_barrier) >= 0.5 || 2 * known <= with_rate) {
    return found.withhold({kCriticalSize}, {"the lattice decays too soon to have a clear basin."});
  }
  if (share_of(estimates, &FfsEstimate::large_droplet) >= 0.5) {
    return found.withhold(
        {kCriticalSize},
        use_larger_lattice("the edges or the threshold limit the droplet.", point.settings));
  }
  const auto basin_has_droplet = [](const FfsEstimate& each) {
    return 2 * static_cast<double>(each.basin) > each.critical_size;
  };
  if (!point.settings.geometry().fixed_sites().empty() &&
      share_of(estimates, basin_has_droplet) >= 0.5) {
    return found.withhold({kCriticalSize},
                          {"a droplet that stays in a pore or on a wall hides the critical one."});
  }
  // A few estimates can agree by chance, and one scatters by up to a tenth.
  const Average size = sizes.result();
  const double least = known < kFewestRuns ? 0.1 * size.mean / std::sqrt(known) : 0;
  found.set(kCriticalSize, size.mean, known > 1 ? std::max(size.error, least) : least);
}

/// Estimates without a time factor count only the states that their flux run reached. That leaves
/// out slow growth, and the well before a second barrier, which walls and vacancies can make.
bool counts_all_time(const RunSettings& settings, const Estimates& estimates, const Means& means) {
  constexpr double kNegligible = 0.01;
  return std::ranges::all_of(estimates, has_time_factor) ||
         (settings.geometry().fixed_sites().empty() && !settings.has_seed_droplet() &&
          !(means.missing_time > kNegligible * means.time));
}

}  // namespace

// A droplet that can wrap around the lattice has a second way over the barrier. About one estimate
// in thirty finds it, so 20 estimates would often miss that tail.
std::int64_t fewest_estimates(const Estimates& estimates) {
  return share_of(estimates, &FfsEstimate::large_droplet) >= 0.5 ? kFewestWithHeavyTail
                                                                 : kFewestRuns;
}

Estimate pooled(const Point& point, Estimates estimates) {
  const RunSettings& settings = point.settings;
  Estimate found{.decays = std::ssize(estimates)};
  if (estimates.empty()) return found;
  if (std::ranges::any_of(estimates, &FfsEstimate::stalled)) {
    withhold_times(found,
                   {"a trial neither grew nor shrank in 1e9 sweeps, so the lattice is frozen "
                    "or has a second, high barrier.",
                    other_methods(point)});
    return found;
  }

  Means means = means_of(estimates);
  const bool is_whole = counts_all_time(settings, estimates, means);
  const bool lacks_time = !is_whole && std::ranges::none_of(estimates, has_time_factor);
  if (!is_whole && !lacks_time) {
    std::erase_if(estimates, std::not_fn(has_time_factor));
    means = means_of(estimates);
  }
  if (std::isnan(means.time)) {
    const auto trials = static_cast<double>(settings.options.get<FfsSettings>().trials);
    const std::int64_t more = round_count(std::max(10 * trials, 1e4), FfsSettings::kMaxTrials);
    withhold_times(found, {"no trial reached the threshold.",
                           trials > 0 ? std::vector{fmt::format("--ffs-trials {}", more)}
                                      : other_methods(point)});
    return found;
  }

  const double jumps =
      UpdateTable::has_rare_marks(settings.model) ? likely_jumps(estimates) : INFINITY;
  if (jumps < 1) {
    Advice reason{
        "the lattice is so cold that the trials miss the sweeps in which a droplet gains "
        "two sites, which carry much of the rate."};
    if (can_use("rejection-free", point)) {
      reason.changes = {"--method rejection-free"};
    } else {
      reason.text += " Raise the temperature or the field.";
    }
    withhold_times(found, std::move(reason));
    return found;
  }

  // Too few estimates often miss the rare high rates, and then scatter too little. A precision that
  // will add the missing ones must not take that allowance for their scatter.
  std::int64_t enough = fewest_estimates(estimates);
  if (point.precision > 0 && most_replicas(point) >= enough) enough = kFewestRuns;
  const double root = std::sqrt(static_cast<double>(estimates.size()));
  const double likely_error =
      std::hypot(likely_spread(estimates, means) / root, 1 / std::sqrt(jumps));
  const double relative_error =
      std::max(means.spread / root, std::ssize(estimates) < enough ? likely_error : 0);
  constexpr double kLargestError = 0.5;  // beyond it, the rate is within two errors of zero
  if (relative_error > kLargestError) {
    found.awaits_runs = true;
    withhold_times(
        found, {"one or two estimates make up most of the rate.", {more_replicas(found.decays)}});
    return found;
  }

  add_critical_size(point, estimates, found);
  if (lacks_time) {
    found.awaits_runs = true;
    found.lower_bound = means.time / (1 + 3 * relative_error);
    found.withhold({kMean, kDispersion, kRatio, kWait},
                   {"these estimates did not record the time beyond the first interface, which "
                    "matters here. Further ones will.",
                    {more_replicas(found.decays)}});
    return found;
  }
  const Measured time{means.time, std::hypot(means.time * relative_error, means.missing_time)};
  found.set(kMean, time.value, time.error);
  found.set(kExtrapolated, 0);
  add_wait(point, time, means, found);
  return found;
}

Outlook outlook(const RunSettings& settings, const Estimates& estimates) {
  const Means means = means_of(estimates);
  if (std::isnan(means.time) || std::ranges::any_of(estimates, &FfsEstimate::stalled)) {
    return {.answers = false};
  }
  return {.answers = !settings.has_seed_droplet(),
          .mean = means.time,
          .spread = likely_spread(estimates, means),
          .fewest_runs = fewest_estimates(estimates),
          .growth_time = std::min(means.transit, means.time)};
}

}  // namespace pottsnuc::ffs
