#pragma once

#include <memory>

#include "sampling/sampler.hpp"

namespace pottsnuc {

/// Each run is one independent forward-flux estimate; docs/forward-flux.md has the method.
/// advance() throws std::runtime_error, with the remedy, if the settings cannot work.
std::unique_ptr<Sampler> make_ffs_sampler(const RunSettings& settings);

}  // namespace pottsnuc
