#include "sampling/ffs/droplet_finder.hpp"

#include <algorithm>

namespace pottsnuc::ffs {

std::int64_t DropletFinder::largest(const SparseLattice& sparse) {
  links_.clear();
  for (const Segment& segment : sparse) links_.push_back(-segment.length);

  // Site i is bonded to i+1 and i+L, less N where that passes the seam.
  const std::int64_t sites = site_count(model_);
  for (const std::int64_t step : {1, model_.size}) {
    join_shifted(sparse, step);
    if (!sparse.empty() && sparse.front().start < step) join_shifted(sparse, step - sites);
  }

  std::int32_t most = 0;
  for (std::size_t index = 0; index < sparse.size(); ++index) {
    const bool stable = model_.field <= 0 || sparse[index].state == kFieldState;
    if (stable) most = std::max(most, -links_[index]);
  }
  return most;
}

/// Joins each segment to those of its state that it overlaps when moved by `shift`.
void DropletFinder::join_shifted(const SparseLattice& sparse, std::int64_t shift) {
  const auto count = static_cast<std::int32_t>(sparse.size());
  for (std::int32_t moved = 0, fixed = 0; moved < count && fixed < count;) {
    const Segment& a = sparse[moved];
    const Segment& b = sparse[fixed];
    if (a.start + shift < b.end() && b.start < a.end() + shift && a.state == b.state) {
      const std::int32_t kept = root(moved);
      const std::int32_t joined = root(fixed);
      if (kept != joined) {
        links_[kept] += links_[joined];
        links_[joined] = kept;
      }
    }
    ++(a.end() + shift < b.end() ? moved : fixed);
  }
}

std::int32_t DropletFinder::root(std::int32_t segment) {
  while (links_[segment] >= 0) {
    const std::int32_t parent = links_[segment];
    if (links_[parent] >= 0) links_[segment] = links_[parent];
    segment = parent;
  }
  return segment;
}

}  // namespace pottsnuc::ffs
