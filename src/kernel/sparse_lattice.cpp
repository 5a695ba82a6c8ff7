#include "kernel/sparse_lattice.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace pottsnuc {
namespace {

/// The first site from `site` on that is not in `state`, or the end of the lattice.
std::size_t skip_state(std::span<const State> lattice, std::size_t site, State state) {
  const std::uint64_t same = state * 0x0101010101010101ULL;
  const auto difference = [&](std::size_t at) {
    std::uint64_t word = 0;
    std::memcpy(&word, &lattice[at], sizeof word);
    return word ^ same;
  };
  while (site + 32 <= lattice.size() && (difference(site) | difference(site + 8) |
                                         difference(site + 16) | difference(site + 24)) == 0) {
    site += 32;
  }
  for (; site + 8 <= lattice.size(); site += 8) {
    if (const std::uint64_t word = difference(site)) return site + std::countr_zero(word) / 8;
  }
  while (site < lattice.size() && lattice[site] == state) ++site;
  return site;
}

/// Appends the segments from site `first` to the end of `lattice`.
void append_segments(std::span<const State> lattice, std::size_t first, State initial,
                     SparseLattice& sparse) {
  for (std::size_t site = skip_state(lattice, first, initial); site < lattice.size();) {
    const auto reach =
        lattice.first(std::min<std::size_t>(lattice.size(), site + Segment::kLongest));
    const std::size_t end = skip_state(reach, site, lattice[site]);
    sparse.push_back(
        {static_cast<std::uint32_t>(site), static_cast<std::uint16_t>(end - site), lattice[site]});
    site = skip_state(lattice, end, initial);
  }
}

}  // namespace

void find_segments(std::span<const State> lattice, State initial, SparseLattice& sparse,
                   std::span<const std::uint32_t> excluded) {
  sparse.clear();
  std::size_t first = 0;
  for (const std::uint32_t site : excluded) {
    if (first < site) append_segments(lattice.first(site), first, initial, sparse);
    first = site + 1;
  }
  append_segments(lattice, first, initial, sparse);
}

void fill_segments(std::span<const Segment> segments, State* lattice) {
  for (const Segment& segment : segments) {
    std::fill_n(lattice + segment.start, segment.length, segment.state);
  }
}

}  // namespace pottsnuc
