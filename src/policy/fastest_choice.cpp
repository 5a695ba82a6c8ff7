#include "policy/fastest_choice.hpp"

#include <algorithm>

#include "policy/stopping.hpp"
#include "policy/work_model.hpp"

namespace pottsnuc::fastest {

double direct_run_work(const RunSettings& settings, double mean, double dispersion) {
  // The wait is exponential, so it is about D[t], and the rest of the time is growth. Meanwhile
  // droplets cover about a quarter of the lattice. Their edges cost more in random order.
  const WorkModel model(settings);
  const double growth = std::clamp(mean - dispersion, 0.0, 1e9);
  WorkCounts growing;
  model.count_sweeps(growing, static_cast<std::int64_t>(growth), site_count(settings.model) / 4);
  growing.sweeps = 0;
  const double edges = (settings.model.order == Order::random ? 4 : 1) * model.total(growing);
  return model.load() + mean * model.metastable_sweep() + edges;
}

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
             direct_run_work(settings, found.mean, found.dispersion) *
                 runs_needed(kFewestDirectRuns, precision, found.dispersion / found.mean));
  }
  return cheapest;
}

}  // namespace pottsnuc::fastest
