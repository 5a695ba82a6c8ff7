#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "ffs/estimates.hpp"
#include "methods/ffs/pool.hpp"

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
  Configuration start;
  find_segments(lattice, initial_state(model), start.lattice.segments);
  Walker walker(ffs_settings(model));
  walker.begin({}, start);
  ASSERT_TRUE(std::ranges::equal(walker.lattice(), lattice));
  ASSERT_EQ(walker.largest_droplet(), flood_fill(model, lattice));
}

TEST(QuickLattices, TheLargestDropletIsThatOfAFloodFill) {
  std::mt19937 random(1);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  for (int round = 0; round < 1000; ++round) {
    const Parameters model{.q = 2 + below(3), .size = 3 + below(12), .field = below(2) - 0.5};
    const int percent = below(101);
    std::vector<State> lattice(site_count(model), initial_state(model));
    for (State& state : lattice) {
      if (below(100) < percent) state = static_cast<State>(below(model.q));
    }
    ASSERT_NO_FATAL_FAILURE(check_lattice(model, lattice)) << "round " << round;
  }
}

/// The lattice with the initial state in place of each site that is not in a plus of five like
/// ones.
std::vector<State> without_thin_parts(const Parameters& model, const std::vector<State>& lattice) {
  const std::int64_t sites = site_count(model);
  const std::array steps{0, 1, -1, model.size, -model.size};
  std::vector<State> kept(lattice.size(), initial_state(model));
  for (std::int64_t centre = 0; centre < sites; ++centre) {
    const auto site = [&](int step) { return (centre + step + sites) % sites; };
    const auto like = [&](int step) { return lattice[site(step)] == lattice[centre]; };
    if (!std::ranges::all_of(steps, like)) continue;
    for (const int step : steps) kept[site(step)] = lattice[centre];
  }
  return kept;
}

TEST(QuickLattices, FromDisorderADropletIsMadeOfQuietSitesAndTheirNeighbours) {
  std::mt19937 random(2);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  int with_droplets = 0;
  for (int round = 0; round < 300; ++round) {
    // The lattice leaves out the initial state, which the flood fill takes for empty.
    RunSettings settings = ffs_settings({.q = 255, .size = 3 + below(20), .field = 0});
    const Parameters model = settings.model;
    const int percent = below(100);
    std::vector<State> lattice(site_count(model));
    for (State& state : lattice)
      state = below(100) < percent ? 254 : static_cast<State>(1 + below(2));

    settings.start = Start::disordered;
    settings.model.field = below(3) - 1;  // droplets of any state count, whatever the field
    Walker walker(settings);
    walker.begin({}, {0, {.states = lattice}});
    const std::vector<State> kept = without_thin_parts(model, lattice);
    ASSERT_EQ(walker.spins(), site_count(model) - std::ranges::count(kept, initial_state(model)));
    ASSERT_EQ(walker.largest_droplet(), flood_fill(model, kept));
    if (walker.largest_droplet() > 0) ++with_droplets;
  }
  EXPECT_GT(with_droplets, 150);
}

TEST(QuickLattices, ABandLongerThanAnySegmentIsOneDroplet) {
  const Parameters model{.size = 400, .field = 1};
  std::vector<State> lattice(site_count(model));
  std::fill_n(lattice.begin() + 77, 140'000, kFieldState);
  check_lattice(model, lattice);
}

TEST(QuickLattices, SegmentsThatDoNotFitTheModelAreRefused) {
  Walker walker(ffs_settings({.size = 3}));
  const auto load = [&](const SparseLattice& segments) { walker.begin({}, {1, {segments}}); };
  EXPECT_NO_THROW(load({{0, 2, 1}, {7, 2, 1}}));
  EXPECT_THROW(load({{8, 2, 1}}), DecodeError);
  EXPECT_THROW(load({{0, 1, 2}}), DecodeError);
  EXPECT_THROW(load({{0, 1, 0}}), DecodeError);
  EXPECT_THROW(load({{0, 0, 1}}), DecodeError);
  EXPECT_THROW(load({{0, 2, 1}, {1, 2, 1}}), DecodeError);
}

TEST(QuickLattices, StatesThatDoNotFitTheModelAreRefused) {
  RunSettings settings = ffs_settings({.size = 3});
  settings.start = Start::disordered;
  Walker walker(settings);
  const auto load = [&](std::size_t sites, State state) {
    walker.begin({}, {1, {.states = std::vector<State>(sites, state)}});
  };
  EXPECT_NO_THROW(load(9, 1));
  EXPECT_THROW(load(8, 1), DecodeError);
  EXPECT_THROW(load(9, 2), DecodeError);
}

TEST(Pool, LargeLatticesAreThinnedToAUniformSample) {
  constexpr int kArrivals = 64;
  constexpr int kRounds = 40;
  const SparseLattice large(Pool::kBytes / sizeof(Segment) / 16);
  std::vector<double> quarters(4);
  for (std::uint64_t round = 0; round < kRounds; ++round) {
    Pool pool;
    for (Level index = 0; index < kArrivals; ++index) {
      pool.add({round, 0}, [&] { return Configuration{index, {large}}; });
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
