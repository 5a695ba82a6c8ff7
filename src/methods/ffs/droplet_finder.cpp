#include "methods/ffs/droplet_finder.hpp"

#include <algorithm>

namespace pottsnuc::ffs {

std::int64_t DropletFinder::largest(const SparseLattice& sparse) {
  if (sparse.empty()) return 0;
  if (links_.size() < sparse.size()) links_.resize(sparse.size());
  bool cut = false;
  for (std::size_t index = 0; index < sparse.size(); ++index) {
    links_[index] = -sparse[index].length;
    cut |= sparse[index].length == Segment::kLongest;
  }

  // Site i is bonded to i+1 and i+L, less N where that passes the seam. Like sites that follow one
  // another share a segment, unless it was cut for its length.
  if (cut) join_shifted(sparse, 1);
  join_shifted(sparse, size_);
  for (const std::int64_t shift : {1 - sites_, size_ - sites_}) {
    if (sparse.front().start < sparse.back().end() + shift) join_shifted(sparse, shift);
  }

  std::int32_t most = 0;
  for (std::size_t index = 0; index < sparse.size(); ++index) {
    const bool counts = !state_ || sparse[index].state == *state_;
    most = std::max(most, counts ? -links_[index] : 0);
  }
  return most;
}

/// Joins each segment to those of its state that it overlaps when moved by `shift`.
void DropletFinder::join_shifted(const SparseLattice& sparse, std::int64_t shift) {
  const auto count = static_cast<std::int32_t>(sparse.size());
  for (std::int32_t moved = 0, fixed = 0; moved < count && fixed < count;) {
    const Segment a = sparse[moved];
    const Segment b = sparse[fixed];
    const std::int64_t a_end = a.end() + shift;
    // Which of the two lies ahead is a toss of a coin, so no branch depends on it.
    const std::int64_t overlap =
        std::min(a_end, b.end()) - std::max<std::int64_t>(a.start + shift, b.start);
    if (overlap > 0 && a.state == b.state) join(moved, fixed);
    const auto behind =
        static_cast<std::int32_t>(static_cast<std::uint64_t>(a_end - b.end()) >> 63U);
    moved += behind;
    fixed += 1 - behind;
  }
}

inline void DropletFinder::join(std::int32_t first, std::int32_t second) {
  const std::int32_t kept = root(first);
  const std::int32_t joined = root(second);
  if (kept == joined) return;
  links_[kept] += links_[joined];
  links_[joined] = kept;
}

inline std::int32_t DropletFinder::root(std::int32_t segment) {
  while (links_[segment] >= 0) {
    const std::int32_t parent = links_[segment];
    if (links_[parent] >= 0) links_[segment] = links_[parent];
    segment = parent;
  }
  return segment;
}

}  // namespace pottsnuc::ffs
