// What direct runs are likely to give and to cost.

#include <algorithm>
#include <cmath>

#include "methods/all_settings.hpp"
#include "methods/direct/lifetime.hpp"
#include "methods/direct/method_parts.hpp"
#include "methods/fastest/method_probe.hpp"
#include "points/seed.hpp"
#include "sampling/decay.hpp"

namespace pottsnuc::direct {
namespace {

using Basis = Forecast::Basis;

/// The settings with about as many sites as a square of side `largest` at most, unless the user's
/// files set the size.
RunSettings at_most(RunSettings settings, int largest) {
  if (settings.layout.has_grids()) return settings;
  const int longest = static_cast<int>(width_of(settings.model, largest * largest)) / 2 * 2;
  Sides sides = sides_of(settings.model);
  for (int& side : sides) side = std::min(side, std::max(longest, 16));
  settings.model = with_sides(settings.model, sides);
  return settings;
}

double site_ratio(const RunSettings& large, const RunSettings& small) {
  return static_cast<double>(site_count(large.model)) /
         static_cast<double>(site_count(small.model));
}

/// The two parts of ⟨t⟩.
struct DecayTimes {
  double wait = 0;    ///< for the first critical droplet
  double growth = 0;  ///< from there to the threshold

  /// On a lattice with `ratio` times the sites, the wait falls in proportion. Growth takes longer
  /// with the width, until droplets meet others and Avrami's law sets its time.
  [[nodiscard]] DecayTimes scaled_by(double ratio, int dimensions) const {
    const double avrami =
        std::pow(2 * (dimensions + 1) * std::log(2) * wait * std::pow(growth, dimensions),
                 1.0 / (dimensions + 1));
    return {wait / ratio, std::clamp(avrami, growth, growth * std::pow(ratio, 1.0 / dimensions))};
  }
};

/// The time of one sweep of the metastable state.
double sweep_seconds(const RunSettings& full) {
  constexpr double kTimedSeconds = 0.01;
  const RunSettings settings = at_most(full, 2048);
  Decay decay(settings);
  decay.start(trial_key(settings.model, 0));
  const Window undecayed{.low = decay.nucleated_count() + 1};
  decay.advance(1, {});  // the first sweep sets things up
  const double begun = processor_seconds();
  do {
    decay.advance(decay.sweep() + 1 + decay.sweep() / 2, undecayed);
  } while (processor_seconds() - begun < kTimedSeconds && undecayed.contains(decay.remaining()) &&
           decay.sweep() < std::int64_t{1} << 40U);
  const double each = (processor_seconds() - begun) / static_cast<double>(decay.sweep() - 1);
  return each * site_ratio(full, settings);
}

/// The runs after which a dissolved seed droplet that none of them showed could no longer matter.
double runs_to_cover_dissolving(const RunSettings& settings, double mean) {
  if (!dissolving_may_matter(settings)) return 0;
  const SeedTrial trial = try_seed(settings);
  if (trial.decays_without_seed < 2) return INFINITY;
  return kEnoughWaits * trial.sweeps_without_seed / trial.decays_without_seed / mean;
}

/// For runs that are too long to try. The chooser's probe finds ⟨t⟩, on a small lattice.
void forecast_long_runs(const Point& point, const Deadline& deadline, Forecast& found) {
  constexpr double kSecondsPerGrowingSite = 2e-10;
  const RunSettings& settings = point.settings;
  const DirectSettings options = DirectSettings::of(settings);
  Point small{at_most(settings, 48)};
  // A ramp ends the wait at a time that hardly depends on the size.
  if (settings.model.waveform == Waveform::ramp && site_ratio(settings, small.settings) > 1) return;
  small.settings.options = {};
  // A rough time is enough, and few trials give it much sooner.
  find_setting("ffs_trials")->access.set(small, std::int64_t{40});
  small.precision = 1;
  const auto seen = fastest::probe_outlook(small, deadline);
  if (!seen || !(seen->mean > 0)) return;
  const double ratio = site_ratio(settings, small.settings);
  const double growth = std::clamp(seen->growth_time, 1.0, std::max(1.0, seen->mean));
  const DecayTimes times = DecayTimes{std::max(seen->mean - growth, 0.0), growth}.scaled_by(
      ratio, lattice_type(settings.model).dimensions);
  found.basis = ratio > 1 ? Basis::rough : Basis::sound;
  found.mean = times.wait + times.growth;
  const double limit = options.max_sweeps > 0 ? static_cast<double>(options.max_sweeps) : INFINITY;
  const double decayed =
      limit > times.growth ? -std::expm1((times.growth - limit) / times.wait) : 0;
  const double sweeps = options.until == Until::max_sweeps
                            ? limit
                            : std::min(limit, times.growth) + times.wait * decayed;
  found.run_seconds =
      sweeps * sweep_seconds(settings) + decayed * times.growth * kSecondsPerGrowingSite *
                                             static_cast<double>(site_count(settings.model));
  // Where hardly any run decays, the stopping rule gives up after the first few.
  const double spread = decayed < 0.02 ? 0 : times.wait / found.mean / std::sqrt(decayed);
  found.runs = likely_runs(point, kFewestDirectRuns, spread);
  found.cost_is_lower_bound = options.until == Until::relaxation;
}

}  // namespace

Outlook outlook(const RunSettings& settings, std::span<const Outcome> runs) {
  Moments times;
  double decays = 0;
  for (const Outcome& run : runs) {
    times.add(static_cast<double>(run.summary.time));
    decays += run.summary.censored ? 0 : 1;
  }
  const Average seen = times.result();
  const auto count = static_cast<double>(runs.size());
  // Few runs give the spread poorly, so one more is assumed to show that of a waiting time.
  const double squares = count > 1 ? count * std::pow(seen.dispersion / seen.mean, 2) : 0;
  const double spread =
      decays < count ? 1 : std::sqrt((squares + 1 / count) / std::max(count - 1, 1.0));
  const double for_seed = runs_to_cover_dissolving(settings, seen.mean);
  constexpr double kMostRunsForSeed = 2000;
  return {.answers = decays == count && for_seed <= kMostRunsForSeed,
          .mean = seen.mean * count / std::max(decays, 1.0),
          .spread = spread,
          .fewest_runs = std::max<std::int64_t>(fewest_direct_runs(settings, spread),
                                                std::llround(std::min(for_seed, kMostRunsForSeed))),
          .growth_time = seen.mean * std::max(1 - spread, 0.0)};
}

Forecast forecast(const Point& point, const Deadline& deadline) {
  constexpr std::int64_t kEnoughRuns = 8;
  constexpr double kLongestTrial = 2;  // seconds
  const RunSettings& settings = point.settings;
  Forecast found{.method = "direct",
                 .basis = Basis::lower_bound,
                 .runs = likely_runs(point, kFewestDirectRuns, 1)};
  const RunSettings tried = at_most(settings, 2048);
  const double share = std::min(0.3, kLongestTrial / deadline.seconds_left());
  const Trial trial = try_runs(tried, 100, deadline.part(share));
  const auto ended = static_cast<double>(trial.finished.size());
  const double area = site_ratio(settings, tried);
  found.run_seconds = area * trial.seconds() / std::max(ended, 1.0);
  found.mean = static_cast<double>(trial.unfinished_sweeps);
  std::int64_t longest = 0;
  for (const Outcome& run : trial.finished) longest = std::max(longest, run.summary.sweeps);
  found.cost_is_lower_bound = trial.unfinished_sweeps > 3 * longest;
  if (trial.unfinished_time != kNever) {
    found.basis = Basis::rough;
    found.mean = static_cast<double>(trial.unfinished_time);
  }
  if (ended > 0) {
    const Outlook seen = outlook(settings, trial.finished);
    const bool decays = std::ranges::any_of(
        trial.finished, [](const Outcome& run) { return !run.summary.censored; });
    found.basis = !decays ? Basis::lower_bound : ended >= kEnoughRuns ? Basis::sound : Basis::rough;
    found.mean = seen.mean;
    found.runs = likely_runs(point, seen.fewest_runs, decays ? seen.spread : 0);
  }
  if ((found.basis != Basis::sound || area > 1) && settings.has_metastable_phase()) {
    forecast_long_runs(point, deadline, found);
  }
  if (dissolving_may_matter(settings)) {
    found.cost_is_lower_bound = true;
    found.remarks.emplace_back(
        "rare runs in which the seed droplet dissolves may take far longer.");
  }
  if (another_method_may_serve(point) && found.core_seconds() > 3600 && found.mean > 1e6) {
    found.remarks.emplace_back("--method fastest may cost far less.");
  }
  return found;
}

}  // namespace pottsnuc::direct
