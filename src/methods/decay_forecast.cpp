#include "methods/decay_forecast.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "methods/auto/choice.hpp"
#include "methods/auto/probe_sampler.hpp"
#include "methods/direct/lifetime.hpp"
#include "methods/ffs/design.hpp"
#include "points/stopping.hpp"
#include "sampling/decay.hpp"

namespace pottsnuc {
namespace {

using Basis = Forecast::Basis;

// Trials on a larger lattice would take too long, so they use these sizes and scale the result.
constexpr int kLargestDirectTrial = 128;
constexpr int kLargestFfsTrial = 64;
constexpr std::int64_t kEnoughDecays = 8;
constexpr double kLongestDirectTrial = 2;   // seconds
constexpr double kCheapRunSeconds = 0.005;  // forward flux cannot beat such runs

/// The two parts of ⟨t⟩ on a lattice of one size.
struct DecayTimes {
  double size = 0;
  double wait = 0;    ///< for the first critical droplet
  double growth = 0;  ///< from there to the threshold

  [[nodiscard]] double mean() const { return wait + growth; }

  /// The wait falls with the area. Growth takes longer with the width, until droplets meet others
  /// and Avrami's law sets its time.
  [[nodiscard]] DecayTimes scaled_to(double larger) const {
    const double ratio = larger / size;
    const double avrami = std::cbrt(6 * std::log(2) * wait * growth * growth);
    return {larger, wait / (ratio * ratio), std::clamp(avrami, growth, growth * ratio)};
  }
};

/// What a trial of either method has shown.
struct Finding {
  DecayTimes times;
  Basis basis = Basis::sound;
  double spread = 1;       ///< of one estimate by forward flux
  double run_seconds = 0;  ///< of one run on the trial's lattice; 0 if too few have ended
  /// Whether the shortest run gives the growth time. The shortest of n runs also waits for 1/n of
  /// the mean wait, so that must be small compared with it.
  bool growth_seen = false;
  double direct_spread = 0;  ///< D[t]/⟨t⟩, if enough direct runs have decayed and none was censored
};

RunSettings trial_settings(RunSettings settings, std::string_view method, int largest_size) {
  settings.method = method;
  // A lattice that the user gave cannot be made smaller.
  if (settings.layout.lattice.empty() && settings.layout.pinned.empty()) {
    settings.model.size = std::min(settings.model.size, largest_size);
  }
  return settings;
}

/// Square droplets that cover a quarter of the lattice.
std::vector<State> lattice_of_droplets(const RunSettings& settings, double spacing) {
  const Geometry geometry = settings.geometry();
  const std::int64_t size = geometry.size();
  const auto cell = std::llround(std::floor(std::clamp<double>(spacing, 2, settings.model.size)));
  const State stable = initial_state(settings.model) == kFieldState ? 0 : kFieldState;
  std::vector<State> lattice = geometry.initial_lattice();
  for (std::int64_t site = 0; site < geometry.site_count(); ++site) {
    if (site / size % cell < cell / 2 && site % size % cell < cell / 2 && geometry.is_free(site)) {
      lattice[static_cast<std::size_t>(site)] = stable;
    }
  }
  return lattice;
}

/// The time of a sweep in the metastable state; or, if `spacing` is given, among grown droplets
/// that lie so many sites apart.
double sweep_seconds(const RunSettings& full, double spacing = 0) {
  constexpr int kLargestTimed = 2048;
  constexpr double kTimedSeconds = 0.01;
  const RunSettings settings = trial_settings(full, "direct", kLargestTimed);
  const StreamKey key = trial_key(settings.model, 0);
  Decay decay(settings);
  if (spacing > 0 && settings.start == Start::ordered) {
    decay.load(key, 0, lattice_of_droplets(settings, spacing));
  } else {
    decay.start(key);
  }
  const Window undecayed{.low = decay.nucleated_count() + 1};
  decay.advance(1, {});  // the first sweep sets things up
  const double begun = processor_seconds();
  do {
    decay.advance(decay.sweep() + 1 + decay.sweep() / 2, undecayed);
  } while (processor_seconds() - begun < kTimedSeconds && undecayed.contains(decay.remaining()) &&
           decay.sweep() < std::int64_t{1} << 40U);
  const double each = (processor_seconds() - begun) / static_cast<double>(decay.sweep() - 1);
  return each * std::pow(static_cast<double>(full.model.size) / settings.model.size, 2);
}

Finding try_direct_runs(RunSettings settings, double seconds) {
  settings.until = Until::nucleation;  // what follows nucleation is timed by check_cost()
  const Trial trial = try_runs(settings, 100, seconds);
  double decays = 0;
  auto watched = static_cast<double>(trial.unfinished_sweeps);
  double shortest = std::numeric_limits<double>::infinity();
  Moments times;
  for (const Outcome& run : trial.finished) {
    const auto time = static_cast<double>(run.summary.time);
    watched += time;
    if (run.summary.censored) continue;
    ++decays;
    shortest = std::min(shortest, time);
    times.add(time);
  }
  // One trapped run can take all the trial's time, and its time is then only a lower bound.
  const bool endless = decays > 0 &&
                       static_cast<double>(trial.unfinished_sweeps) > 0.99 * watched &&
                       may_get_trapped(settings);
  const double mean = std::max(1.0, watched / std::max(decays, 1.0));
  const double growth = decays >= 2 ? std::min(shortest, mean) : 0;
  const auto ended = static_cast<double>(trial.finished.size());
  return {.times = {static_cast<double>(settings.model.size), mean - growth, growth},
          .basis = endless                   ? Basis::lower_bound
                   : decays >= kEnoughDecays ? Basis::sound
                   : decays > 0              ? Basis::rough
                                             : Basis::lower_bound,
          .run_seconds = ended >= kEnoughDecays ? trial.seconds / ended : 0,
          .growth_seen = 4 * (mean - growth) < decays * growth,
          .direct_spread = decays == ended && decays >= 2 * kEnoughDecays
                               ? times.result().dispersion / mean
                               : 0};
}

struct TimedEstimate {
  FfsEstimate estimate;
  double seconds = 0;
};

std::optional<TimedEstimate> try_one_estimate(RunSettings settings, std::int64_t trials,
                                              const Deadline& deadline) {
  auto options = settings.options.get<FfsSettings>();
  if (trials != options.trials) options.droplets = 0;
  options.trials = trials;
  settings.options.set(options);
  const Trial trial = try_runs(settings, 1, deadline.seconds_left());
  if (trial.finished.empty()) return std::nullopt;
  const auto estimate = trial.finished[0].result<FfsEstimate>();
  return estimate.rate > 0 ? std::optional(TimedEstimate{estimate, trial.seconds}) : std::nullopt;
}

/// A quick estimate with few trials, and then one with as many as there is time for.
std::optional<Finding> try_forward_flux(const RunSettings& settings, const Deadline& deadline) {
  constexpr double kFewTrials = 40;
  const std::int64_t asked_trials = settings.options.get<FfsSettings>().trials;
  const auto quick = try_one_estimate(settings, std::llround(kFewTrials), deadline);
  if (!quick) return std::nullopt;

  // The pilot is about half of the quick estimate. The rest grows with the number of trials.
  const double half = quick->seconds / 2;
  const double variance = std::pow(spread_of(quick->estimate), 2);
  const double wanted = ffs::wanted_variance(quick->estimate.stages.size(), 1e9 * half * variance);
  const double more =
      asked_trials > 0 ? static_cast<double>(asked_trials) / kFewTrials : variance / wanted;
  Finding found{.times = {},
                .basis = Basis::rough,
                .spread = std::sqrt(variance / more),
                .run_seconds = half * (1 + more)};

  const double affordable = 0.6 * deadline.seconds_left() / half - 1;
  const bool whole = affordable >= more;
  std::optional<TimedEstimate> better;
  if (whole || affordable > 2) {
    const std::int64_t trials = whole ? asked_trials : std::llround(affordable * kFewTrials);
    better = try_one_estimate(settings, trials, deadline);
  }
  if (whole && better) found = {{}, Basis::sound, spread_of(better->estimate), better->seconds};
  const FfsEstimate& best = (better ? *better : *quick).estimate;
  found.times = {static_cast<double>(settings.model.size), 1 / best.rate,
                 std::max(1.0, best.growth_time)};
  return found;
}

Forecast by_direct_runs(const Point& point, const Finding& found) {
  const RunSettings& settings = point.settings;
  const DecayTimes times = found.times.scaled_to(settings.model.size);
  const auto limit = settings.max_sweeps > 0 ? static_cast<double>(settings.max_sweeps)
                                             : std::numeric_limits<double>::infinity();
  const double decayed =
      limit > times.growth ? -std::expm1((times.growth - limit) / times.wait) : 0;
  const double growing = std::min(limit, times.growth * (decayed > 0 ? decayed : 1)) *
                         (settings.until == Until::relaxation ? 2 : 1);
  const double waiting =
      settings.until == Until::max_sweeps ? std::max(0.0, limit - growing) : times.wait * decayed;
  const double spacing = found.times.size * times.growth / std::max(found.times.growth, 1.0);

  Forecast forecast{.method = "direct", .basis = found.basis, .mean = times.mean()};
  forecast.run_seconds = waiting * sweep_seconds(settings) +
                         (growing > 0 ? growing * sweep_seconds(settings, spacing) : 0);
  // Where hardly any run decays, the stopping rule gives up after the first few.
  double spread = decayed < 0.02 ? 0 : times.wait / times.mean() / std::sqrt(decayed);
  if (found.direct_spread > 0) {
    // Where many droplets grow, the time is no longer exponential, and its spread falls as 1/L.
    const double ratio = settings.model.size / found.times.size;
    spread = std::max(found.direct_spread / ratio, ratio > 1 ? spread : 0);
  }
  forecast.runs = likely_runs(point, kFewestDirectRuns, spread);

  if (another_method_may_serve(point) && forecast.core_seconds() > 3600 && forecast.mean > 1e6) {
    forecast.remarks.emplace_back("--method fastest may cost far less.");
  }
  if (settings.kernel == KernelKind::fast && settings.model.order == Order::sequential &&
      settings.geometry().is_plain() && forecast.core_seconds() > 1) {
    RunSettings dense = settings;
    dense.kernel = KernelKind::dense;
    if (forecast.run_seconds > 1.5 * (waiting + growing) * sweep_seconds(dense)) {
      forecast.remarks.emplace_back("--kernel dense would be at least 1.5 times as fast.");
    }
  }
  return forecast;
}

Forecast by_forward_flux(const Point& point, const Finding& found) {
  const double ratio = point.settings.model.size / found.times.size;
  return {.method = "ffs",
          .basis = ratio > 1 ? Basis::rough : found.basis,
          .mean = found.times.wait / (ratio * ratio),
          .runs = likely_runs(point, kFewestRuns, found.spread),
          .run_seconds = found.run_seconds * ratio * ratio};
}

/// How the probe of method auto would judge the point. Each number favours forward flux if it is
/// below 1, and the probe takes forward flux if both do.
struct Comparison {
  double growth = 0;  ///< the part of ⟨t⟩ that growth takes, over the part that is allowed
  double cost = 0;    ///< that of forward flux over that of direct runs

