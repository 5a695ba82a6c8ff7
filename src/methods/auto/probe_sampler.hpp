#pragma once

#include <memory>

#include "sampling/sampler.hpp"

namespace pottsnuc {

/// Whether there is a metastable state, with a barrier for forward flux to climb.
bool forward_flux_applies(const RunSettings& settings);

/// The pilot of Method::automatic: direct runs race one forward-flux estimate, by counted work.
///
/// Its streams depend on the point and not on the seed, so that the parts of a job array all
/// choose alike. None of its runs enters a result.
std::unique_ptr<Sampler> make_probe_sampler(const RunSettings& settings);

/// The likely spread of such estimates, over the rate: the binomial noise of the stages, widened
/// for the unequal prospects of their lattices.
double spread_of(const FfsEstimate& estimate);

}  // namespace pottsnuc
