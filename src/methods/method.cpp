#include "methods/method.hpp"

#include <fmt/format.h>
#include <cmath>

#include "points/stopping.hpp"

namespace pottsnuc {

std::int64_t Method::fewest_runs(const PointRecord& /*record*/) const { return first_runs(); }

Forecast Method::forecast(const Point& point, const Deadline& deadline) const {
  constexpr std::int64_t kTimedRuns = 4;
  const Trial trial = try_runs(point.settings, std::max(kTimedRuns, trial_runs()), deadline);
  Forecast found{.method = std::string(name()),
                 .basis = Forecast::Basis::lower_bound,
                 .runs = likely_runs(point, first_runs(), 0),
                 .run_seconds = trial.unfinished_seconds};
  if (trial.finished.empty()) return found;
  const Outlook seen = outlook(point.settings, trial.finished);
  found.basis = trial.finished.size() > 1 ? Forecast::Basis::sound : Forecast::Basis::rough;
  found.mean = seen.mean;
  found.runs = likely_runs(point, seen.fewest_runs, seen.spread);
  found.run_seconds = trial.finished_seconds / static_cast<double>(trial.finished.size());
  if (!seen.answers) {
    found.cost_is_lower_bound = point.precision > 0;
    found.remarks.push_back(fmt::format("method {} may give no more than a bound here.", name()));
  }
  return found;
}

double precision_for_choice(const Point& point) {
  if (point.precision > 0) return point.precision;
  return std::min(kDefaultPrecision, 1 / std::sqrt(static_cast<double>(point.replicas)));
}

std::string kernel_stream(const RunSettings& settings) {
  return std::string(
      stream_name(settings.model, settings.kernel, settings.generator, settings.layout));
}

double one_lattice_bytes(const RunSettings& settings) {
  // The lattice, the kernel's bit maps, and a second copy while a checkpoint is loaded.
  // The general kernel has two more bytes for each site, and finding clusters takes five.
  const bool is_general = !is_regular_square(settings.model) || field_varies(settings.model);
  const double bytes = is_general ? 9.25 : 2.25;
  // Lattice files add lists of the sites that are not free, and of their neighbours.
  const double tables = settings.layout.is_uniform() ? 0 : 7;
  return (bytes + tables) * static_cast<double>(site_count(settings.model));
}

std::string too_low(std::string_view key, std::string_view before, std::int64_t now,
                    std::int64_t least) {
  return fmt::format("{} was {} and is now {}, but its stored runs need at least {}", key, before,
                     now, least);
}

std::string larger_size(const RunSettings& settings) {
  // In three dimensions, half as much again already gives over three times the sites.
  Sides sides = sides_of(settings.model);
  for (int& side : sides) side = std::min(sides.size() == 2 ? 2 * side : side + side / 2, kMaxSize);
  return "--size " + size_text(with_sides(settings.model, sides));
}

Advice use_larger_lattice(std::string problem, const RunSettings& settings) {
  if (!settings.layout.has_grids()) {
    return {std::move(problem) + " Use a larger size.", {larger_size(settings)}};
  }
  return {std::move(problem) + " Start another campaign with a lattice file that has more room."};
}

void advise_on_few_replicas(const PointRecord& record, std::vector<Advice>& advice) {
  if (!record.complete() || record.finished() >= kFewestRuns) return;
  advice.push_back(
      {fmt::format("the error from fewer than {} estimates is often too small.", kFewestRuns),
       {fmt::format("--replicas {}", kFewestRuns)}});
}

std::int64_t round_count(double count, std::int64_t most) {
  std::int64_t round = 1;
  while (static_cast<double>(round) < count && round < most) round *= 10;
  return std::min(round, most);
}

}  // namespace pottsnuc
