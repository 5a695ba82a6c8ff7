#include "sampling/ffs/sparse_lattice.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>

#include "sampling/archive.hpp"

namespace pottsnuc::ffs {
namespace {

/// The first site from `site` on that is not in `state`, or the end.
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

}  // namespace

void find_segments(std::span<const State> lattice, State initial, SparseLattice& sparse) {
  constexpr std::size_t kLongest = std::numeric_limits<std::uint16_t>::max();
  sparse.clear();
  for (std::size_t site = skip_state(lattice, 0, initial); site < lattice.size();) {
    const auto reach = lattice.first(std::min(lattice.size(), site + kLongest));
    const std::size_t end = skip_state(reach, site, lattice[site]);
    sparse.push_back(
        {static_cast<std::uint32_t>(site), static_cast<std::uint16_t>(end - site), lattice[site]});
    site = skip_state(lattice, end, initial);
  }
}

void expand(const SparseLattice& sparse, const Parameters& model, std::vector<State>& lattice) {
  lattice.assign(static_cast<std::size_t>(site_count(model)), initial_state(model));
  for (const Segment& segment : sparse) {
    if (segment.end() > site_count(model) || segment.state >= model.q) {
      throw DecodeError("a stored forward-flux lattice is damaged");
    }
    std::fill_n(lattice.begin() + segment.start, segment.length, segment.state);
  }
}

}  // namespace pottsnuc::ffs
