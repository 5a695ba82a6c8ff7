#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernel/sparse_lattice.hpp"

namespace pottsnuc::ffs {

/// Finds the ordered sites of a lattice: the quiet ones, which equal their four neighbours, and
/// those neighbours. That leaves out the thin chains of like sites that fill a disordered phase.
class OrderedSites {
 public:
  explicit OrderedSites(const Parameters& model);

  /// Overwrites `sparse`.
  void find(std::span<const State> lattice, SparseLattice& sparse);

 private:
  /// Copies the rows across the seam to either side of a padded lattice, and gives its first site.
  const State* wrap(std::vector<State>& padded) const;

  std::int64_t size_;
  std::int64_t sites_;
  std::vector<State> states_;
  std::vector<State> quiet_;
};

}  // namespace pottsnuc::ffs
