#pragma once

#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Merges campaigns. A run is identified by its point, its seed and its replica number under that
/// seed, and is kept only once. Each point gets the tightest precision and the highest limits of
/// any input, so runs that were stopped by a lower limit are reopened. Throws InputError if two
/// inputs have different results for the same run.
Campaign merge(std::vector<Campaign> inputs);

/// Whether two of the campaigns have the same point with the same seed, and so the same runs.
bool share_runs(const std::vector<Campaign>& inputs);

}  // namespace pottsnuc
