#pragma once

#include <memory>

#include "methods/rejection_free/cycles.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc::rejection_free {

/// Each run gives one Replica, by forward flux on the chain of single changes. The lattice must
/// start from order and have no seed droplet. Its Sampler::sweeps() counts changes.
std::unique_ptr<Sampler> make_cycle_sampler(const RunSettings& settings);

}  // namespace pottsnuc::rejection_free
