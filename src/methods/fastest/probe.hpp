// The probe from which method fastest chooses.
#pragma once

#include <memory>

#include "sampling/sampler.hpp"

namespace pottsnuc::fastest {

/// Whether the probe tries the ensemble at all.
bool ensemble_competes(const RunSettings& settings);

/// Runs one ensemble and the probe of method auto in turns, by counted work, until one of them has
/// ended and the other can no longer be much cheaper. With a seed droplet it runs only the
/// ensemble. Its result is a Findings.
///
/// Its streams depend on the point and not on the seed, so that all parts of a job array choose the
/// same method. None of its runs enters a result.
std::unique_ptr<Sampler> make_probe(const RunSettings& settings);

}  // namespace pottsnuc::fastest
