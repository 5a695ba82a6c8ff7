#pragma once

#include <cstdint>
#include <span>

namespace pottsnuc::growth {

struct Sample {
  std::int64_t sweep = 0;
  std::int64_t area = 0;

  void serialize(auto& archive) { archive(sweep, area); }
};

/// The width r, the root of the area, follows dr/dt = speed (1 - stall_width / r).
struct GrowthLaw {
  double speed = 0;
  double stall_width = 0;
};

/// Both values are NaN unless there are several samples, and they show growth.
GrowthLaw fit_growth_law(std::span<const Sample> samples);

}  // namespace pottsnuc::growth
