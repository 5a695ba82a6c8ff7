#pragma once

#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Joins campaigns. A run is known by its point, its seed and its number under that seed, and is
/// kept once. Each point gets the tightest of the inputs' precisions, and the highest of their
/// limits, which reopens runs that met a lower one. Throws InputError if two inputs disagree about
/// a run.
Campaign merge(std::vector<Campaign> inputs);

/// Whether two of the campaigns have a point with the same seed.
bool share_runs(const std::vector<Campaign>& inputs);

}  // namespace pottsnuc
