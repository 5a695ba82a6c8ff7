// The loop of the vector path. Compiled once for each instruction set.

#include <algorithm>
#include <numeric>

#include "kernel/rows/rows.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// For where vectors do not help, or there are none. Gives the gain in defects.
HWY_INLINE std::int64_t sweep_each_site(SequentialRun& run, State* site, std::int64_t count,
                                        std::int64_t time) {
  const QuickUpdate update(run.table);
  std::int64_t gained = 0;
  for (const std::int64_t end = time + count; time < end; ++time, ++site) {
    const bool marked = run.marks.front() == time;
    if (marked) run.marks.pop();
    const State next = update(around_site(site, run.size), {marked, run.uniforms.v(time)});
    gained += (*site == run.initial ? 1 : 0) - (next == run.initial ? 1 : 0);
    *site = next;
  }
  return gained;
}

/// The top bytes from `time` on, enough for `count` updates. They are drawn well ahead, since a
/// short row would otherwise wait for its own.
HWY_INLINE const std::uint8_t* top_bytes(const SequentialRun& run, Rows& rows, std::int64_t time,
                                         std::int64_t count) {
  if (time + count > rows.drawn_end) {
    const std::uint64_t update = run.uniforms.update(time);
    rows.drawn_begin = time - static_cast<std::int64_t>(update % 8);
    const std::int64_t words = std::max<std::int64_t>((count + 7 + 63) / 64 * 8, 64);
    rows.drawn_end = rows.drawn_begin + 8 * words;
    SplitMix source = run.uniforms.top_bytes();
    source.discard(update / 8);
    fill_words(Words(), source, words, rows.drawn.data());
  }
  return reinterpret_cast<const std::uint8_t*>(rows.drawn.data()) + (time - rows.drawn_begin);
}

/// Gives the gain in defects.
HWY_INLINE std::int64_t sweep_piece(SequentialRun& run, Rows& rows, const Piece piece) {
#if HWY_TARGET != HWY_SCALAR
  if (run.q == 2) return sweep_ising(run, rows, piece);
  // One change costs the filter about as much as so many sites cost the chain.
  constexpr std::int64_t kSitesAChange = 32;
  if (run.q > ChainTable::kMostStates || rows.changes * kSitesAChange < piece.count) {
    return sweep_filtered(run, rows, piece);
  }
#endif
  return sweep_chain(run, rows, piece);
}

/// Gives the gain in defects.
HWY_INLINE std::int64_t sweep_row(SequentialRun& run, Rows& rows, std::int64_t row,
                                  std::int64_t time) {
  State* const states = run.lattice.data() + row * run.size;
  if (rows.defects[row] > rows.most_for_vectors ||
      (HWY_TARGET == HWY_SCALAR && run.q > ChainTable::kMostStates)) {
    return sweep_each_site(run, states, run.size, time);
  }
  std::int64_t gained = 0;
  for (std::int64_t first = 0; first < run.size; first += Rows::kPiece) {
    const std::int64_t count = std::min<std::int64_t>(Rows::kPiece, run.size - first);
    gained += sweep_piece(
        run, rows,
        {states + first, top_bytes(run, rows, time + first, count), count, time + first});
  }
  return gained;
}

/// Ends the sweep that began at `time`, from `first_row` on. Gives the number of defects.
inline std::int64_t sweep_rows(SequentialRun& run, Rows& rows, std::int64_t time,
                               std::int64_t first_row) {
  const std::int64_t size = run.size;
  std::int32_t* const defects = rows.defects.data();
  run.lattice.copy_last_row();
  for (std::int64_t row = first_row; row < size; ++row) {
    const std::int64_t end = (row + 1) * size;
    const bool calm = (defects[row == 0 ? size - 1 : row - 1] | defects[row] |
                       defects[end == run.sites ? 0 : row + 1]) == 0;
    if (calm && run.marks.front() >= time + end && run.table.exact.mark_rate() > 0) continue;
    if (end == run.sites) run.lattice.copy_first_row();
    defects[row] += static_cast<std::int32_t>(sweep_row(run, rows, row, time + end - size));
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
