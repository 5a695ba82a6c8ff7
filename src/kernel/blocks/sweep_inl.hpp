// The main loop of the block path; blocks.hpp explains the method.

#include <algorithm>
#include <tuple>
#include <utility>

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Updates the sites one by one, for very small lattices and for CPUs with no vector unit.
template <bool kPlain>
void sweep_each_site(SequentialRun& run, std::int64_t first, std::int64_t end, std::int64_t time) {
  const SiteUpdate<kPlain> update(run, first, time + first);
  for (std::int64_t site = first; site < end; ++site) {
    const bool marked = take_mark(run.marks, time + site);
    if (!kPlain && run.masks.is_fixed(site)) continue;
    update(site - first, marked, run.uniforms.top_byte(time + site));
  }
}

/// Updates a chunk by the method that suits it, and returns the change in the number of defects.
template <bool kPlain>
HWY_INLINE std::int64_t sweep_chunk(SequentialRun& run, Blocks& blocks, std::int64_t first,
                                    std::int64_t count, std::int64_t time) {
  const std::uint64_t update = run.uniforms.update(time + first);
  SplitMix source = run.uniforms.top_bytes();
  source.discard(update / 8);
  fill_words(Words(), source, (update % 8 + count + 7) / 8, blocks.random_words.data());
  const Chunk chunk{first, count, time + first,
                    reinterpret_cast<const std::uint8_t*>(blocks.random_words.data()) + update % 8};

  const bool complete = kPlain || !run.masks.has_missing_neighbours;
  const bool has_transitions =
      run.q <= TransitionTable::kMostStates && complete && (kPlain || !run.masks.has_fixed_sites);
#if HWY_TARGET == HWY_SCALAR
  if (has_transitions) return sweep_transitions(run, blocks, chunk);
  sweep_each_site<kPlain>(run, first, first + count, time);
  return map_sites(run, first, first + count);
#else
  const bool long_rows = run.size >= Blocks::kLongRow;
  if (run.q == 2) {
    return (long_rows && complete ? sweep_ising<1, kPlain> : sweep_ising<2, kPlain>)(run, blocks,
                                                                                     chunk);
  }
  if (has_transitions && blocks.many_changes) return sweep_transitions(run, blocks, chunk);
  return (long_rows ? sweep_filtered<1, kPlain> : sweep_filtered<2, kPlain>)(run, blocks, chunk);
#endif
}

/// Skips the blocks from site `first` on that have no mark, no open edge, and no defect in or next
/// to them. Returns the next range of sites that must be updated, which may be empty.
template <bool kPlain>
HWY_INLINE std::pair<std::int64_t, std::int64_t> next_active_range(SequentialRun& run,
                                                                   std::int64_t first,
                                                                   std::int64_t end,
                                                                   std::int64_t time) {
  const BlockNeighbours neighbours(run.size);
  const std::uint64_t* const defects = run.map.words();
  const BlockNeighbours across_row(run.size - 1);
  std::int64_t due = std::min(run.marks.front() - time, end);
  if (!kPlain && run.masks.open) {
    const std::int64_t column = run.masks.column_of(first);
    due = column == 0 ? first : std::min(due, first + run.size - 1 - column);
  }
  std::int64_t block = first >> 6;
  while (block < due >> 6 &&
         (neighbours.any(defects + block) | (kPlain ? 0 : across_row.any(defects + block))) == 0) {
    ++block;
  }
  // A range that is too long is still correct, so short gaps are included in it.
  const std::int64_t down = run.size / 64;
  std::int64_t last = block + (run.size < Blocks::kLongRow ? down + 2 : 1);
  while (64 * last < end && (defects[last] | defects[last + 1] | defects[last + down + 1] |
                             defects[last - down - 1]) != 0) {
    ++last;
  }
  return {64 * block, std::min(64 * last, end)};
}

/// Finishes the sweep that began at `time`, from site `first` on, which must begin a block. Returns
/// the change in the number of defects.
template <bool kPlain>
std::int64_t sweep_blocks(SequentialRun& run, Blocks& blocks, std::int64_t time, std::int64_t first,
                          bool skip_quiet_blocks) {
  const std::int64_t last_row = run.sites - run.size;
  const bool open = !kPlain && run.masks.open;
  open ? run.lattice.fill_extra_rows(kVacancy) : run.lattice.copy_last_row();
  if (run.size < Blocks::kShortestRow) {
    sweep_each_site<kPlain>(run, first, last_row, time);
    if (!open) run.lattice.copy_first_row();
    sweep_each_site<kPlain>(run, std::max(first, last_row), run.sites, time);
    return map_sites(run, 0, run.sites);
  }

  open ? run.map.fill_row_above() : run.map.copy_last_row();
  // The distance to the nearest earlier neighbour other than the left one.
  const std::int64_t reach = kPlain ? run.size : run.size - 1;
  const std::int64_t longest = run.size < Blocks::kLongRow
                                   ? Blocks::kChunkSites
                                   : std::min<std::int64_t>(reach / 64 * 64, Blocks::kChunkSites);
  // From this block on nothing is skipped, and the first row is needed below the last.
  const std::int64_t last_row_block = open && !skip_quiet_blocks ? 0 : last_row / 64 * 64;
  std::int64_t gained = 0;
  while (first < run.sites) {
    std::int64_t end = first < last_row_block ? last_row_block : run.sites;
    if (first >= last_row_block) {
      if (!open) run.lattice.copy_first_row();
    } else if (skip_quiet_blocks) {
      std::tie(first, end) = next_active_range<kPlain>(run, first, last_row_block, time);
    }
    for (std::int64_t count = 0; first < end; first += count) {
      count = std::min(longest, end - first);
      gained += sweep_chunk<kPlain>(run, blocks, first, count, time);
    }
  }
  return gained;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
