// In random order the kernels have different streams, and the lattices with exact times are too
// small for the rejection-free path to do much. So its kinetics are compared with the reference's.

#include <algorithm>

#include "physics/statistics.hpp"

namespace pottsnuc {
namespace {

/// The sites that leave the initial state in 3 sweeps, beside a stripe that lies across the seam.
Measured stripe_growth(const Parameters& model, KernelKind kind, int runs) {
  std::vector<State> lattice(site_count(model), initial_state(model));
  const State stable = model.field > 0 ? kFieldState : 0;
  std::fill_n(lattice.begin(), 2 * model.size + 5, stable);
  std::fill_n(lattice.rbegin(), 2 * model.size, stable);
  const auto kernel = make_kernel(model, kind, Generator::counter);
  std::vector<double> growths;
  for (int replica = 0; replica < runs; ++replica) {
    kernel->load(run_key(kSeed, model, replica), 0, lattice);
    const std::int64_t before = kernel->remaining();
    kernel->advance(3, {});
    growths.push_back(static_cast<double>(before - kernel->remaining()));
  }
  return mean_of(growths);
}

TEST(RandomOrder, InterfacesMoveAsFastAsOnTheReferenceKernel) {
  // The first crosses between the rejection-free and the plain loop; the others seldom do.
  for (const Parameters& model : {Parameters{2, 16, 0.5, 1.7, Rule::heat_bath, Order::random},
                                  Parameters{3, 20, 0.5, -2.2, Rule::glauber, Order::random},
                                  Parameters{5, 20, 0.5, 3.2, Rule::metropolis, Order::random}}) {
    SCOPED_TRACE(model.q);
    expect_sharp_agreement(stripe_growth(model, KernelKind::fast, 80'000),
                           stripe_growth(model, KernelKind::reference, 25'000));
  }
}

}  // namespace
}  // namespace pottsnuc
