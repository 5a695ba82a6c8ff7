// Conversions from a lattice to its DefectMap, and from the map to a SparseLattice.

#include "kernel/sequential/run.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Updates the map for the sites from `first` to `end`, and returns the change in the number of
/// defects. `first` must begin a block, and `end` must end a block or the lattice.
inline std::int64_t map_sites(SequentialRun& run, std::int64_t first, std::int64_t end) {
  const ByteVector initial = hn::Set(Bytes(), run.initial);
  const State* const states = run.lattice.data();
  std::uint64_t* word = run.map.words() + first / 64;
  std::int64_t gained = 0;
  const auto map_block = [&](std::uint64_t inside) HWY_ATTR {
    std::uint64_t same = 0;
    for (int lane = 0; lane < 64; lane += kLanes) {
      same |= bits_of(hn::Eq(load(states + first + lane), initial)) << lane;
    }
    gained += std::popcount(~same & inside) - std::popcount(*word);
    *word++ = ~same & inside;
  };
  for (; first + 64 <= end; first += 64) map_block(~std::uint64_t{0});
  if (first < end) map_block(low_bits(end - first));
  return gained;
}

inline void map_to_segments(SequentialRun& run, SparseLattice& sparse) {
  sparse.clear();
  for (std::int64_t block = 0; block < run.map.blocks(); ++block) {
    const std::uint64_t defects = run.map.words()[block];
    if (defects == 0) continue;
    const State* const sites = run.lattice.data() + 64 * block;
    std::uint64_t equals_left = 0;
    for (int lane = 0; lane < 64; lane += kLanes) {
      equals_left |= bits_of(hn::Eq(load(sites + lane), load(sites + lane - 1))) << lane;
    }
    const std::uint64_t continues = defects & defects << 1U & equals_left;
    std::uint64_t lasts = defects & ~(continues >> 1U);
    for (std::uint64_t firsts = defects & ~continues; firsts != 0; firsts &= firsts - 1) {
      const int first = std::countr_zero(firsts);
      append_sites(sparse, 64 * block + first, std::countr_zero(lasts) + 1 - first, sites[first]);
      lasts &= lasts - 1;
    }
  }
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
