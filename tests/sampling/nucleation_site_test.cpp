#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>

#include "methods/direct/direct_sampler.hpp"

namespace pottsnuc {
namespace {

constexpr int kSide = 32;

/// The nucleation sites of some runs.
std::vector<std::int64_t> sites_of_runs(const Parameters& model, const Layout& layout, int runs) {
  RunSettings settings;
  settings.model = model;
  settings.layout = layout;
  const auto sampler = make_direct_sampler(settings);
  std::vector<std::int64_t> sites(runs);
  for (int run = 0; run < runs; ++run) {
    decode(run_to_end(*sampler, {run_key(Seed{1}, model, run)}).extras.result, sites[run]);
  }
  return sites;
}

/// The larger of the distances along a row and along a column, on a periodic lattice.
std::int64_t torus_distance(std::int64_t one, std::int64_t other) {
  const auto along = [](std::int64_t a, std::int64_t b) {
    return std::min(std::abs(a - b), kSide - std::abs(a - b));
  };
  return std::max(along(one / kSide, other / kSide), along(one % kSide, other % kSide));
}

TEST(NucleationSite, OfAGrowingSeedIsItsCentreEvenAcrossTheEdges) {
  for (const std::int64_t centre : {10 * kSide + 20, 1 * kSide + 30}) {
    std::vector<State> lattice(std::size_t{kSide} * kSide);
    for (std::int64_t site = 0; site < std::ssize(lattice); ++site) {
      lattice[site] = torus_distance(site, centre) <= 5 ? kFieldState : 0;
    }
    EXPECT_EQ(sites_of_runs({2, kSide, 0.5, 0.6}, {Boundary::periodic, Grid(lattice), {}}, 3),
              std::vector<std::int64_t>(3, centre));
  }
}

TEST(NucleationSite, IsAtThePinnedSitesThatLowerTheBarrier) {
  // The critical droplet is about 5 sites wide. Without the pinned square the time is 50,000.
  const std::int64_t corner = 7 * kSide + 21;
  std::vector<State> square(std::size_t{kSide} * kSide);
  for (const int offset : {0, 1, kSide, kSide + 1}) square[corner + offset] = 1;
  const auto sites =
      sites_of_runs({2, kSide, 0.5, 0.6}, {Boundary::periodic, Grid(square), Grid(square)}, 10);
  for (const std::int64_t site : sites) EXPECT_LE(torus_distance(site, corner), 3);
}

TEST(NucleationSite, IsAtAnEdgeOfAnOpenLattice) {
  // A droplet at an edge has half of the barrier. A third of the sites are as near to one.
  const auto sites = sites_of_runs({2, kSide, 0.45, 0.6}, {Boundary::open, {}, {}}, 10);
  for (const std::int64_t site : sites) {
    const auto [least, most] = std::minmax({site / kSide, site % kSide});
    EXPECT_LE(std::min(least, kSide - 1 - most), 2) << site;
  }
  EXPECT_GT(std::ranges::max(sites) - std::ranges::min(sites), kSide);
}

TEST(NucleationSite, IsNotRecordedOnTheDefaultLatticeOrByACensoredRun) {
  RunSettings settings;
  settings.model = {2, 8, 0.5, 2};
  EXPECT_TRUE(run_to_end(*make_direct_sampler(settings), {}).extras.result.empty());
  settings.layout.boundary = Boundary::open;
  EXPECT_FALSE(run_to_end(*make_direct_sampler(settings), {}).extras.result.empty());
  settings.model.field = 0.01;
  settings.options.set(&DirectSettings::max_sweeps, 5);
  EXPECT_TRUE(run_to_end(*make_direct_sampler(settings), {}).extras.result.empty());
}

}  // namespace
}  // namespace pottsnuc
