#include "physics/exact_lattices.hpp"

#include <algorithm>

#include "methods/direct/direct_sampler.hpp"
#include "physics/statistics.hpp"

namespace pottsnuc {
namespace {

/// Rows with a time over `longest_sharp` get fewer runs, and are sharp only in the pooled ratio.
void compare_direct_runs_with_exact_lattices(KernelKind kernel, double longest_sharp) {
  // The dispersion is at most 1.4 times the mean, so 4 standard errors are then under 2%.
  constexpr int kSharpRuns = 80'000;
  PooledRatio pooled;
  for (ExactLattice exact : exact_lattices()) {
    if (exact.basin) continue;
    SCOPED_TRACE(exact.row);
    exact.settings.kernel = kernel;
    const double share = std::min(1.0, longest_sharp / exact.value);
    const Measured mean =
        mean_of(direct_times(exact.settings, static_cast<int>(share * kSharpRuns)));
    if (share == 1) expect_sharp_agreement(mean, {exact.value});
    pooled.add(mean, {exact.value});
  }
  pooled.expect_one();
}

TEST(ExactLattices, AreMetByDirectRuns) {
  compare_direct_runs_with_exact_lattices(KernelKind::fast, 12);
}

TEST(SlowExactLattices, AreMetRowByRowByDirectRuns) {
  compare_direct_runs_with_exact_lattices(KernelKind::fast, 1e4);
  compare_direct_runs_with_exact_lattices(KernelKind::reference, 250);
}

}  // namespace
}  // namespace pottsnuc
