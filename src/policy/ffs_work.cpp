#include "policy/ffs_work.hpp"

#include "methods/ffs/problem.hpp"
#include "policy/sweep_work.hpp"

namespace pottsnuc::ffs {

double nominal_time(const RunSettings& settings, const Tally& tally) {
  const Problem problem(settings);
  const double per_width = settings.model.q == 2 ? 110 : 190;
  return tally.loads * problem.load_cost() + tally.sweeps * waiting_sweep_work(settings) +
         per_width * tally.widths + 20 * tally.searched_segments;
}

}  // namespace pottsnuc::ffs