  Comparison(const Point& point, const Finding& found) {
    const DecayTimes times = found.times.scaled_to(point.settings.model.size);
    growth = (times.growth + 1) / times.wait /
             allowed_growth_share(precision_for_choice(point.precision, point.replicas));
    cost =
        by_forward_flux(point, found).core_seconds() / by_direct_runs(point, found).core_seconds();
  }

  [[nodiscard]] bool favours_forward_flux() const { return std::max(growth, cost) < 1; }

  /// The probe and the forecast each judge by one estimate, so near the limits they can disagree.
  void add_remarks(const Point& point, const Finding& found, Forecast& forecast) const {
    const double margin = found.basis == Basis::sound ? 3 : 10;
    if (std::max(growth, cost) > 1 / margin && std::max(growth, cost) < margin) {
      forecast.basis = Basis::rough;
      forecast.cost_is_lower_bound = forecast.cost_is_lower_bound || cost * 3 < 1;
      forecast.remarks.emplace_back(
          "the forecast cannot tell which method will be chosen, so the cost may differ.");
    }
    if (growth > 1 / margin && cost < 1 && can_be_halved(point.settings)) {
      forecast.remarks.emplace_back(kSmallerLatticeHint);
    }
  }
};

/// Times the point's own runs where that is affordable. The model of by_direct_runs() knows little
/// about what follows nucleation, when domains can coarsen for very long or freeze.
void check_cost(const Point& point, double seconds, Forecast& forecast) {
  constexpr int kLargestTimed = 2048;
  RunSettings settings = point.settings;
  settings.method = "direct";
  const bool ends_at_nucleation = settings.until == Until::nucleation;
  if (settings.model.size > kLargestTimed || forecast.run_seconds > seconds / 4) {
    forecast.cost_is_lower_bound = settings.until == Until::relaxation;
    return;
  }
  const std::int64_t runs = ends_at_nucleation ? kEnoughDecays : 4 * kEnoughDecays;
  const Trial trial = try_runs(settings, runs, seconds);
  std::int64_t longest = 0;
  for (const Outcome& run : trial.finished) longest = std::max(longest, run.summary.sweeps);
  const auto finished = static_cast<double>(trial.finished.size());
  forecast.cost_is_lower_bound = trial.unfinished_sweeps > 3 * longest ||
                                 (settings.until == Until::relaxation && finished < kEnoughDecays);
  // With no run finished, a third of the time observed is the 95% lower limit of a waiting time.
  forecast.run_seconds =
      trial.seconds / (forecast.cost_is_lower_bound ? finished + 3 : std::max(finished, 1.0));
}

/// by_forward_flux(), after a trial on the full lattice if there is time for one.
Forecast refined_by_forward_flux(const Point& point, Finding found, const Deadline& deadline) {
  if (const int size = point.settings.model.size; found.times.size < size) {
    found = try_forward_flux(trial_settings(point.settings, "ffs", size), deadline).value_or(found);
  }
  return by_forward_flux(point, found);
}

/// by_direct_runs(), with the cost of real runs where it is known or can be measured.
Forecast refined_by_direct_runs(const Point& point, const Finding& found,
                                const Deadline& deadline) {
  Forecast forecast = by_direct_runs(point, found);
  const RunSettings& settings = point.settings;
  const bool full_size =
      trial_settings(settings, "direct", kLargestDirectTrial).model == settings.model;
  if (full_size && found.run_seconds > 0 && settings.until == Until::nucleation) {
    forecast.run_seconds = found.run_seconds;
  } else {
    check_cost(point, std::min(kLongestDirectTrial, deadline.seconds_left()), forecast);
  }
  return forecast;
}

}  // namespace

Forecast forecast_decay(const Point& point, DecayMethod method, double seconds) {
  const RunSettings& settings = point.settings;
  const Deadline deadline(seconds);
  const int size = settings.model.size;
  const RunSettings small = trial_settings(settings, "direct", kLargestDirectTrial);
  const bool full_size = small.model.size == size;

  Finding direct{.times = {}, .basis = Basis::lower_bound};
  if (method != DecayMethod::ffs) direct = try_direct_runs(small, std::min(0.2, seconds / 5));
  const bool known = direct.growth_seen || (direct.basis == Basis::sound && full_size);
  const bool ffs_may_win = method == DecayMethod::cheaper && direct.run_seconds > kCheapRunSeconds;
  const bool ffs_applies = method == DecayMethod::ffs || settings.has_metastable_phase();

  std::optional<Finding> by_rate;
  if ((!known || ffs_may_win) && ffs_applies) {
    const RunSettings small_ffs = trial_settings(settings, "ffs", kLargestFfsTrial);
    const double share = small_ffs.model.size < size ? 0.5 : 1;
    by_rate = try_forward_flux(small_ffs, Deadline(share * deadline.seconds_left()));
    if (by_rate) {
      direct = {by_rate->times, by_rate->basis, 1, direct.run_seconds};
    } else if (direct.basis == Basis::lower_bound && method != DecayMethod::direct) {
      return {.method = "ffs",
              .basis = Basis::lower_bound,
              .runs = likely_runs(point, kFewestRuns, 0),
              .run_seconds = seconds};
    }
  } else if (direct.basis != Basis::sound) {
    direct = try_direct_runs(small, std::min(kLongestDirectTrial, deadline.seconds_left()));
  }

  std::optional<Comparison> comparison;
  if (by_rate && method == DecayMethod::cheaper) comparison.emplace(point, *by_rate);
  const bool takes_ffs =
      comparison ? comparison->favours_forward_flux() : method == DecayMethod::ffs;
  Forecast forecast = by_rate && takes_ffs ? refined_by_forward_flux(point, *by_rate, deadline)
                                           : refined_by_direct_runs(point, direct, deadline);
  if (!takes_ffs && settings.has_seed_droplet()) {
    forecast.basis = std::max(forecast.basis, Basis::rough);
    forecast.cost_is_lower_bound = true;
    forecast.remarks.emplace_back(
        "rare runs in which the seed droplet dissolves may take far longer.");
  }
  if (comparison) comparison->add_remarks(point, *by_rate, forecast);
  return forecast;
}

}  // namespace pottsnuc
