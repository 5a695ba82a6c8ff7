// Estimates from censored and unfinished runs, as docs/methods/censoring.md defines them.
#pragma once

#include <vector>

#include "methods/direct/survival_curve.hpp"
#include "points/estimate.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// Whether the decay may have a second stage or route that begins only after the runs have stopped.
/// Those that have decayed then say nothing about how long the censored ones last.
bool may_get_trapped(const RunSettings& settings);

/// ⟨t⟩, D[t] and D[t]/⟨t⟩ from runs of which some may be censored, or else a lower bound on ⟨t⟩.
Estimate lifetime(const std::vector<Observation>& runs, bool may_be_trapped = false);

/// Adds D[t] and D[t]/⟨t⟩ to `found`, which has the plain average of the runs that decayed.
void add_dispersion(const std::vector<Observation>& runs, Estimate& found);

/// Adds the test of a constant rate to `found`, which has the mean of these runs, and the wait if
/// they establish one.
void add_wait(std::vector<Observation> runs, Estimate& found);

}  // namespace pottsnuc
