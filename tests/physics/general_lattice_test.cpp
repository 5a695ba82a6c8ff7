// The fast kernel in random order does not share its stream with the reference kernel, so the two
// are compared statistically. The lattices are large enough for the rejection-free loop to be used.

#include <algorithm>

#include "physics/exact_lattices.hpp"
#include "physics/statistics.hpp"

namespace pottsnuc {
namespace {

/// The mean number of free sites that have left the metastable state after `sweeps` sweeps.
Measured mean_departures(const Parameters& model, const Layout& layout, KernelKind kind, int sweeps,
                         int runs) {
  const auto kernel = make_kernel(model, kind, Generator::counter, layout);
  std::vector<double> departures;
  for (int replica = 0; replica < runs; ++replica) {
    kernel->start(run_key(kSeed, model, replica));
    kernel->advance(sweeps, {});
    departures.push_back(
        static_cast<double>(kernel->geometry().free_count() - kernel->remaining()));
  }
  return mean_of(departures);
}

TEST(SlowGeneralLattices, ADropletAtAWallGrowsAsFastAsWithTheReferenceKernel) {
  // A droplet touches a pinned wall and a vacancy. The rest of the lattice is quiet.
  std::string rows = "bbbbbb1111111111/2222221111111111/2222220111111111/1222211111111111";
  for (int row = 4; row < 16; ++row) rows += row == 9 ? "/1111111111a01111" : "/1111111111111111";
  for (const auto& [model, boundary] :
       {std::pair{Parameters{2, 16, 0.45, 0.8, Rule::heat_bath, Order::random}, Boundary::periodic},
        {Parameters{3, 16, 0.4, 1, Rule::metropolis, Order::random}, Boundary::open}}) {
    const Layout layout = layout_from_rows(boundary, rows);
    expect_sharp_agreement(mean_departures(model, layout, KernelKind::fast, 30, 60'000),
                           mean_departures(model, layout, KernelKind::reference, 30, 10'000));
  }
}

}  // namespace
}  // namespace pottsnuc
