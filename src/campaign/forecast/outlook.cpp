#include "campaign/forecast/outlook.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "campaign/choice.hpp"
#include "campaign/forecast/decay_law.hpp"
#include "campaign/forecast/trial.hpp"
#include "campaign/precision.hpp"
#include "methods/auto/probe_sampler.hpp"
#include "methods/ffs/plan.hpp"

namespace pottsnuc {
namespace forecast {
namespace {

using Basis = Outlook::Basis;

// Smaller lattices stand in for one that is too large to try.
constexpr int kSizeToRun = 128;
constexpr int kSizeToClimb = 64;
constexpr std::int64_t kEnoughDecays = 8;
constexpr double kCheapRun = 0.005;  // seconds; forward flux cannot beat such runs

RunSettings stand_in(RunSettings settings, Method method, int most_size) {
  settings.method = method;
  settings.model.size = std::min(settings.model.size, most_size);
  return settings;
}

double size_ratio(const RunSettings& larger, const RunSettings& smaller) {
  return static_cast<double>(larger.model.size) / smaller.model.size;
}

/// What is known of the decay, from a trial of either method.
struct Finding {
  DecayLaw law;
  Basis basis = Basis::sound;
  double spread = 1;       ///< of one estimate by forward flux
  double run_seconds = 0;  ///< of one run on the lattice of the law; 0 if too few have ended
  /// The shortest of n direct runs also waits for 1/n of the mean wait, which can hide its growth.
  bool growth_seen = false;
};

Finding run_directly(const RunSettings& settings, double seconds) {
  const Trial trial = try_runs(settings, 100, seconds);
  double decays = 0;
  double watched = static_cast<double>(trial.sweeps_over);
  double shortest = std::numeric_limits<double>::infinity();
  for (const Outcome& run : trial.finished) {
    const auto time = static_cast<double>(run.summary.time);
    watched += time;
    if (run.summary.censored) continue;
    ++decays;
    shortest = std::min(shortest, time);
  }
  const double mean = std::max(1.0, watched / std::max(decays, 1.0));
  const double growth = decays >= 2 ? std::min(shortest, mean) : 0;
  const auto ended = static_cast<double>(trial.finished.size());
  return {.law = {static_cast<double>(settings.model.size), mean - growth, growth},
          .basis = decays >= kEnoughDecays ? Basis::sound
                   : decays > 0            ? Basis::rough
                                           : Basis::lower_bound,
          .run_seconds = ended >= kEnoughDecays ? trial.seconds / ended : 0,
          .growth_seen = 4 * (mean - growth) < decays * growth};
}

struct Climb {
  FfsEstimate estimate;
  double seconds = 0;
};

std::optional<Climb> climb_with(RunSettings settings, std::int64_t trials,
                                const Deadline& deadline) {
  if (trials != settings.ffs.trials) settings.ffs.droplets = 0;
  settings.ffs.trials = trials;
  const Trial trial = try_runs(settings, 1, deadline.seconds_left());
  if (trial.finished.empty()) return std::nullopt;
  const FfsEstimate estimate = trial.finished[0].extras.ffs.value_or(FfsEstimate{});
  return estimate.rate > 0 ? std::optional(Climb{estimate, trial.seconds}) : std::nullopt;
}

/// A quick climb with few trials, and then a whole one, or as much of one as there is time for.
std::optional<Finding> climb(const RunSettings& settings, const Deadline& deadline) {
  constexpr double kFewTrials = 40;
  const auto quick = climb_with(settings, std::llround(kFewTrials), deadline);
  if (!quick) return std::nullopt;
  // The pilot is about half of the quick climb. The rest grows with the trials.
  const double half = quick->seconds / 2;
  const double variance = std::pow(spread_of(quick->estimate), 2);
  const double wanted = ffs::wanted_variance(quick->estimate.stages.size(), 1e9 * half * variance);
  const double more = settings.ffs.trials > 0
                          ? static_cast<double>(settings.ffs.trials) / kFewTrials
                          : variance / wanted;
  Finding found{.law = {},
                .basis = Basis::rough,
                .spread = std::sqrt(variance / more),
                .run_seconds = half * (1 + more)};

  const double affordable = 0.6 * deadline.seconds_left() / half - 1;
  const bool whole = affordable >= more;
  std::optional<Climb> better;
  if (whole || affordable > 2) {
    const std::int64_t trials = whole ? settings.ffs.trials : std::llround(affordable * kFewTrials);
    better = climb_with(settings, trials, deadline);
  }
  if (whole && better) found = {{}, Basis::sound, spread_of(better->estimate), better->seconds};
  const FfsEstimate& best = (better ? *better : *quick).estimate;
  found.law = {static_cast<double>(settings.model.size), 1 / best.rate,
               std::max(1.0, best.growth_time)};
  return found;
}

double runs_of(const Point& point, Method method, double spread) {
  if (point.precision == 0) return static_cast<double>(point.replicas);
  return std::min(runs_for(method, point.precision, spread),
                  static_cast<double>(most_replicas(point)));
}

Outlook by_direct_runs(const Point& point, const Finding& found) {
  const RunSettings settings = stand_in(point.settings, Method::direct, point.settings.model.size);
  const DecayLaw law = found.law.on(settings.model.size);
  const auto limit = settings.max_sweeps > 0 ? static_cast<double>(settings.max_sweeps)
                                             : std::numeric_limits<double>::infinity();
  const double decayed = limit > law.growth ? -std::expm1((law.growth - limit) / law.wait) : 0;
  const double growing = std::min(limit, law.growth * (decayed > 0 ? decayed : 1)) *
                         (settings.until == Until::relaxation ? 2 : 1);
  const double waiting =
      settings.until == Until::max_sweeps ? std::max(0.0, limit - growing) : law.wait * decayed;
  const double spacing = found.law.size * law.growth / std::max(found.law.growth, 1.0);

  Outlook outlook{.basis = found.basis, .mean = law.mean()};
  outlook.run_seconds = waiting * sweep_seconds(settings) +
                        (growing > 0 ? growing * sweep_seconds(settings, spacing) : 0);
  // Where hardly a run decays, a precision is given up after the first few.
  const double spread = decayed < 0.02 ? 0 : law.wait / law.mean() / std::sqrt(decayed);
  outlook.runs = runs_of(point, Method::direct, spread);
  if (settings.kernel == KernelKind::fast && settings.model.order == Order::sequential) {
    RunSettings dense = settings;
    dense.kernel = KernelKind::dense;
    outlook.dense_gain = outlook.run_seconds / ((waiting + growing) * sweep_seconds(dense));
  }
  return outlook;
}

Outlook by_forward_flux(const Point& point, const Finding& found) {
  const double ratio = point.settings.model.size / found.law.size;
  return {.method = Method::ffs,
          .basis = ratio > 1 ? Basis::rough : found.basis,
          .mean = found.law.wait / (ratio * ratio),
          .runs = runs_of(point, Method::ffs, found.spread),
          .run_seconds = found.run_seconds * ratio * ratio};
}

/// Nothing has ended in the time allowed.
Outlook beyond(const Point& point, Method method, double seconds) {
  return {.method = method,
          .basis = Basis::lower_bound,
          .runs = runs_of(point, method, 0),
          .run_seconds = seconds};
}

Outlook of_growth(const Point& point, double patience) {
  const RunSettings small = stand_in(point.settings, Method::growth, 2 * kSizeToRun);
  const Trial trial = try_runs(small, 2, patience);
  if (trial.finished.empty()) return beyond(point, Method::growth, trial.seconds);
  const double ratio = size_ratio(point.settings, small);
  constexpr double kUsualSpread = 0.1;
  return {.method = Method::growth,
          .basis = ratio > 1 ? Basis::rough : Basis::sound,
          .mean = trial.finished[0].extras.growth.value_or(GrowthEstimate{}).coefficient,
          .runs = runs_of(point, Method::growth, kUsualSpread),
          .run_seconds =
              trial.seconds / static_cast<double>(trial.finished.size()) * std::pow(ratio, 2.5)};
}

/// Whether forward flux is asked for, or is what a probe would choose.
bool takes_forward_flux(const Point& point, const Finding& found) {
  if (point.settings.method != Method::automatic) return point.settings.method == Method::ffs;
  const DecayLaw law = found.law.on(point.settings.model.size);
  return rate_gives_time(point, 1 / law.wait, law.growth) &&
         by_forward_flux(point, found).core_seconds() < by_direct_runs(point, found).core_seconds();
}

Outlook of_decay(const Point& point, double patience) {
  const RunSettings& settings = point.settings;
  const Deadline deadline(patience);
  const int size = settings.model.size;
  const RunSettings small = stand_in(settings, Method::direct, kSizeToRun);
  Finding direct{.law = {}, .basis = Basis::lower_bound};
  if (settings.method != Method::ffs) direct = run_directly(small, std::min(0.2, patience / 5));

  const bool settled = direct.growth_seen || (direct.basis == Basis::sound && size <= kSizeToRun);
  const bool contested = settings.method == Method::automatic && direct.run_seconds > kCheapRun;
  const bool can_climb = settings.method == Method::ffs || forward_flux_applies(settings);
  if ((!settled || contested) && can_climb) {
    const Deadline first(deadline.seconds_left() / (size > kSizeToClimb ? 2 : 1));
    auto found = climb(stand_in(settings, Method::ffs, kSizeToClimb), first);
    if (found && takes_forward_flux(point, *found)) {
      if (size > kSizeToClimb) {
        found = climb(stand_in(settings, Method::ffs, size), deadline).value_or(*found);
      }
      return by_forward_flux(point, *found);
    }
    if (found) {
      direct = {found->law, found->basis, 1, direct.run_seconds};
    } else if (direct.basis == Basis::lower_bound && settings.method != Method::direct) {
      return beyond(point, Method::ffs, patience);
    }
  } else if (direct.basis != Basis::sound) {
    direct = run_directly(small, std::min(2.0, deadline.seconds_left()));
  }
  Outlook outlook = by_direct_runs(point, direct);
  if (size <= kSizeToRun && direct.run_seconds > 0) outlook.run_seconds = direct.run_seconds;
  return outlook;
}

}  // namespace
}  // namespace forecast

Outlook outlook_of(const PointRecord& record, double patience) {
  const Point& point = record.point();
  if (record.runs_left() == 0) {
    return {.method = point.settings.method, .mean = estimate(record).mean};
  }
  Outlook outlook = point.settings.method == Method::growth ? forecast::of_growth(point, patience)
                                                            : forecast::of_decay(point, patience);
  outlook.runs = std::max(std::round(outlook.runs) - static_cast<double>(record.finished()),
                          static_cast<double>(record.runs_left()));
  if (record.awaits_choice()) {
    outlook.probe_seconds = outlook.run_seconds * (outlook.method == Method::ffs ? 3 : 8);
  }
  return outlook;
}

}  // namespace pottsnuc
