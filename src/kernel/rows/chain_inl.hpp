// A busy row for q up to 4. Vectors find each site's entry in the ChainTable, which leaves one
// shift a site to be made in order. Compiled once for each instruction set.

#include <algorithm>

#include "kernel/rows/rows.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Gives the gain in defects.
HWY_NOINLINE inline std::int64_t sweep_chain(SequentialRun& run, Rows& rows, const Piece piece) {
  // The compiler makes vectors of this loop; whole blocks spare it a remainder.
  std::uint16_t indices[Rows::kPiece];
  const std::int64_t size = run.size;
  for (std::int64_t first = 0; first < piece.count; first += 64) {
    const State* const site = piece.states + first;
    for (std::int64_t i = 0; i < 64; ++i) {
      indices[first + i] = ChainTable::index(site[i], site[i + 1], site[i - size], site[i + size],
                                             piece.top_bytes[first + i]);
    }
  }

  std::uint8_t left_and_links[1 + Rows::kPiece];
  std::uint8_t* const links = left_and_links + 1;
  const std::uint32_t* const entries = rows.chain.entries();
  links[-1] = ChainTable::link_of(piece.states[-1]);
  for (std::int64_t i = 0; i < piece.count; ++i) {
    const std::int64_t mark = run.marks.front() - piece.time;
    const std::int64_t stop = std::min(mark, piece.count);
    HWY_UNROLL(4)
    for (unsigned link = links[i - 1]; i < stop; ++i) {
      link = entries[indices[i]] >> (link & 31U);  // CPUs apply this mask anyway
      if (HWY_UNLIKELY((link & (ChainTable::kNotLookedUp | ChainTable::kUndecided)) != 0)) break;
      links[i] = static_cast<std::uint8_t>(link);
    }
    if (i == piece.count) break;
    if (i == mark) run.marks.pop();
    const Draw draw{i == mark, run.uniforms.v(piece.time + i, piece.top_bytes[i])};
    links[i] = rows.chain.settle(run.table.exact, indices[i], links[i - 1], draw);
  }

  const std::int64_t before = count_equal(piece.states, piece.count, run.initial);
  std::uint16_t changes = 0;
  for (std::int64_t i = 0; i < piece.count; ++i) {
    const State next = ChainTable::state_of(links[i]);
    changes += piece.states[i] != next ? 1 : 0;
    piece.states[i] = next;
  }
  rows.changes = changes;
  return before - count_equal(piece.states, piece.count, run.initial);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
