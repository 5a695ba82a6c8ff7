#include "observe/clusters.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "observe/disorder.hpp"
#include "sampling/random_layout.hpp"

namespace pottsnuc {
namespace {

constexpr State kBackground = 0;

/// The index of each site's cluster, by a flood fill; -1 for the background.
std::vector<int> flood_fill(const std::vector<State>& lattice, const Geometry& geometry) {
  std::vector<int> labels(lattice.size(), -1);
  int clusters = 0;
  for (std::int64_t seed = 0; seed < geometry.site_count(); ++seed) {
    if (lattice[seed] == kBackground || labels[seed] >= 0) continue;
    std::vector<std::int64_t> members{seed};
    labels[seed] = clusters;
    for (std::size_t next = 0; next < members.size(); ++next) {
      for (const std::int64_t site : geometry.neighbours(members[next])) {
        if (site == kNoSite || labels[site] >= 0 || lattice[site] != lattice[seed]) continue;
        labels[site] = clusters;
        members.push_back(site);
      }
    }
    ++clusters;
  }
  return labels;
}

void check_clusters(std::vector<State> lattice, const Geometry& geometry) {
  for (const std::uint32_t site : geometry.fixed_sites()) lattice[site] = kBackground;
  SparseLattice sites;
  find_segments(lattice, kBackground, sites);
  ClusterFinder finder(geometry);
  const Clusters found = finder.find(sites);

  std::vector<int> labels(lattice.size(), -1);
  std::int64_t largest_of_state_1 = 0;
  for (int index = 0; index < std::ssize(found.list); ++index) {
    const auto [state, size] = found.list[index];
    for (const Segment& segment : found.segments_of(index)) {
      ASSERT_EQ(state, lattice[segment.start]);
      std::fill_n(labels.begin() + segment.start, segment.length, index);
    }
    ASSERT_EQ(size, std::ranges::count(labels, index));
    ASSERT_LE(size, found.list[found.largest().value()].size);
    if (state == 1) largest_of_state_1 = std::max(largest_of_state_1, size);
  }
  ASSERT_EQ(labels, flood_fill(lattice, geometry));
  ASSERT_EQ(finder.largest_size(sites, 1), largest_of_state_1);
  ASSERT_EQ(finder.largest_size(sites), sites.empty() ? 0 : found.list[*found.largest()].size);
}

TEST(Clusters, AreThoseOfAFloodFillOnAnyLattice) {
  std::mt19937 random(1);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  for (int round = 0; round < 1000; ++round) {
    const Parameters model{.q = 2 + below(3), .size = 3 + below(10)};
    const int percent = below(101);
    std::vector<State> lattice(site_count(model));
    for (State& state : lattice) {
      if (below(100) < percent) state = static_cast<State>(1 + below(model.q - 1));
    }
    const Geometry geometry(model, random_layout(random, model));
    ASSERT_NO_FATAL_FAILURE(check_clusters(lattice, geometry)) << "round " << round;
  }
}

TEST(Clusters, AreThoseOfAFloodFillOnEveryGeometry) {
  std::mt19937 random(2);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  for (int round = 0; round < 400; ++round) {
    Parameters model{.q = 2 + below(2), .geometry = static_cast<LatticeKind>(round % 4)};
    Sides sides(lattice_type(model).dimensions);
    for (int& side : sides) side = 4 + 2 * below(3);
    model = with_sides(model, sides);
    const int percent = below(70);
    std::vector<State> lattice(site_count(model));
    for (State& state : lattice) {
      if (below(100) < percent) state = static_cast<State>(1 + below(model.q - 1));
    }
    const Layout layout{
        below(2) == 0 ? Boundary::open : Boundary::periodic, {}, {}, 0.1 * below(2)};
    ASSERT_NO_FATAL_FAILURE(check_clusters(lattice, Geometry(model, layout))) << "round " << round;
  }
}

TEST(Clusters, ABandLongerThanAnySegmentIsOneCluster) {
  const Parameters model{.size = 270};
  std::vector<State> lattice(site_count(model));
  std::fill_n(lattice.begin() + 77, Segment::kLongest + 5, 1);
  for (const Boundary boundary : {Boundary::helical, Boundary::periodic, Boundary::open}) {
    check_clusters(lattice, Geometry(model, {boundary, {}, {}}));
  }
}

TEST(OrderedSites, AreTheInteriorSitesAndTheirNeighbours) {
  std::mt19937 random(2);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  int with_ordered_sites = 0;
  for (int round = 0; round < 300; ++round) {
    const Geometry geometry({.size = 3 + below(20)}, {static_cast<Boundary>(below(3)), {}, {}});
    const int percent = below(100);
    std::vector<State> lattice(geometry.site_count());
    for (State& state : lattice) {
      state = below(100) < percent ? 254 : static_cast<State>(1 + below(2));
    }

    std::vector<State> expected(lattice.size(), kBackground);
    for (std::int64_t centre = 0; centre < geometry.site_count(); ++centre) {
      auto around = geometry.square_neighbours(centre);
      std::ranges::replace(around, kNoSite, centre);
      const auto like = [&](std::int64_t site) { return lattice[site] == lattice[centre]; };
      if (!std::ranges::all_of(around, like)) continue;
      expected[centre] = lattice[centre];
      for (const std::int64_t site : around) expected[site] = lattice[centre];
    }
    SparseLattice sites;
    OrderedSites(geometry).find(lattice, sites);
    std::vector<State> found(lattice.size(), kBackground);
    fill_segments(sites, found.data());
    ASSERT_EQ(found, expected) << "round " << round;
    with_ordered_sites += sites.empty() ? 0 : 1;
  }
  EXPECT_GT(with_ordered_sites, 150);
}

}  // namespace
}  // namespace pottsnuc
