#include "sampling/committed_droplet.hpp"

#include <gtest/gtest.h>

namespace pottsnuc {
namespace {

Room room_at(const Parameters& model, double threshold = 0.5, Start start = Start::ordered) {
  return room_for_droplet({.model = model, .threshold = threshold, .start = start});
}

// The excess over the rate on the largest lattice is from 20 periodic weighted ensembles at each
// size. It is at least 5% at the first side of a row, and within 1% or its error at the second.
TEST(CommittedDroplet, FitsWhereTheRatePerSiteHasStoppedChanging) {
  struct Sides {
    Parameters model;
    int enough;
  };
  for (auto [model, enough] : {Sides{{2, 8, 0.5, 0.8}, 10},
                               {{2, 13, 0.5, 0.4}, 16},
                               {{2, 5, 0.5, 1.5}, 6},
                               {{2, 16, 0.8, 0.12}, 24},
                               {{10, 16, 0.9, 0.25}, 20},
                               {{2, 27, 0.678, 0.1}, 32},
                               {{2, 28, 0.9, 0.035}, 40},
                               {{3, 13, 0.7, -0.3}, 17}}) {
    SCOPED_TRACE(model.field);
    EXPECT_EQ(room_at(model), Room::small_lattice);
    model.size = enough;
    EXPECT_EQ(room_at(model), Room::enough);
  }
  // On the cubic lattice, the excess at the first side is about 3% or more, judging by the
  // neighbouring sizes.
  for (auto [model, enough] :
       {Sides{{2, 9, 0.6, 0.46}, 12}, {{2, 17, 0.8, 0.115}, 23}, {{3, 10, 0.8, 0.33}, 15}}) {
    SCOPED_TRACE(model.field);
    model.geometry = LatticeKind::cubic;
    EXPECT_EQ(room_at(model), Room::small_lattice);
    model.size = enough;
    EXPECT_EQ(room_at(model), Room::enough);
  }
  EXPECT_EQ(room_at({100, 16, 0.955}, 0.5, Start::disordered), Room::small_lattice);
  EXPECT_EQ(room_at({100, 26, 0.955}, 0.5, Start::disordered), Room::enough);
}

TEST(CommittedDroplet, ALooseToleranceAllowsASlightlySmallerLattice) {
  RunSettings settings{.model = {2, 30, 0.678, 0.1}};
  settings.model.size = committed_droplet(settings).value().least_side - 2;
  EXPECT_EQ(room_for_droplet(settings), Room::small_lattice);
  EXPECT_EQ(room_for_droplet(settings, 0.05), Room::enough);
  settings.model.size = 24;
  EXPECT_EQ(room_for_droplet(settings, 1), Room::small_lattice);
}

TEST(CommittedDroplet, TheThresholdMustLieBetweenItAndTheStablePhase) {
  // The critical droplet has 12 sites, and 0.98 is 20 sites away.
  EXPECT_EQ(room_at({2, 32, 0.5, 0.8}, 0.98), Room::early_threshold);
  EXPECT_EQ(room_at({2, 32, 0.5, 0.8}, 0.9), Room::enough);
  // Thermal noise flips 2.3% of the sites in either phase.
  EXPECT_EQ(room_at({2, 1000, 0.8, 0.12}, 0.975), Room::early_threshold);
  EXPECT_EQ(room_at({2, 32, 0.8, 0.12}, 0.001), Room::late_threshold);
  EXPECT_EQ(room_at({2, 32, 0.3, 1}, 0.001), Room::enough);
}

TEST(CommittedDroplet, AFrozenLatticeGetsTheDropletOfZeroTemperature) {
  // The critical square has the side 2J/h = 17.6, and so 311 sites.
  const auto droplet = committed_droplet({.model = {2, 8, 0.02, 5}});
  ASSERT_TRUE(droplet);
  EXPECT_NEAR(droplet->sites, 330, 20);
  EXPECT_EQ(room_at({2, 17, 0.02, 5}), Room::small_lattice);
}

}  // namespace
}  // namespace pottsnuc
