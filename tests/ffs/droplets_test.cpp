#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "ffs/estimates.hpp"
#include "sampling/packed_lattice.hpp"

namespace pottsnuc::ffs {
namespace {

/// The share of plain runs from a lattice that reach the threshold before the background level.
double share_that_decays(const RunSettings& settings, const std::vector<State>& lattice, int runs) {
  const auto kernel = make_kernel(settings.model, settings.kernel, settings.generator);
  const Window undecided{settings.nucleated_count() + 1, site_count(settings.model) - 2};
  double decays = 0;
  for (int run = 0; run < runs; ++run) {
    kernel->load(request_for(settings, 1000 + run).key, 0, lattice);
    kernel->advance(1'000'000, undecided);
    if (kernel->remaining() < undecided.low) ++decays;
  }
  return decays / runs;
}

TEST(Droplets, HalfOfPlainRunsFromThemDecayAndTheyAreOfEveryStableState) {
  constexpr int kRuns = 100;
  RunSettings settings = ffs_settings({3, 20, 0.5, -0.7});
  settings.options.set(&FfsSettings::droplets, 3);
  std::vector<double> stored;
  std::vector<double> found;
  std::set<State> states;
  for (const FfsEstimate& estimate : estimates_of(settings, 12)) {
    EXPECT_LE(estimate.droplets.size(), 3U);
    for (const CriticalDroplet& droplet : estimate.droplets) {
      const std::vector<State> lattice = unpack_lattice(droplet.lattice, settings.model);
      for (const State state : {0, 2}) {
        if (std::ranges::count(lattice, state) >= droplet.size) states.insert(state);
      }
      EXPECT_NEAR(droplet.committor, 0.5, 0.2);
      stored.push_back(droplet.committor);
      found.push_back(share_that_decays(settings, lattice, kRuns));
    }
  }
  ASSERT_GE(stored.size(), 30U);
  EXPECT_EQ(states.size(), 2U);
  const double sigma =
      0.5 * std::sqrt((1.0 / 64 + 1.0 / kRuns) / static_cast<double>(found.size()));
  EXPECT_NEAR(mean_of(found).value, mean_of(stored).value, 4 * sigma);
}

TEST(Droplets, TheCriticalSizeIsThatOfTheWulffDroplet) {
  // Its area is 6.5373 / (0.99803 h)², here 73 sites. The prefactor of the rate and the edge's
  // roughness add a share of the order of 3h/A, or 14%.
  RunSettings settings = ffs_settings({2, 31, 0.5, 0.3}, 500);
  settings.options.set(&FfsSettings::droplets, 4);
  const FfsEstimate estimate = estimate_of(settings);
  EXPECT_NEAR(estimate.critical_size, 73, 2 * 0.14 * 73);
  ASSERT_FALSE(estimate.droplets.empty());
  for (const CriticalDroplet& droplet : estimate.droplets) EXPECT_NEAR(droplet.size, 73, 30);
}

TEST(Droplets, TheSearchLeavesTheRateAlone) {
  RunSettings settings = ffs_settings({2, 12, 0.5, 0.7}, 100);
  const FfsEstimate without = estimate_of(settings);
  settings.options.set(&FfsSettings::droplets, 2);
  const FfsEstimate with = estimate_of(settings);
  EXPECT_TRUE(without.droplets.empty());
  EXPECT_FALSE(with.droplets.empty());
  EXPECT_EQ(with.rate, without.rate);
}

}  // namespace
}  // namespace pottsnuc::ffs
