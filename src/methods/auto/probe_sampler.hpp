// The probe, a short trial of direct runs and forward flux from which `auto` chooses its method.
#pragma once

#include <memory>

#include "methods/auto/choice.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// Interleaves one forward-flux estimate with direct runs. The work model, and not the clock,
/// divides the effort between the two.
///
/// The probe's streams depend on the point and not on the seed, so that all parts of a job array
/// choose the same method. None of its runs enters a result.
///
/// It ends as soon as direct runs have proved cheaper at a precision of 10%. Forward flux may still
/// be cheaper at a tighter one, so `patience` lets the estimate go on alone, up to the work of that
/// many direct runs.
std::unique_ptr<Sampler> make_probe_sampler(const RunSettings& settings, double patience = 0);

/// The relative standard deviation that the rates of such estimates are likely to have.
double spread_of(const FfsEstimate& estimate);

}  // namespace pottsnuc
