// The loop of the vector path. Compiled once for each instruction set.

#include <algorithm>
#include <numeric>

#include "kernel/rows.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// For very short rows, and for CPUs without vectors.
HWY_INLINE void sweep_each_site(SequentialRun& run, const Piece piece) {
  const QuickUpdate update(run.table);
  for (std::int64_t i = 0; i < piece.count; ++i) {
    const bool marked = run.marks.front() == piece.time + i;
    if (marked) run.marks.pop();
    piece.states[i] = update(around_site(piece.states + i, run.size), marked, piece.top_bytes[i],
                             run.uniforms, piece.time + i);
  }
}

/// Gives the number of sites that end in the initial state.
HWY_INLINE std::int64_t sweep_piece(SequentialRun& run, [[maybe_unused]] Rows& rows, State* states,
                                    std::int64_t count, std::int64_t time) {
  HWY_ALIGN std::uint64_t words[Rows::kPiece / 8 + 8];
  const std::uint64_t update = run.uniforms.update(time);
  SplitMix source = run.uniforms.top_bytes();
  source.discard(update / 8);
  fill_words(Words(), source, (update % 8 + count + 7) / 8, words);
  const Piece piece{states, reinterpret_cast<const std::uint8_t*>(words) + update % 8, count, time};
#if HWY_TARGET != HWY_SCALAR
  if (run.q == 2) {
    const std::int64_t ones = sweep_ising(run, rows, piece);
    return run.initial == 1 ? ones : count - ones;
  }
  sweep_filtered(run, rows, piece);
#else
  sweep_each_site(run, piece);
#endif
  return count_equal(states, count, run.initial);
}

/// Ends the sweep that began at `time`, from `first_row` on. Gives the number of defects.
inline std::int64_t sweep_rows(SequentialRun& run, Rows& rows, std::int64_t time,
                               std::int64_t first_row) {
  State* const lattice = run.lattice.data();
  const std::int64_t size = run.size;
  std::int32_t* const defects = rows.defects.data();
  run.lattice.copy_last_row();
  for (std::int64_t row = first_row; row < size; ++row) {
    const std::int64_t end = (row + 1) * size;
    const bool calm = (defects[row == 0 ? size - 1 : row - 1] | defects[row] |
                       defects[end == run.sites ? 0 : row + 1]) == 0;
    if (calm && run.marks.front() >= time + end && run.table.exact.mark_rate() > 0) continue;
    if (end == run.sites) run.lattice.copy_first_row();
    std::int64_t remaining = 0;
    for (std::int64_t first = end - size; first < end; first += Rows::kPiece) {
      remaining += sweep_piece(run, rows, lattice + first,
                               std::min<std::int64_t>(Rows::kPiece, end - first), time + first);
    }
    defects[row] = static_cast<std::int32_t>(size - remaining);
  }
  return std::accumulate(defects, defects + size, 0);
}

/// Fills in rows.defects, and gives their sum.
inline std::int64_t count_rows(SequentialRun& run, Rows& rows) {
  const State* row = run.lattice.data();
  std::int64_t total = 0;
  for (std::int32_t& defects : rows.defects) {
    defects = static_cast<std::int32_t>(run.size - count_equal(row, run.size, run.initial));
    total += defects;
    row += run.size;
  }
  return total;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
