#pragma once

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

/// The share of the sites that a stable state holds in its own phase.
///
/// No formula covers every q, temperature and field, so it is measured on a 64 × 64 lattice that
/// starts in that state. The stream is fixed: all runs of a point get the same value.
double equilibrium_share(const Parameters& model);

}  // namespace pottsnuc
