// Estimates from censored and unfinished runs, as docs/methods/censoring.md defines them.
#pragma once

#include <cstdint>
#include <vector>

#include "points/estimate.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// A run decayed at this sweep, or is only known to have survived it.
struct Observation {
  std::int64_t sweep = 0;
  bool survived = false;
};

/// Whether some runs may get trapped in a state that lasts far longer than the others' decay. The
/// runs that have decayed then say nothing about how long the censored ones last.
bool may_get_trapped(const RunSettings& settings);

/// ⟨t⟩ from runs of which some may be censored, or else a lower bound.
Estimate lifetime(std::vector<Observation> runs, bool may_be_trapped = false);

/// Adds D[t] and D[t]/⟨t⟩ to `found`, which has the mean of these runs.
void add_dispersion(const std::vector<Observation>& runs, Estimate& found);

/// Adds to `found` the decay rate at late times, where growth no longer affects it, if the times
/// are as widely distributed as in the single-droplet regime.
void add_late_rate(const std::vector<Observation>& runs, std::int64_t sites, Estimate& found);

}  // namespace pottsnuc
