// The main loop of the block path; blocks.hpp explains the method.

#include <algorithm>
#include <tuple>
#include <utility>

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Updates the sites one by one, for very small lattices and for CPUs with no vector unit.
inline void sweep_each_site(SequentialRun& run, std::int64_t first, std::int64_t end,
                            std::int64_t time) {
  const TableUpdate update(run.table);
  State* const states = run.lattice.data();
  for (std::int64_t site = first; site < end; ++site) {
    const bool marked = run.marks.front() == time + site;
    if (marked) run.marks.pop();
    states[site] =
        update(around_site(states + site, run.size), {marked, run.uniforms.v(time + site)});
  }
}

/// Updates a chunk by the method that suits it, and returns the change in the number of defects.
HWY_INLINE std::int64_t sweep_chunk(SequentialRun& run, Blocks& blocks, std::int64_t first,
                                    std::int64_t count, std::int64_t time) {
  const std::uint64_t update = run.uniforms.update(time + first);
  SplitMix source = run.uniforms.top_bytes();
  source.discard(update / 8);
  fill_words(Words(), source, (update % 8 + count + 7) / 8, blocks.random_words.data());
  const Chunk chunk{first, count, time + first,
                    reinterpret_cast<const std::uint8_t*>(blocks.random_words.data()) + update % 8};

  const bool few_states = run.q <= TransitionTable::kMostStates;
#if HWY_TARGET == HWY_SCALAR
  if (few_states) return sweep_transitions(run, blocks, chunk);
  sweep_each_site(run, first, first + count, time);
  return map_sites(run, first, first + count);
#else
  const bool long_rows = run.size >= Blocks::kLongRow;
  if (run.q == 2) return (long_rows ? sweep_ising<1> : sweep_ising<2>)(run, blocks, chunk);
  if (few_states && blocks.many_changes) return sweep_transitions(run, blocks, chunk);
  return (long_rows ? sweep_filtered<1> : sweep_filtered<2>)(run, blocks, chunk);
#endif
}

/// Skips the blocks from site `first` on that have no mark and no defect in or next to them.
/// Returns the next range of sites that must be updated, which may be empty.
HWY_INLINE std::pair<std::int64_t, std::int64_t> next_active_range(SequentialRun& run,
                                                                   std::int64_t first,
                                                                   std::int64_t end,
                                                                   std::int64_t time) {
  const BlockNeighbours neighbours(run.size);
  const std::uint64_t* const defects = run.map.words();
  const std::int64_t marked = std::min(run.marks.front() - time, end) >> 6;
  std::int64_t block = first >> 6;
  while (block < marked && neighbours.any(defects + block) == 0) ++block;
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
inline std::int64_t sweep_blocks(SequentialRun& run, Blocks& blocks, std::int64_t time,
                                 std::int64_t first, bool skip_quiet_blocks) {
  const std::int64_t last_row = run.sites - run.size;
  run.lattice.copy_last_row();
  if (run.size < Blocks::kShortestRow) {
    sweep_each_site(run, first, last_row, time);
    run.lattice.copy_first_row();
    sweep_each_site(run, std::max(first, last_row), run.sites, time);
    return map_sites(run, 0, run.sites);
  }

  run.map.copy_last_row();
  const std::int64_t longest =
      run.size < Blocks::kLongRow ? Blocks::kChunkSites
                                  : std::min<std::int64_t>(run.size / 64 * 64, Blocks::kChunkSites);
  const std::int64_t last_row_block = last_row / 64 * 64;
  std::int64_t gained = 0;
  while (first < run.sites) {
    std::int64_t end = first < last_row_block ? last_row_block : run.sites;
    if (first >= last_row_block) {
      run.lattice.copy_first_row();
    } else if (skip_quiet_blocks) {
      std::tie(first, end) = next_active_range(run, first, last_row_block, time);
    }
    for (std::int64_t count = 0; first < end; first += count) {
      count = std::min(longest, end - first);
      gained += sweep_chunk(run, blocks, first, count, time);
    }
  }
  return gained;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
