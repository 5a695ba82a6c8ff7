// The design of one estimate: its basin, its interfaces, and the number of trials at each.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/trajectory.hpp"

namespace pottsnuc::ffs {

/// The step that ends at one interface. The first step is the flux run, whose trials are sweeps.
struct Step {
  Level target = 0;
  std::int64_t trials = 0;

  // What the pilot measured.
  std::int64_t pilot_trials = 0;
  std::int64_t pilot_successes = 0;
  double pilot_cost = 0;  ///< nominal nanoseconds

  void serialize(auto& archive) {
    archive(target, trials, pilot_trials, pilot_successes, pilot_cost);
  }
};

/// Everything that is fixed before the production run starts. None of it may depend on that run's
/// own trajectories. Stopping at a set number of successes, for example, would bias the rate.
struct Design {
  Basin basin;
  std::vector<Step> steps;
  std::int64_t rise_time = 0;  ///< see BasinRun::rise_time()

  /// Sets the trials of each step, so that the wanted variance takes the least work.
  void allocate_trials(const Problem& problem);

  void serialize(auto& archive) { archive(basin, steps, rise_time); }
};

/// The relative variance at which an estimate aims, if a variance of 1 takes `cost` nominal
/// nanoseconds.
double wanted_variance(std::size_t steps, double cost);

}  // namespace pottsnuc::ffs
