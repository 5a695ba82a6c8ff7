// A busy piece for q up to 4. Vectors find each site's entry in the ChainTable, which leaves one
// shift a site to be made in order. Compiled once for each instruction set.

#include <algorithm>

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// For no more sites than a row has. Gives the number of changes.
HWY_INLINE std::int64_t follow_chain(SequentialRun& run, ChainTable& chain, State* states,
                                     const std::uint8_t* top_bytes, std::int64_t count,
                                     std::int64_t time) {
  // The compiler makes vectors of this loop; whole blocks spare it a remainder.
  std::uint16_t indices[Blocks::kPiece];
  const std::int64_t size = run.size;
  for (std::int64_t first = 0; first < count; first += 64) {
    const State* const site = states + first;
    for (std::int64_t i = 0; i < 64; ++i) {
      indices[first + i] = ChainTable::index(site[i], site[i + 1], site[i - size], site[i + size],
                                             top_bytes[first + i]);
    }
  }

  std::uint8_t left_and_links[1 + Blocks::kPiece];
  std::uint8_t* const links = left_and_links + 1;
  const std::uint32_t* const entries = chain.entries();
  links[-1] = ChainTable::link_of(states[-1]);
  for (std::int64_t i = 0; i < count; ++i) {
    const std::int64_t mark = run.marks.front() - time;
    const std::int64_t stop = std::min(mark, count);
    HWY_UNROLL(4)
    for (unsigned link = links[i - 1]; i < stop; ++i) {
      link = entries[indices[i]] >> (link & 31U);  // CPUs apply this mask anyway
      if (HWY_UNLIKELY((link & (ChainTable::kNotLookedUp | ChainTable::kUndecided)) != 0)) break;
      links[i] = static_cast<std::uint8_t>(link);
    }
    if (i == count) break;
    if (i == mark) run.marks.pop();
    const Draw draw{i == mark, run.uniforms.v(time + i, top_bytes[i])};
    links[i] = chain.settle(run.table.exact, indices[i], links[i - 1], draw);
  }

  std::uint16_t changes = 0;
  for (std::int64_t i = 0; i < count; ++i) {
    const State next = ChainTable::state_of(links[i]);
    changes += states[i] != next ? 1 : 0;
    states[i] = next;
  }
  return changes;
}

/// Gives the gain in defects.
HWY_NOINLINE inline std::int64_t sweep_chain(SequentialRun& run, Blocks& blocks, Piece piece) {
  std::int64_t changes = 0;
  for (std::int64_t i = 0; i < piece.count; i += run.size) {
    changes +=
        follow_chain(run, blocks.chain, run.lattice.data() + piece.first + i, piece.top_bytes + i,
                     std::min(run.size, piece.count - i), piece.time + i);
  }
  blocks.busy = changes * ChainTable::kSitesAChange > piece.count;
  return map_sites(run, piece.first, piece.first + piece.count);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
