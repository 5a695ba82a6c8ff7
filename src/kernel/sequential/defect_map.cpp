#include "kernel/sequential/defect_map.hpp"

namespace pottsnuc {

void DefectMap::wipe(State* lattice, State initial) {
  for (std::uint64_t& word : std::span(words(), blocks_)) {
    if (word != 0) std::fill_n(lattice, 64, initial);
    word = 0;
    lattice += 64;
  }
}

void DefectMap::fill(State* lattice, Segment segment) {
  std::fill_n(lattice + segment.start, segment.length, segment.state);
  for (std::int64_t site = segment.start; site < segment.end();) {
    const std::int64_t count = std::min(segment.end() - site, 64 - site % 64);
    words()[site / 64] |= ~std::uint64_t{0} >> (64 - count) << site % 64;
    site += count;
  }
}

}  // namespace pottsnuc
