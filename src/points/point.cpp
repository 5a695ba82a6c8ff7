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

Point as_asked(Point point) {
  if (!point.chooser.empty()) point.settings.method = point.chooser;
  if (point.precision > 0) {
    point.replicas =
        std::min(most_replicas(point), std::max({kFewestRuns, point.traces, point.snapshots}));
  }
  return point;
}

void merge_requests(Point& kept, const Point& other) {
  if (limit_exceeds(other.settings.max_sweeps, kept.settings.max_sweeps)) {
    kept.settings.max_sweeps = other.settings.max_sweeps;
  }
  kept.traces = std::max(kept.traces, other.traces);
  kept.snapshots = std::max(kept.snapshots, other.snapshots);
  kept.dropped = kept.dropped && other.dropped;
  kept.ising_units = kept.ising_units || other.ising_units;
  if (other.precision == 0) return;
  if (kept.precision == 0 || limit_exceeds(other.max_replicas, kept.max_replicas)) {
    kept.max_replicas = other.max_replicas;
  }
  if (kept.precision == 0 || other.precision < kept.precision) kept.precision = other.precision;
}

}  // namespace pottsnuc
