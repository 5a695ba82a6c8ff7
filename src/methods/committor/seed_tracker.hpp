// Follows the seed droplets of all lanes, whatever happens elsewhere on their lattices.
#pragma once

#include <cstdint>
#include <vector>

#include "kernel/multispin/lattices.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc::committor {

/// At first the seed is every changed site, which is a free site outside the metastable state.
/// Later it is every connected set of changed sites that overlaps what the seed was before.
///
/// Sites that are often changed without a seed never belong to it. Otherwise a seed that touches a
/// wetted wall or a filled pore could never vanish. If a state that the field does not favour wets
/// a wall, its layer has no steady width, and only sites in the favoured state count as changed.
class SeedTracker {
 public:
  /// Uses `lattices` to find those sites, and leaves them in an arbitrary state.
  SeedTracker(const RunSettings& settings, multispin::Lattices& lattices);

  /// Begins to follow lanes that hold the initial lattice.
  void add(const multispin::LaneSet& lanes);
  /// Updates the seeds of `lanes`, and forgets all others. Returns the lanes that still have one.
  multispin::LaneSet follow(const multispin::Lattices& lattices, const multispin::LaneSet& lanes);

  [[nodiscard]] std::vector<std::uint64_t> save() const;
  /// Returns false if the words do not fit.
  [[nodiscard]] bool restore(std::span<const std::uint64_t> words);

 private:
  [[nodiscard]] multispin::LaneSet changed(const multispin::Lattices& lattices,
                                           std::uint32_t site) const;
  std::vector<std::uint32_t> often_changed(const RunSettings& settings,
                                           multispin::Lattices& lattices);
  /// Adds the lanes in which `site` is changed and next to the seed.
  void join(const multispin::Lattices& lattices, std::uint32_t site);
  void mark_neighbours(std::uint32_t site);

  State metastable_;
  bool only_favoured_ = false;
  std::vector<std::uint32_t> sites_;    ///< those that can belong to a seed
  std::vector<std::uint32_t> initial_;  ///< those of them that start in it
  std::vector<std::vector<std::uint32_t>> neighbours_;
  std::vector<multispin::LaneSet> seed_;  ///< for each site, the lanes whose seed has it
  std::vector<std::uint8_t> reached_;     ///< 0 where seed_ is known to be empty
  std::vector<std::uint8_t> marked_;      ///< where join() may add a lane
};

}  // namespace pottsnuc::committor
