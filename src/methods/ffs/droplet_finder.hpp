#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernel/sparse_lattice.hpp"

namespace pottsnuc::ffs {

/// Measures droplets: sets of sites in one state that are joined by nearest-neighbour bonds.
/// The work is in proportion to the number of segments.
class DropletFinder {
 public:
  /// Only droplets of `state` count or, without it, those of any.
  DropletFinder(const Parameters& model, std::optional<State> state)
      : size_(model.size), sites_(site_count(model)), state_(state) {}

  /// The number of sites in the largest droplet; 0 if there is none.
  std::int64_t largest(const SparseLattice& sparse);

 private:
  void join_shifted(const SparseLattice& sparse, std::int64_t shift);
  void join(std::int32_t first, std::int32_t second);
  std::int32_t root(std::int32_t segment);

  std::int64_t size_;
  std::int64_t sites_;
  std::optional<State> state_;
  /// For each segment its parent or, for a root, minus the droplet's size.
  std::vector<std::int32_t> links_;
};

}  // namespace pottsnuc::ffs
