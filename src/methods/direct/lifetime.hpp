#pragma once

#include <cstdint>
#include <vector>

#include "points/estimate.hpp"

namespace pottsnuc {

/// A run decayed at this sweep, or is only known to have outlived it.
struct Observation {
  std::int64_t sweep = 0;
  bool survived = false;
};

/// ⟨t⟩ from runs of which some may be cut off, or else a lower bound, as docs/estimates.md defines
/// them. Python has the same in lifetime.py, and both must pass tests/lifetime_cases.csv.
Estimate lifetime(std::vector<Observation> runs);

}  // namespace pottsnuc
