// The dynamics as a chain of single changes, which skips all updates that change nothing.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "methods/rejection_free/site_changes.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc::rejection_free {

/// A free site and its state.
struct Spin {
  std::uint32_t site = 0;
  State state = 0;

  void serialize(auto& archive) { archive(site, state); }
};

/// The next change of a lattice.
struct Jump {
  Spin spin;
  double sweeps = 0;          ///< how many sweeps end before it
  std::int64_t position = 0;  ///< in its sweep, just after it
};

/// A lattice that knows the probabilities of its next change. A binary tree over the sites holds
/// them, so a change costs O(log N) however rare it is. The tree depends on the lattice alone, and
/// not on the changes that led to it.
///
/// A *position* in a sweep is the next site in sequential order, and the number of updates made so
/// far in random order.
class JumpChain {
 public:
  explicit JumpChain(const RunSettings& settings);

  static double bytes_needed(const RunSettings& settings);

  /// The free sites outside the metastable state, in any order.
  [[nodiscard]] const std::vector<Spin>& spins() const { return spins_; }
  /// The number of unlike bonds that they add.
  [[nodiscard]] std::int64_t bonds() const { return bonds_; }
  /// The same for one spin on its own.
  [[nodiscard]] std::int64_t bonds_of_one_spin() const { return degree_; }
  /// Throws DecodeError if the spins do not fit the lattice.
  void load(const std::vector<Spin>& spins);
  void change(Spin spin);

  /// The probability that a whole sweep changes the lattice.
  [[nodiscard]] double change_in_sweep() const;
  /// The probabilities of the rises of the next change, up to a common factor.
  const Chances& look_ahead(std::int64_t position);
  /// Draws the next change after the last look_ahead(), given its rise, which must be possible.
  Jump draw(int rise, SplitMix& random);

 private:
  /// Sets the state of a site, and marks the leaves that this outdates.
  void put(Spin spin);
  [[nodiscard]] std::span<const std::int32_t> neighbours(std::int64_t site) const {
    return std::span(neighbours_).subspan(site * degree_, degree_);
  }
  void mark(std::size_t node);
  /// Computes the marked leaves and their ancestors.
  void refresh();
  void refresh_leaf(std::int64_t site);
  void join(std::size_t node);
  Surroundings around(std::int64_t site);
  /// Minus the logarithm of the probability that a sweep changes nothing.
  [[nodiscard]] double sweep_hazard() const;
  std::int64_t draw_site(int rise, double uniform) const;

  Geometry geometry_;
  std::int64_t degree_;
  std::vector<std::int32_t> neighbours_;  ///< degree_ for each site; Geometry takes far longer
  int q_;
  bool is_sequential_;
  State metastable_;
  SiteChanges changes_;
  std::vector<State> lattice_;
  std::vector<Spin> spins_;
  std::vector<std::uint32_t> index_in_spins_;
  std::size_t first_leaf_;
  /// Node k has the children 2k and 2k + 1. In sequential order it has the probabilities of the
  /// first change among its sites. In random order it has their sums, and 1 for kNoChange.
  std::vector<Chances> tree_;
  /// For each site, the paths of one or two steps that lead from it to a changed site.
  std::vector<std::uint8_t> paths_to_spins_;
  std::int64_t bonds_ = 0;
  std::vector<std::uint8_t> is_marked_;
  std::vector<std::size_t> marked_;
  std::array<State, 1 + kMostNeighbours> around_{};

  // From the last look_ahead().
  std::int64_t position_ = 0;
  std::vector<std::size_t> ahead_;  ///< the nodes that cover all sites, in the order of the updates
  Chances total_{};
};

}  // namespace pottsnuc::rejection_free
