// The growth method: how fast a planted droplet grows.
#pragma once

#include "methods/growth/growth_estimate.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// A run plants one droplet, and follows it until it nearly spans the lattice. It needs a field, a
/// temperature below Tc, a size of at least least_growth_size(), helical or periodic boundaries,
/// and no given lattice or pinned sites.
std::unique_ptr<Sampler> make_growth_sampler(const RunSettings& settings);

/// The smallest lattice on which the droplet has room to grow. It may be above kMaxSize.
int least_growth_size(const Parameters& model);

}  // namespace pottsnuc
