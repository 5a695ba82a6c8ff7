// Seeds of version 1.0.0 keep their meaning. The numbers are that version's.

#include <gtest/gtest.h>

#include <array>

#include "ffs/estimates.hpp"

namespace pottsnuc::ffs {
namespace {

struct ReleasedEstimate {
  Parameters model;
  double rate;
  std::int64_t sweeps;
  std::int64_t droplet_size;  ///< 0 if none was found
};

constexpr std::array<ReleasedEstimate, 5> kReleasedEstimates{{
    {{2, 16, 0.5, 0.7}, 3.0606653526220185e-05, 117'501, 16},
    {{3, 12, 0.8, -0.3}, 0.0048446667224495343, 26'200, 16},
    {{15, 12, 0.5, -2.5}, 3.7188937559146242e-05, 709'660, 6},
    {{3, 10, 0.6, 1, Rule::glauber, Order::random}, 0.00069049895960794682, 87'544, 8},
    {{2, 4, 0.4, 1, Rule::metropolis}, 8.6142407002839122e-06, 4'466'745, 0},
}};

TEST(Released, ASeedGivesTheSameEstimateBitForBit) {
  for (const ReleasedEstimate& released : kReleasedEstimates) {
    RunSettings settings = ffs_settings(released.model);
    settings.ffs.droplets = 1;
    const Outcome outcome = run_to_end(*make_ffs_sampler(settings), request_for(settings, 0));
    const FfsEstimate& estimate = outcome.extras.ffs.value();
    EXPECT_EQ(estimate.rate, released.rate);
    EXPECT_EQ(outcome.summary.sweeps, released.sweeps);
    EXPECT_EQ(estimate.droplets.empty() ? 0 : estimate.droplets[0].size, released.droplet_size);
  }
}

}  // namespace
}  // namespace pottsnuc::ffs
