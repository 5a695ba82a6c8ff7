#include <gtest/gtest.h>

#include <cmath>
#include <string_view>
#include <utility>

#include "ffs/estimates.hpp"
#include "methods/ffs/trials.hpp"
#include "physics/exact_lattices.hpp"

namespace pottsnuc::ffs {
namespace {

/// The largest droplet and the number of spins of a lattice that is written row by row.
std::pair<std::int64_t, std::int64_t> droplet_and_spins(RunSettings settings, Boundary boundary,
                                                        std::string_view rows) {
  const Layout layout = layout_from_rows(boundary, rows);
  settings.layout = settings.start == Start::ordered ? layout : Layout{boundary, {}, {}};
  Trajectory trajectory(settings);
  if (settings.start == Start::ordered) {
    Decay decay(settings);
    decay.start({});
    trajectory.begin({}, {0, decay.store()});
  } else {
    const auto cells = layout.lattice.cells();
    trajectory.begin({}, {0, {.states = {cells.begin(), cells.end()}}});
  }
  return {trajectory.largest_droplet(), trajectory.spins()};
}

TEST(QuickTrajectory, ADropletIsAClusterOfFreeSitesInOneStableState) {
  using Sizes = std::pair<std::int64_t, std::int64_t>;
  const RunSettings positive = ffs_settings({3, 4, 0.5, 1});
  EXPECT_EQ(droplet_and_spins(positive, Boundary::periodic, "2112/3333/1111/2111"), Sizes(3, 7));
  EXPECT_EQ(droplet_and_spins(positive, Boundary::open, "2112/3333/1111/2111"), Sizes(1, 7));
  EXPECT_EQ(droplet_and_spins(positive, Boundary::open, "2b22/1011/bbbb/1111"), Sizes(2, 3));
  const RunSettings negative = ffs_settings({3, 4, 0.5, -1});
  EXPECT_EQ(droplet_and_spins(negative, Boundary::helical, "2211/3332/2222/2222"), Sizes(3, 5));
}

TEST(QuickTrajectory, FromDisorderADropletIsMadeOfOrderedSitesInAnyState) {
  RunSettings settings = ffs_settings({5, 5, 0.9, 1});
  settings.start = Start::disordered;
  EXPECT_EQ(droplet_and_spins(settings, Boundary::periodic, "23452/34111/41114/23145/34523"),
            (std::pair<std::int64_t, std::int64_t>(5, 5)));
}

TEST(QuickTrajectory, SegmentsThatDoNotFitTheModelAreRefused) {
  Trajectory trajectory(ffs_settings({.size = 3}));
  const auto load = [&](const SparseLattice& segments) { trajectory.begin({}, {1, {segments}}); };
  EXPECT_NO_THROW(load({{0, 2, 1}, {7, 2, 1}}));
  EXPECT_THROW(load({{8, 2, 1}}), DecodeError);
  EXPECT_THROW(load({{0, 1, 2}}), DecodeError);
  EXPECT_THROW(load({{0, 1, 0}}), DecodeError);
  EXPECT_THROW(load({{0, 0, 1}}), DecodeError);
  EXPECT_THROW(load({{0, 2, 1}, {1, 2, 1}}), DecodeError);
}

TEST(QuickTrajectory, StatesThatDoNotFitTheModelAreRefused) {
  RunSettings settings = ffs_settings({.size = 3});
  settings.start = Start::disordered;
  Trajectory trajectory(settings);
  const auto load = [&](std::size_t sites, State state) {
    trajectory.begin({}, {1, {.states = std::vector<State>(sites, state)}});
  };
  EXPECT_NO_THROW(load(9, 1));
  EXPECT_THROW(load(8, 1), DecodeError);
  EXPECT_THROW(load(9, 2), DecodeError);
}

TEST(Crossings, LargeLatticesAreThinnedToAUniformSample) {
  constexpr int kArrivals = 64;
  constexpr int kRounds = 40;
  const SparseLattice large(Crossings::kBytes / sizeof(Segment) / 16);
  std::vector<double> quarters(4);
  for (std::uint64_t round = 0; round < kRounds; ++round) {
    Crossings crossings;
    for (Level index = 0; index < kArrivals; ++index) {
      crossings.add({round, 0}, [&] { return Configuration{index, {large}}; });
    }
    ASSERT_EQ(crossings.count, kArrivals);
    ASSERT_EQ(crossings.kept.size(), 16U);
    for (const Configuration& kept : crossings.kept) ++quarters[kept.level / 16];
  }
  // Hypergeometric: 16 of 64, of which 16 are marked.
  const double sigma = std::sqrt(kRounds * 16 * 0.25 * 0.75 * 48 / 63);
  for (const double count : quarters) EXPECT_NEAR(count, kRounds * 4, 4 * sigma);
}

}  // namespace
}  // namespace pottsnuc::ffs
