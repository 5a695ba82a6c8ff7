#include "observe/clusters.hpp"

#include <algorithm>

namespace pottsnuc {

std::optional<std::int32_t> Clusters::largest(std::optional<State> state) const {
  std::optional<std::int32_t> best;
  for (std::int32_t index = 0; index < std::ssize(list); ++index) {
    if (state && list[index].state != *state) continue;
    if (!best || list[index].size > list[*best].size) best = index;
  }
  return best;
}

SparseLattice Clusters::segments_of(std::int32_t cluster) const {
  SparseLattice members;
  for (std::size_t index = 0; index < segments.size(); ++index) {
    if (cluster_of[index] == cluster) members.push_back(segments[index]);
  }
  return members;
}

ClusterFinder::ClusterFinder(const Geometry& geometry)
    : boundary_(geometry.uniform()),
      rows_continue_(geometry.boundary() == Boundary::helical),
      bottom_(geometry.is_regular_square()
                  ? boundary_.square_neighbours(geometry.site_count() - geometry.size()).back()
                  : kNoSite) {}

const Clusters& ClusterFinder::find(const SparseLattice& sites) {
  constexpr std::int32_t kUnlisted = -1;
  const std::span<const Segment> segments = join_all(sites);
  found_.list.clear();
  found_.segments.assign(segments.begin(), segments.end());
  found_.cluster_of.assign(segments.size(), kUnlisted);
  for (std::int32_t index = 0; index < std::ssize(segments); ++index) {
    const std::int32_t its_root = root(index);
    if (found_.cluster_of[its_root] == kUnlisted) {
      found_.cluster_of[its_root] = static_cast<std::int32_t>(found_.list.size());
      found_.list.push_back({segments[index].state, -links_[its_root]});
    }
    found_.cluster_of[index] = found_.cluster_of[its_root];
  }
  return found_;
}

std::int64_t ClusterFinder::largest_size(const SparseLattice& sites, std::optional<State> state) {
  const std::span<const Segment> segments = join_all(sites);
  std::int32_t most = 0;
  for (std::size_t index = 0; index < segments.size(); ++index) {
    const bool counts = !state || segments[index].state == *state;
    most = std::max(most, counts ? -links_[index] : 0);
  }
  return most;
}

std::span<const Segment> ClusterFinder::join_all(const SparseLattice& sites) {
  if (sites.empty()) return {};
  const std::span<const Segment> segments = rows_continue_ ? sites : split_at_row_ends(sites);
  if (links_.size() < segments.size()) links_.resize(segments.size());
  bool has_cut = false;
  for (std::size_t index = 0; index < segments.size(); ++index) {
    links_[index] = -segments[index].length;
    has_cut |= segments[index].length == Segment::kLongest;
  }

  if (boundary_.is_regular_square()) {
    join_on_square(segments, has_cut);
  } else {
    join_by_sites(segments);
  }
  return segments;
}

void ClusterFinder::join_by_sites(std::span<const Segment> segments) {
  if (!offsets_) {
    offsets_.emplace(boundary_);
    segment_at_.assign(boundary_.site_count() + 1, -1);
  }
  // Each bond is seen from its later site, when the earlier one has been entered.
  for (std::int32_t index = 0; index < std::ssize(segments); ++index) {
    const Segment segment = segments[index];
    for (auto site = static_cast<std::int32_t>(segment.start); site < segment.end(); ++site) {
      for (int k = 0; k < offsets_->count(); ++k) {
        const std::int32_t other = segment_at_[offsets_->neighbour(site, k)];
        if (other >= 0 && segments[other].state == segment.state) join(other, index);
      }
    }
    std::fill_n(&segment_at_[segment.start], segment.length, index);
  }
  for (const Segment& segment : segments)
    std::fill_n(&segment_at_[segment.start], segment.length, -1);
}

void ClusterFinder::join_on_square(std::span<const Segment> segments, bool has_cut) {
  // Horizontal bonds lie within a segment, unless it was cut for its length or ends at an edge.
  if (has_cut) join_shifted(segments, 1);
  if (rows_continue_ && segments.back().end() == boundary_.site_count()) {
    join_across_right_edge(segments, static_cast<std::int32_t>(segments.size()) - 1);
  }
  for (const std::int32_t index : row_ends_) join_across_right_edge(segments, index);

  // Vertical bonds lead to the next row, and from the last row to the first unless that is open.
  join_shifted(segments, boundary_.size());
  const std::int64_t wrap = bottom_ - (boundary_.site_count() - boundary_.size());
  if (bottom_ != kNoSite && segments.front().start < segments.back().end() + wrap) {
    join_shifted(segments, wrap);
  }
}

std::span<const Segment> ClusterFinder::split_at_row_ends(const SparseLattice& sites) {
  const std::int64_t size = boundary_.extent()[2];
  split_.clear();
  row_ends_.clear();
  std::int64_t row_end = size;
  for (const Segment& segment : sites) {
    for (std::int64_t start = segment.start; start < segment.end(); start = split_.back().end()) {
      while (row_end <= start) row_end += size;
      const auto length = static_cast<std::uint16_t>(std::min(segment.end(), row_end) - start);
      if (start == row_end - size) {
        split_.push_back({static_cast<std::uint32_t>(start), length, segment.state});
      } else {
        append_sites(split_, start, length, segment.state);  // this mends a cut within the row
      }
      if (start + length == row_end) {
        row_ends_.push_back(static_cast<std::int32_t>(split_.size()) - 1);
      }
    }
  }
  return split_;
}

/// Joins each segment to those of its state that it overlaps when it is moved by `shift` sites.
void ClusterFinder::join_shifted(std::span<const Segment> segments, std::int64_t shift) {
  const auto count = static_cast<std::int32_t>(segments.size());
  for (std::int32_t moved = 0, fixed = 0; moved < count && fixed < count;) {
    const Segment a = segments[moved];
    const Segment b = segments[fixed];
    const std::int64_t a_end = a.end() + shift;
    const std::int64_t overlap =
        std::min(a_end, b.end()) - std::max<std::int64_t>(a.start + shift, b.start);
    if (overlap > 0 && a.state == b.state) join(moved, fixed);
    // Which of the two ends first is unpredictable, so a sign bit takes the place of a branch.
    const auto moved_ends_first =
        static_cast<std::int32_t>(static_cast<std::uint64_t>(a_end - b.end()) >> 63U);
    moved += moved_ends_first;
    fixed += 1 - moved_ends_first;
  }
}

/// A bond across the right edge leads to the first site of a row, where a segment must begin.
void ClusterFinder::join_across_right_edge(std::span<const Segment> segments, std::int32_t index) {
  const std::int64_t right = boundary_.square_neighbours(segments[index].end() - 1).front();
  const auto other = std::ranges::lower_bound(segments, right, {}, &Segment::start);
  if (other != segments.end() && other->start == right && other->state == segments[index].state) {
    join(index, static_cast<std::int32_t>(other - segments.begin()));
  }
}

inline void ClusterFinder::join(std::int32_t first, std::int32_t second) {
  const std::int32_t kept = root(first);
  const std::int32_t joined = root(second);
  if (kept == joined) return;
  links_[kept] += links_[joined];
  links_[joined] = kept;
}

inline std::int32_t ClusterFinder::root(std::int32_t segment) {
  while (links_[segment] >= 0) {
    const std::int32_t parent = links_[segment];
    if (links_[parent] >= 0) links_[segment] = links_[parent];
    segment = parent;
  }
  return segment;
}

}  // namespace pottsnuc
