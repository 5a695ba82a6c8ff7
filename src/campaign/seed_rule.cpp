#include "campaign/seed_rule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "points/seed.hpp"

namespace pottsnuc {
namespace {

/// The estimates are made again for each report, and the trial would be most of their cost.
SeedTrial remembered_trial(const RunSettings& settings) {
  static std::mutex mutex;
  static std::map<Bytes, SeedTrial> trials;
  const Layout& layout = settings.layout;
  Bytes key = encode(run_key(Seed{}, settings.model, 0), settings.threshold, layout.boundary,
                     layout.lattice.digest(), layout.pinned.digest());
  const std::scoped_lock lock(mutex);
  const auto known = trials.find(key);
  return known != trials.end() ? known->second : trials[std::move(key)] = try_seed(settings);
}

/// The times of direct runs in increasing order, or none if one is censored or unfinished.
std::vector<double> sorted_times(const PointRecord& record) {
  std::vector<double> times;
  if (record.censored() > 0) return times;
  for (std::int64_t replica = 0; record.is_finished(replica); ++replica) {
    const std::int64_t time = record.summary(replica).time;
    if (time > 0) times.push_back(static_cast<double>(time));
  }
  std::ranges::sort(times);
  return times;
}

/// The runs that outlast every seed, and so have waited for a new droplet.
std::span<const double> waiting_runs(std::span<const double> times, const SeedTrial& trial) {
  if (times.empty()) return {};
  // Fewer than one in 10⁹ exponential times is this long.
  const double limit = std::min(trial.decision_time, 30 * times[times.size() / 2]);
  return {std::ranges::upper_bound(times, limit), times.end()};
}

void add_fate_of_seeds(std::span<const double> times, const SeedTrial& trial, Estimate& found) {
  const auto grown = std::ranges::upper_bound(times, trial.decision_time) - times.begin();
  const auto runs = static_cast<double>(times.size());
  const double waits = runs - static_cast<double>(grown);
  Moments waiting;
  for (const double time : times.subspan(grown)) waiting.add(time);
  const double lifetime = waits >= 5 ? waiting.result().mean
                                     : trial.sweeps_without_seed / (trial.decays_without_seed + 1);
  // A run whose seed dissolves, and which then decays early, would count as grown.
  constexpr double kMostMistaken = 0.3;
  if (grown < 5 || !((waits + 1) * trial.decision_time < kMostMistaken * lifetime)) return;
  Moments growth;
  for (const double time : times.first(grown)) growth.add(time);
  const double share = 1 - waits / runs;
  found.set(kSeedGrowthProbability, share, std::sqrt(share * (waits + 1)) / runs);
  found.set(kSeedGrowthTime, growth.result().mean,
            growth.result().error * student_factor(static_cast<double>(grown) - 1));
}

/// Returns the replicas that would sample the dissolving well, which is infinite if that is
/// unknown. If the point has them, its error comes to include one more such run.
double cover_dissolving(std::span<const double> times, const SeedTrial& trial, Estimate& found) {
  const auto runs = static_cast<double>(found.decays);
  const auto waits = static_cast<double>(waiting_runs(times, trial).size());
  if (waits >= kEnoughWaits) return 0;
  const double by_waits = waits > 0 ? runs * kEnoughWaits / waits : INFINITY;
  if (trial.decays_without_seed < 2) return by_waits;
  // No lattice lasts longer than one whose free sites are all in the metastable state.
  const double lifetime = trial.sweeps_without_seed / trial.decays_without_seed;
  const double by_lifetime = kEnoughWaits * lifetime / found.mean;
  // A replica that is no single run follows many lattices.
  constexpr double kLatticesOfReplica = 100;
  const double lattices = times.empty() ? kLatticesOfReplica : 1;
  // With no more than the usual time to lose, the runs' own scatter says enough.
  if (lifetime < 2 * found.mean) return 0;
  if (by_lifetime > runs * lattices) return std::min(by_waits, by_lifetime / lattices);
  found.error = std::hypot(found.error, lifetime / (runs * lattices));
  return 0;
}

/// A lower bound on ⟨t⟩. Long times are cut off, since they would only widen the error.
double least_mean(std::span<const double> times, const Estimate& found) {
  Moments cut;
  for (const double time : times) cut.add(std::min(time, 3 * times[times.size() / 2]));
  const Estimate part = times.empty() ? found : cut.estimate();
  const double widening = times.empty() ? 1 : student_factor(static_cast<double>(part.decays) - 1);
  return std::fmax(part.mean - 4 * widening * part.error, 1.0);
}

/// The ensemble if it can be used, and otherwise the method that gives the share of growing seeds.
std::vector<std::string> other_methods(const Point& point) {
  for (const char* const method : {"ensemble", "direct", "committor"}) {
    if (point.settings.method != method && can_use(method, point)) {
      return {fmt::format("--method {}", method)};
    }
  }
  return {};
}

void withhold_times(Estimate& found, Advice reason) {
  found.withhold({kMean, kDispersion, kRatio, kGrowthShare}, std::move(reason));
  found.upper_bound = kUnknown;
}

}  // namespace

void apply_seed_rule(const PointRecord& record, Estimate& found) {
  const RunSettings& settings = record.settings();
  const Method& method = method_of(settings);
  if (!settings.has_seed_droplet() || !method.main_quantity().symbol.empty()) return;
  if (record.awaits_choice()) return;
  if (!method.starts_from_seed()) {
    found.lower_bound = kUnknown;
    found.awaits_runs = false;
    return withhold_times(found, {fmt::format("method {} measures the lattice without its seed "
                                              "droplet.",
                                              method.name()),
                                  other_methods(record.point())});
  }
  const std::vector<double> times = sorted_times(record);
  const bool in_doubt =
      !std::isnan(found.mean) && !found.includes_dissolved_seeds && dissolving_may_matter(settings);
  if (times.empty() && !in_doubt) return;
  const SeedTrial trial = remembered_trial(settings);
  add_fate_of_seeds(times, trial, found);
  const double needed = in_doubt ? cover_dissolving(times, trial, found) : 0;
  if (needed == 0) return;

  found.lower_bound = least_mean(times, found);
  Advice reason{
      "the rare runs in which the seed droplet dissolves may dominate the mean, and too few of "
      "them have been seen.",
      times.empty() ? std::vector<std::string>{} : other_methods(record.point())};
  if (needed < static_cast<double>(most_replicas(record.point())) * 1000) {
    found.awaits_runs = true;
    found.runs_needed = std::min(std::llround(needed) + 1, static_cast<long long>(kMaxRuns));
    reason.changes.push_back(fmt::format("--replicas {}", round_count(1.5 * needed, kMaxRuns)));
  }
  withhold_times(found, std::move(reason));
}

}  // namespace pottsnuc
