// The state of the fast kernel for random order; fast_random.hpp explains the method.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernel/vector/byte_table.hpp"
#include "kernel/vector/padded_lattice.hpp"
#include "kernel/vector/stencil.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// The free sites that are not quiet, in a tree of counts that finds the n-th site of a kind
/// quickly. The order of a list would depend on the history of the run, and so would differ after a
/// restart. The operations are in active_sites_inl.hpp.
struct ActiveSites {
  /// The two kinds. A flat site has three neighbours in its own state, as on a flat interface, and
  /// seldom changes. A rough site has fewer. In the cold, the corners of droplets may change
  /// so seldom that they count as flat too.
  static constexpr std::size_t kFlat = 0, kRough = 1;
  /// The bits of a site's class.
  static constexpr std::uint8_t kUnequal = 7, kInField = 8;
  /// The class of a pinned site or a vacancy, which is never counted as flat or rough.
  static constexpr std::uint8_t kNotFree = 16;
  static constexpr std::size_t kClasses = kNotFree + 1;

  static std::uint8_t class_of(Neighbourhood around) {
    const State self = around[Neighbourhood::kSelf];
    return static_cast<std::uint8_t>(4 - around.count(self) + (self == kFieldState ? kInField : 0));
  }

  /// The leaves of the tree are blocks of 64 sites. A node has 16 children, so that its counts of
  /// one kind fill a cache line.
  static constexpr std::size_t kFanOut = 16;
  struct alignas(64) Node {
    /// For each kind and child, the number of such sites under the earlier children.
    std::array<std::array<std::int32_t, kFanOut>, 2> before;
  };

  explicit ActiveSites(std::int64_t sites) : classes((sites + 63) / 64 * 64) {
    std::size_t count = 0;
    for (std::size_t width = classes.size() / 64; levels.empty() || width > 1;) {
      width = (width + kFanOut - 1) / kFanOut;
      levels.push_back(count);
      count += width;
    }
    nodes.resize(count);
  }

  /// For each site, 4 minus the number of neighbours in its state, plus kInField if that is the
  /// field's state. A missing neighbour thus counts like one in another state.
  std::vector<std::uint8_t> classes;
  std::vector<Node> nodes;
  /// The index in `nodes` at which each level begins. The root is last.
  std::vector<std::size_t> levels;
  std::array<std::int64_t, 2> total{};  ///< indexed by kind
  /// The class of the corners of droplets if these count as flat, and otherwise no class.
  std::uint8_t flat_corner = kClasses;
  /// For each class, 1 if it is flat and 2^32 if it is rough.
  std::array<std::int64_t, kClasses> weights{};
};

/// The state that the rejection-free loop and the loop over every update share.
struct RandomRun {
  /// If a larger share of the updates could change a site, the rest of the sweep draws a site for
  /// every update. The value was chosen for speed, but it decides how the random numbers are used,
  /// so it is part of the streams.
  static constexpr double kMostActiveShare = 1.0 / 16;
  /// Gap distributions are cached for fewer flat and rough sites than these, which covers a few
  /// small droplets and takes 16 KiB.
  static constexpr std::int64_t kCachedFlat = 64, kCachedRough = 32;

  RandomRun(const Parameters& model, const Geometry& geometry, MarkTimes::GapSource gap_source);

  /// The expected number of unmarked updates in a sweep that could change a site, on the present
  /// lattice.
  [[nodiscard]] double activity() const {
    return static_cast<double>(active.total[ActiveSites::kRough]) +
           static_cast<double>(active.total[ActiveSites::kFlat]) * static_cast<double>(flat_bound) *
               0x1p-63;
  }

  /// Maps the numbers below `updates` one to one onto the free sites. A number that is itself a
  /// free site maps to itself, so that `substitutes` seldom has to be fetched from memory.
  [[nodiscard, gnu::always_inline]] std::int64_t free_site(std::int64_t number) const {
    const std::int64_t not_free = -std::int64_t{active.classes[number] == ActiveSites::kNotFree};
    return (substitutes[number & not_free] & not_free) | (number & ~not_free);
  }

  /// The inner loops are compiled twice, because plain lattices need no table of neighbours.
  template <bool kPlain>
  [[nodiscard, gnu::always_inline]] Stencil stencil(std::int64_t site) const {
    if constexpr (kPlain) return Stencil::helical(lattice.data(), site, size);
    return neighbours.stencil(lattice.data(), site);
  }

  NeighbourTable neighbours;
  std::int64_t size;
  std::int64_t sites;
  std::int64_t updates;  ///< in a sweep, which is the number of free sites
  /// For the n-th site below `updates` that is not free, the n-th free site from `updates` on.
  std::vector<std::uint32_t> substitutes{0};
  ByteTable marked_table;
  ByteTable plain_table;
  /// An unmarked update changes a flat site only if v is below this.
  std::uint64_t flat_bound = 0;
  /// Indexed by class. An update from plain_table with a larger random word than this changes
  /// nothing.
  std::array<std::uint64_t, ActiveSites::kClasses> stay_above{};
  /// Indexed by the numbers of rough and flat sites. A scale of 0 marks an entry not yet computed.
  std::vector<Geometric> gap_distributions;

  MarkTimes marks;
  PaddedLattice lattice;
  std::vector<std::int64_t> counts;
  ActiveSites active;
};

}  // namespace pottsnuc
