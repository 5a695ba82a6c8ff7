// The lattice of a quench from disorder, and what is measured on it. No state is singled out there,
// so the decay is read from the bonds. Any boundary is allowed, but no vacancies.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernel/sparse_lattice.hpp"
#include "model/geometry.hpp"
#include "model/stream_key.hpp"

namespace pottsnuc {

/// The lattice at sweep 0 of the run with this key. Its sites are independent and uniform.
std::vector<State> disordered_lattice(StreamKey key, const Parameters& model);

/// The number of nearest-neighbour bonds.
std::int64_t bond_count(const Geometry& geometry);

/// The number of bonds between two sites in one state. It costs much less than a sweep.
std::int64_t like_bonds(std::span<const State> lattice, const Geometry& geometry);

/// A run from disorder has nucleated once at most this many of its `bonds` are unlike. A threshold
/// of 0.5 is midway between the two phases at Tc.
std::int64_t nucleated_unlike_bonds(int q, std::int64_t bonds, double threshold);

/// Finds the ordered sites of a lattice: the interior sites, which equal all their neighbours, and
/// those neighbours. That leaves out the thin chains of like sites that fill a disordered phase.
class OrderedSites {
 public:
  explicit OrderedSites(const Geometry& geometry);

  /// Overwrites `sparse`.
  void find(std::span<const State> lattice, SparseLattice& sparse);

 private:
  /// A site whose neighbours are not those of a helical lattice. It stands in for a missing one.
  struct EdgeSite {
    std::int64_t site;
    std::array<std::int64_t, 4> neighbours;
  };

  /// Sets each site of `out` to `combine` of the values in `padded` at the site and its neighbours.
  void apply(std::vector<State>& padded, State* out, auto combine) const;

  std::int64_t size_;
  std::int64_t sites_;
  std::vector<EdgeSite> edge_sites_;
  // Both have one row of padding before the lattice and one after it.
  std::vector<State> states_;
  std::vector<State> interior_;
};

}  // namespace pottsnuc
