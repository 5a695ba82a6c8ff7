// The probe, a short trial of direct runs and forward flux from which `auto` chooses its method.
#pragma once

#include <memory>

#include "methods/ffs/ffs_estimate.hpp"
#include "policy/choice.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// Interleaves one forward-flux estimate with direct runs. The work model, and not the clock,
/// divides the effort between the two.
///
/// The probe's streams depend on the point and not on the seed, so that all parts of a job array
/// choose the same method. None of its runs enters a result.
std::unique_ptr<Sampler> make_probe_sampler(const RunSettings& settings);

/// The relative standard deviation that the rates of such estimates are likely to have.
double spread_of(const FfsEstimate& estimate);

}  // namespace pottsnuc
