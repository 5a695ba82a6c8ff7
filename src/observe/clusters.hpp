// Finds clusters: sets of sites in one state that are connected by nearest-neighbour bonds.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kernel/sparse_lattice.hpp"
#include "model/geometry.hpp"
#include "model/neighbour_offsets.hpp"

namespace pottsnuc {

struct Cluster {
  State state = 0;
  std::int64_t size = 0;  ///< the number of its sites
};

/// A set of sites, divided into clusters.
struct Clusters {
  std::vector<Cluster> list;             ///< in the order of their first sites
  SparseLattice segments;                ///< all the sites, in order
  std::vector<std::int32_t> cluster_of;  ///< for each segment, the index of its cluster in `list`

  /// The index of the largest cluster in `state`, or in any state. Ties go to the first.
  [[nodiscard]] std::optional<std::int32_t> largest(std::optional<State> state = {}) const;
  [[nodiscard]] SparseLattice segments_of(std::int32_t cluster) const;
};

/// Union-find over segments of like sites, so the work grows with the number of segments and not
/// with the size of the lattice.
///
/// Only the sites that are given can belong to a cluster or connect two. They must be free sites,
/// such as those that Kernel::find_segments() gives.
class ClusterFinder {
 public:
  explicit ClusterFinder(const Geometry& geometry);

  /// The result is valid until the next call.
  const Clusters& find(const SparseLattice& sites);

  /// The size of the largest cluster in `state`, or in any state; 0 if there is none. This is
  /// faster than find().
  std::int64_t largest_size(const SparseLattice& sites, std::optional<State> state = {});

 private:
  /// Joins all segments that touch, and returns the segments to which `links_` refers.
  std::span<const Segment> join_all(const SparseLattice& sites);
  std::span<const Segment> split_at_row_ends(const SparseLattice& sites);
  /// On the square lattice, whole segments are compared. On the others, each site is looked at.
  void join_on_square(std::span<const Segment> segments, bool has_cut);
  void join_by_sites(std::span<const Segment> segments);
  void join_shifted(std::span<const Segment> segments, std::int64_t shift);
  void join_across_right_edge(std::span<const Segment> segments, std::int32_t index);
  void join(std::int32_t first, std::int32_t second);
  std::int32_t root(std::int32_t segment);

  Geometry boundary_;    ///< the geometry without its vacancies, which are never among the sites
  bool rows_continue_;   ///< whether the last site of a row is bonded to the first of the next
  std::int64_t bottom_;  ///< the site below the first one of the last row, or kNoSite
  /// For each segment its parent or, for a root, minus the size of the cluster.
  std::vector<std::int32_t> links_;
  SparseLattice split_;
  std::vector<std::int32_t> row_ends_;       ///< the segments of `split_` that end with their row
  std::optional<NeighbourOffsets> offsets_;  ///< for join_by_sites(), made at first use
  std::vector<std::int32_t> segment_at_;     ///< for each site; -1 between calls
  Clusters found_;
};

}  // namespace pottsnuc
