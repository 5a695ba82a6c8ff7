#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "sampling/ffs/droplet_finder.hpp"
#include "sampling/ffs/pool.hpp"

namespace pottsnuc::ffs {
namespace {

/// The largest droplet by a flood fill, site by site.
std::int64_t flood_fill(const Parameters& model, std::vector<State> lattice) {
  const std::int64_t sites = site_count(model);
  const State initial = initial_state(model);
  std::int64_t largest = 0;
  for (std::int64_t seed = 0; seed < sites; ++seed) {
    const State state = lattice[seed];
    if (state == initial || (model.field > 0 && state != kFieldState)) continue;
    std::vector<std::int64_t> droplet{seed};
    lattice[seed] = initial;
    for (std::size_t next = 0; next < droplet.size(); ++next) {
      for (const int step : {1, -1, model.size, -model.size}) {
        const std::int64_t site = (droplet[next] + step + sites) % sites;
        if (lattice[site] != state) continue;
        lattice[site] = initial;
        droplet.push_back(site);
      }
    }
    largest = std::max(largest, std::ssize(droplet));
  }
  return largest;
}

void check_lattice(const Parameters& model, const std::vector<State>& lattice) {
  SparseLattice sparse;
  find_segments(lattice, initial_state(model), sparse);
  std::vector<State> expanded;
  expand(sparse, model, expanded);
  ASSERT_EQ(expanded, lattice);
  ASSERT_EQ(DropletFinder(model).largest(sparse), flood_fill(model, lattice));
}

TEST(QuickLattices, TheLargestDropletIsThatOfAFloodFill) {
  std::mt19937 random(1);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  for (int round = 0; round < 2000; ++round) {
    const Parameters model{.q = 2 + below(3), .size = 3 + below(12), .field = below(2) - 0.5};
    const int percent = below(101);
    std::vector<State> lattice(site_count(model), initial_state(model));
    for (State& state : lattice) {
      if (below(100) < percent) state = static_cast<State>(below(model.q));
    }
    ASSERT_NO_FATAL_FAILURE(check_lattice(model, lattice)) << "round " << round;
  }
}

TEST(QuickLattices, ABandLongerThanAnySegmentIsOneDroplet) {
  const Parameters model{.size = 400, .field = 1};
  std::vector<State> lattice(site_count(model));
  std::fill_n(lattice.begin() + 77, 140'000, kFieldState);
  check_lattice(model, lattice);
}

TEST(QuickLattices, ASegmentOutsideTheLatticeIsRefused) {
  std::vector<State> lattice;
  EXPECT_THROW(expand({{8, 2, 1}}, {.size = 3}, lattice), DecodeError);
  EXPECT_THROW(expand({{0, 1, 2}}, {.size = 3}, lattice), DecodeError);
}

TEST(Pool, LargeLatticesAreThinnedToAUniformSample) {
  constexpr int kArrivals = 64;
  constexpr int kRounds = 40;
  const SparseLattice large(Pool::kBytes / sizeof(Segment) / 16);
  std::vector<double> quarters(4);
  for (std::uint64_t round = 0; round < kRounds; ++round) {
    Pool pool;
    for (Level index = 0; index < kArrivals; ++index) {
      pool.add({round, 0}, [&] { return Configuration{index, large}; });
    }
    ASSERT_EQ(pool.arrivals, kArrivals);
    ASSERT_EQ(pool.kept.size(), 16U);
    for (const Configuration& kept : pool.kept) ++quarters[kept.level / 16];
  }
  // Hypergeometric: 16 of 64, of which 16 are marked.
  const double sigma = std::sqrt(kRounds * 16 * 0.25 * 0.75 * 48 / 63);
  for (const double count : quarters) EXPECT_NEAR(count, kRounds * 4, 4 * sigma);
}

}  // namespace
}  // namespace pottsnuc::ffs
