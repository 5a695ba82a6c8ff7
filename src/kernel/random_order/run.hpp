#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernel/random_order/restless.hpp"
#include "kernel/vector/byte_table.hpp"
#include "kernel/vector/padded_lattice.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// What the two loops of random order share.
struct RandomRun {
  /// Above this share of updates that matter, the rest of a sweep draws a site for each update. It
  /// decides how the random numbers are used, and so is part of stored results.
  static constexpr double kBusyShare = 1.0 / 16;
  /// Laws of gaps are remembered for fewer edge and rough sites than these.
  static constexpr std::int64_t kFewEdge = 64, kFewRough = 32;

  RandomRun(const Parameters& model, MarkTimes::GapSource gap_source);

  /// The chance that an unmarked update may change a site, times the number of sites.
  [[nodiscard]] double activity() const {
    return static_cast<double>(restless.total[Restless::kRough]) +
           static_cast<double>(restless.total[Restless::kEdge]) * static_cast<double>(edge_bound) *
               0x1p-63;
  }

  std::int64_t size;
  std::int64_t sites;
  ByteTable marked_table;
  ByteTable plain_table;
  /// No unmarked update of an edge site changes it with a v of this or more.
  std::uint64_t edge_bound;
  /// By a site's class: with a larger word than this, an update from plain_table changes nothing.
  std::array<std::uint64_t, 16> stay_above{};
  /// By rough, then edge sites. A scale of 0 stands for one that is not worked out yet.
  std::vector<Geometric> laws;

  MarkTimes marks;
  PaddedLattice lattice;
  std::vector<std::int64_t> counts;
  Restless restless;
};

}  // namespace pottsnuc
