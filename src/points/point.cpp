#include "points/point.hpp"

#include <algorithm>

#include "points/limits.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {

std::int64_t most_replicas(const Point& point) {
  if (point.precision == 0) return point.replicas;
  if (point.max_replicas > 0) return point.max_replicas;
  return static_cast<std::int64_t>(std::min(default_run_limit(point.precision), double{kMaxRuns}));
}

}  // namespace pottsnuc
