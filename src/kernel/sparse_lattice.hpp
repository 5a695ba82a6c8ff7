#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "model/lattice.hpp"

namespace pottsnuc {

/// Consecutive sites in one state. A segment may continue from one row into the next.
struct Segment {
  static constexpr std::int64_t kLongest = std::numeric_limits<std::uint16_t>::max();

  std::uint32_t start = 0;
  std::uint16_t length = 0;
  State state = 0;

  bool operator==(const Segment&) const = default;
  [[nodiscard]] std::int64_t end() const { return std::int64_t{start} + length; }
  void serialize(auto& archive) { archive(start, length, state); }
};

/// A run-length encoding of the sites outside the initial state, which are few before the decay.
/// The segments are in increasing order, and each is as long as possible.
using SparseLattice = std::vector<Segment>;

/// Appends at most Segment::kLongest sites, which must come after all those in `sparse`.
inline void append_sites(SparseLattice& sparse, std::int64_t start, std::int64_t count,
                         State state) {
  if (!sparse.empty() && sparse.back().end() == start && sparse.back().state == state) {
    const std::int64_t joined = std::min(count, Segment::kLongest - sparse.back().length);
    sparse.back().length += static_cast<std::uint16_t>(joined);
    start += joined;
    count -= joined;
    if (count == 0) return;
  }
  sparse.push_back({static_cast<std::uint32_t>(start), static_cast<std::uint16_t>(count), state});
}

/// Encodes a lattice, leaving out the `excluded` sites, which must be in increasing order. It
/// overwrites `sparse`, to reuse its memory.
void find_segments(std::span<const State> lattice, State initial, SparseLattice& sparse,
                   std::span<const std::uint32_t> excluded = {});

/// Writes the segments, which must fit, into a lattice.
void fill_segments(std::span<const Segment> segments, State* lattice);

}  // namespace pottsnuc
