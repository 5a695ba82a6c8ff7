#pragma once

#include <cstdint>

namespace pottsnuc {

/// What a short trial of both methods found. Work is in the nominal nanoseconds of
/// Sampler::work(), so none of this depends on the machine.
struct ProbeResult {
  std::int64_t direct_runs = 0;
  std::int64_t direct_decays = 0;
  std::int64_t direct_sweeps = 0;
  double direct_work = 0;
  double ffs_work = 0;  ///< of one estimate; 0 if direct runs were too cheap to try it
  double ffs_rate = 0;
  double ffs_spread = 0;  ///< of one estimate, over the rate
  double growth_time = 0;
  bool ffs_valid = false;  ///< it ended, with a barrier and a droplet that fits the lattice

  void serialize(auto& archive) {
    archive(direct_runs, direct_decays, direct_sweeps, direct_work, ffs_work, ffs_rate, ffs_spread,
            growth_time, ffs_valid);
  }
};

}  // namespace pottsnuc
