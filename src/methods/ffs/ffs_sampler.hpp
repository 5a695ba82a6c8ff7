// Forward flux sampling (FFS), which measures the nucleation rate as a flux times a product of
// probabilities, each large enough to be sampled.
//
// One run is one independent estimate. A Pilot makes a Design, a ProductionRun measures the flux
// and the probability of each stage, and a DropletSearch looks for critical droplets.
#pragma once

#include <memory>

#include "methods/ffs/ffs_estimate.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// advance() throws SamplingError, with the remedy, if the settings cannot work.
std::unique_ptr<Sampler> make_ffs_sampler(const RunSettings& settings);

}  // namespace pottsnuc
