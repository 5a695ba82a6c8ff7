#pragma once

#include "sampling/sampler.hpp"

namespace pottsnuc {

/// A run plants one droplet, and follows it until it nearly spans the lattice. It needs a field, a
/// temperature below Tc, and a size of least_growth_size() or more.
std::unique_ptr<Sampler> make_growth_sampler(const RunSettings& settings);

/// The smallest lattice on which the droplet has room to grow. It may be above kMaxSize.
int least_growth_size(const Parameters& model);

}  // namespace pottsnuc
