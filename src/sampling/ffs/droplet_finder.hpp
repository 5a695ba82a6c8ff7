#pragma once

#include <cstdint>
#include <vector>

#include "sampling/ffs/sparse_lattice.hpp"

namespace pottsnuc::ffs {

/// Measures droplets: sets of sites in one stable state that are joined by nearest-neighbour bonds.
/// The work is in proportion to the number of segments.
class DropletFinder {
 public:
  explicit DropletFinder(const Parameters& model) : model_(model) {}

  /// The number of sites in the largest droplet; 0 if there is none.
  std::int64_t largest(const SparseLattice& sparse);

 private:
  void join_shifted(const SparseLattice& sparse, std::int64_t shift);
  std::int32_t root(std::int32_t segment);

  Parameters model_;
  /// For each segment its parent or, for a root, minus the droplet's size.
  std::vector<std::int32_t> links_;
};

}  // namespace pottsnuc::ffs
