#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/lattice.hpp"

namespace pottsnuc::growth {

/// The sites from `start` to just before `end`. Lists of spans are sorted and never overlap.
struct Span {
  std::int64_t start = 0;
  std::int64_t end = 0;
};
using Spans = std::vector<Span>;

/// The sites that are not in `state`.
Spans spans_unlike(std::span<const State> lattice, State state);

/// The sites of a lattice that `spans` leave out.
Spans complement(const Spans& spans, std::int64_t sites);

/// Spans sorted into regions, which nearest-neighbour bonds of the helical lattice hold together.
struct Regions {
  Regions(const Spans& spans, std::int64_t size);

  std::vector<std::size_t> of_span;  ///< a region is named by its first span
  std::vector<std::int64_t> sites;   ///< of each region, by its name
  std::size_t largest = 0;           ///< meaningless if there are no spans
};

}  // namespace pottsnuc::growth
