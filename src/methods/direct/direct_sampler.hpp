#pragma once

#include <memory>

#include "sampling/sampler.hpp"

namespace pottsnuc {

/// The paper's measurement: sweep from the metastable start until it has decayed.
std::unique_ptr<Sampler> make_direct_sampler(const RunSettings& settings);

}  // namespace pottsnuc
