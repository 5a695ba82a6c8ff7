#pragma once

// A free site is exposed if it is next to an open edge, a vacancy, or a site that is pinned outside
// the initial state. It can change without a mark and without a defect beside it, so the skipping
// path examines its top byte in every sweep.

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "kernel/sequential/run.hpp"

namespace pottsnuc {

class ExposedSites {
 public:
  /// The lattice of `run` must hold the fixed sites, and the initial state everywhere else.
  ExposedSites(const SequentialRun& run, const Geometry& geometry);

  [[nodiscard]] bool empty() const { return surroundings_.empty(); }

  /// Whether a site is exposed, or next to one that is. Requires !empty().
  [[nodiscard]] bool is_near(std::int64_t site) const {
    return (blocks_[site >> 6].near >> (site & 63) & 1U) != 0;
  }

  /// The neighbourhood of a site while there are no defects, XOR that of a quiet site. Requires
  /// !empty().
  [[nodiscard]] Neighbourhood surroundings(std::int64_t site) const {
    const Block& block = blocks_[site >> 6];
    const std::uint64_t from_site = block.exposed >> (site & 63);
    return (from_site & 1U) == 0 ? Neighbourhood{}
                                 : surroundings_[block.end - std::popcount(from_site)];
  }

  /// Starts the search for candidates with the sweep that begins at `time`.
  void seek(const Uniforms& uniforms, std::int64_t time);
  /// Ends the search, so that front() is MarkTimes::kNever.
  void stop() { front_ = MarkTimes::kNever; }
  /// The time of the next update that may change an exposed site that reads no defect.
  [[nodiscard]] std::int64_t front() const { return front_; }
  void pop(const Uniforms& uniforms);

 private:
  /// Bit masks of 64 sites.
  struct Block {
    std::uint64_t exposed = 0;
    std::uint64_t near = 0;
    std::size_t end = 0;  ///< the number of exposed sites in this block and all before it
  };

  /// Eight consecutive sites, whose top bytes come from one random word.
  struct Group {
    std::int64_t first = 0;
    /// A byte for each site, which cannot change unless half of its top byte is below this.
    std::uint64_t bounds = 0;
  };

  std::int64_t sites_;
  std::vector<Block> blocks_;
  std::vector<Neighbourhood> surroundings_;  ///< in the order of the sites
  /// Indexed by the place of a sweep's first top byte within its random word.
  std::array<std::vector<Group>, 8> groups_;

  std::int64_t sweep_begin_ = 0;
  std::span<const Group> unexamined_;  ///< in that sweep
  std::int64_t group_begin_ = 0;       ///< the time of the group that was examined last
  std::uint64_t candidates_ = 0;       ///< its later candidates, as the top bits of the bytes
  std::int64_t front_ = MarkTimes::kNever;
};

}  // namespace pottsnuc
