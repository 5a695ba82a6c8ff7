// A start that is not the metastable state. The free sites outside that state are the *seed
// droplet*. If it dissolves, the lattice waits for a new droplet, and that wait can dominate ⟨t⟩
// however rare it is.
#pragma once

#include <cstdint>

#include "points/estimate.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

inline constexpr Quantity kSeedGrowthProbability{
    "seed_growth_probability", true, "p(seed)",
    "the share of seed droplets that reach the threshold without having dissolved"};
inline constexpr Quantity kSeedGrowthTime{"seed_growth_time", true, "t(seed)",
                                          "the mean time that those seed droplets take"};

/// So many runs must have waited for a new droplet, or be expected to in the time of all runs.
inline constexpr double kEnoughWaits = 20;

/// False if there is no seed droplet, or if its energy proves that dissolving adds nothing to ⟨t⟩.
bool dissolving_may_matter(const RunSettings& settings);

/// What a few milliseconds of plain runs show. They depend on the settings alone.
struct SeedTrial {
  /// Runs of the lattice without the seed lasted this long in all, and had this many decays.
  double sweeps_without_seed = 0;
  double decays_without_seed = 0;
  /// By this time all seeds have grown or dissolved, but for a share of about exp(−20).
  double decision_time = INFINITY;
};

SeedTrial try_seed(const RunSettings& settings);

}  // namespace pottsnuc
