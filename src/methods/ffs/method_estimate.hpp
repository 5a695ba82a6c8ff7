// What the forward-flux estimates of a point give together.
#pragma once

#include <vector>

#include "methods/ffs/ffs_estimate.hpp"
#include "methods/method.hpp"

namespace pottsnuc::ffs {

/// Method::estimate. docs/methods/forward-flux.md says what each quantity assumes.
Estimate pooled(const Point& point, std::vector<FfsEstimate> estimates);

/// The fewest estimates whose scatter alone gives their error.
std::int64_t fewest_estimates(const std::vector<FfsEstimate>& estimates);

Outlook outlook(const RunSettings& settings, const std::vector<FfsEstimate>& estimates);

}  // namespace pottsnuc::ffs
