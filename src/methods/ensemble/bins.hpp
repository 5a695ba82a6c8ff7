// The order parameter of the weighted ensemble, and its division into bins.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernel/multispin/lattices.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc::ensemble {

using multispin::kLanes;

using Bin = std::uint8_t;
inline constexpr int kMostBins = 256;
using LaneBins = std::array<Bin, kLanes>;

/// Whether nucleation proceeds mainly through rare sweeps that add several sites at once. Walkers
/// that are split only between sweeps miss those.
bool is_too_cold(const Parameters& model);

/// Whether the walkers are split at single flips, which they are wherever such sweeps matter.
bool splits_within_sweeps(const RunSettings& settings);

/// The order parameter counts the free sites outside the metastable state that have at least
/// like_neighbours_ neighbours in their own state. It stands in for the size of the largest
/// droplet, which would be far more expensive to find.
class Bins {
 public:
  explicit Bins(const RunSettings& settings);

  [[nodiscard]] int count() const { return static_cast<int>(lowest_levels_.size()); }
  /// The smallest value of the order parameter in a bin.
  [[nodiscard]] std::int64_t lowest_level(int bin) const { return lowest_levels_[bin]; }

  [[nodiscard]] Bin of(std::int64_t level) const { return bin_of_level_[level]; }
  void assign(multispin::Lattices& lattices, LaneBins& bins) const;

 private:
  /// The smallest number, up to 4, for which the metastable state usually has no flipped site with
  /// that many like neighbours. So the count sees single spins on a cold lattice, and ignores the
  /// small clusters of a warm one.
  int like_neighbours_;
  std::vector<Bin> bin_of_level_;
  std::vector<std::int64_t> lowest_levels_;
};

}  // namespace pottsnuc::ensemble
