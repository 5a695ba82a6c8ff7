#include "methods/fastest/fastest_choice.hpp"

#include <algorithm>

#include "points/stopping.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::fastest {

namespace {

double direct_run_work(const RunSettings& settings, const Findings& found) {
  // While droplets grow, they cover about a quarter of the lattice.
  const WorkModel model(settings);
  const double growth = std::clamp(found.growth_time, 0.0, 1e9);
  WorkCounts growing;
  model.count_sweeps(growing, static_cast<std::int64_t>(growth), site_count(settings.model) / 4);
  growing.sweeps = 0;
  return model.load() + found.mean * model.metastable_sweep() + model.total(growing);
}

}  // namespace

std::string_view cheapest_method(const RunSettings& settings, double precision,
                                 const Findings& found) {
  const bool ffs = found.has_auto_result && prefers_forward_flux(precision, found.auto_result);
  const std::string_view other = ffs ? "ffs" : "direct";
  if (found.ensemble_work == 0) return other;
  // Only the ensemble finds the rare runs in which a seed droplet dissolves.
  if (settings.has_seed_droplet()) return "ensemble";

  const double spread = found.ensemble_spread;
  double least = found.ensemble_work * runs_needed(fewest_ensembles(spread), precision, spread);
  std::string_view cheapest = "ensemble";
  const auto consider = [&](std::string_view method, double work) {
    if (work >= least) return;
    least = work;
    cheapest = method;
  };
  if (ffs) {
    consider("ffs", found.auto_result.ffs_work *
                        runs_needed(kFewestRuns, precision, found.auto_result.ffs_spread));
  }
  if (found.mean > 0) {
    consider("direct",
             direct_run_work(settings, found) *
                 runs_needed(kFewestDirectRuns, precision, found.dispersion / found.mean));
  }
  return cheapest;
}

}  // namespace pottsnuc::fastest
