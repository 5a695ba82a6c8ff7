#pragma once

#include <cstdint>

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

struct SimulationOptions {
  std::uint64_t seed = 0;
  std::uint64_t replica = 0;
  double threshold = 0.5;       ///< the share left in the initial state that counts as decayed
  std::int64_t max_sweeps = 0;  ///< 0 is no limit
};

struct SimulationResult {
  std::int64_t time = 0;  ///< the nucleation time in sweeps, or max_sweeps if censored
  bool censored = false;
  int winner = 0;  ///< the leading stable state, from 1; 0 if censored
};

/// Makes one run on the calling thread. It is the run that a campaign with the same parameters,
/// seed and replica number makes. Throws std::invalid_argument on values out of range.
SimulationResult simulate(const Parameters& parameters, const SimulationOptions& options = {});

}  // namespace pottsnuc
