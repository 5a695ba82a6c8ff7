#pragma once

#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Joins campaigns. A run is known by its point, its seed and its number under that seed, and is
/// kept once. Each point gets the highest of the inputs' limits, which reopens runs that met a
/// lower one. Throws InputError if two inputs disagree about a run.
Campaign merge(std::vector<Campaign> inputs);

}  // namespace pottsnuc
