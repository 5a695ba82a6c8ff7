#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/walker.hpp"

namespace pottsnuc::ffs {

/// The step that ends at one interface. The first step is the flux run, whose trials are sweeps.
struct Step {
  Level target = 0;
  std::int64_t trials = 0;

  // What the pilot saw.
  std::int64_t pilot_trials = 0;
  std::int64_t pilot_successes = 0;
  double pilot_cost = 0;

  void serialize(auto& archive) {
    archive(target, trials, pilot_trials, pilot_successes, pilot_cost);
  }
};

/// All that is fixed before an estimate starts. Nothing in it may depend on the estimate's own
/// trajectories: stopping at a set number of successes, say, would raise the rate.
struct Plan {
  Basin basin;
  std::vector<Step> steps;

  /// Sets each step's trials, so that the wanted precision takes the least time.
  void share_out_trials(const Problem& problem);

  void serialize(auto& archive) { archive(basin, steps); }
};

/// The relative variance that an estimate aims at, if one of 1 takes `cost` nominal nanoseconds.
double wanted_variance(std::size_t steps, double cost);

}  // namespace pottsnuc::ffs
