// The block path for q up to 4, when many sites change. Vector code finds each site's entry in the
// TransitionTable, and only one shift for each site remains to be done in order.

#include <algorithm>

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Updates `count` sites, which must not be more than a row. `left` is the state of the first one's
/// left neighbour. Returns the number of changes.
HWY_INLINE std::int64_t apply_transitions(SequentialRun& run, TransitionTable& transitions,
                                          State* states, State left, const std::uint8_t* top_bytes,
                                          std::int64_t count, std::int64_t time) {
  // The compiler vectorizes this loop. It covers whole blocks so that no remainder loop is needed.
  std::uint16_t indices[Blocks::kChunkSites];
  const std::int64_t size = run.size;
  for (std::int64_t first = 0; first < count; first += 64) {
    const State* const site = states + first;
    for (std::int64_t i = 0; i < 64; ++i) {
      indices[first + i] = TransitionTable::index(site[i], site[i + 1], site[i - size],
                                                  site[i + size], top_bytes[first + i]);
    }
  }

  std::uint8_t left_and_shifts[1 + Blocks::kChunkSites];
  std::uint8_t* const shifts = left_and_shifts + 1;
  const std::uint32_t* const entries = transitions.entries();
  shifts[-1] = TransitionTable::shift_of(left);
  for (std::int64_t i = 0; i < count; ++i) {
    const std::int64_t mark = run.marks.front() - time;
    const std::int64_t stop = std::min(mark, count);
    HWY_UNROLL(4)
    for (unsigned shift = shifts[i - 1]; i < stop; ++i) {
      shift = entries[indices[i]] >> (shift & 31U);  // the mask is free, since CPUs apply it anyway
      if (HWY_UNLIKELY((shift & (TransitionTable::kNotLookedUp | TransitionTable::kUndecided)) !=
                       0))
        break;
      shifts[i] = static_cast<std::uint8_t>(shift);
    }
    if (i == count) break;
    if (i == mark) run.marks.pop();
    const Draw draw{i == mark, run.uniforms.v(time + i, top_bytes[i])};
    shifts[i] = transitions.evaluate(run.table.exact, indices[i], shifts[i - 1], draw);
  }

  std::uint16_t changes = 0;
  for (std::int64_t i = 0; i < count; ++i) {
    const State next = TransitionTable::state_of(shifts[i]);
    changes += states[i] != next ? 1 : 0;
    states[i] = next;
  }
  return changes;
}

/// Updates a chunk, and returns the change in the number of defects. The lattice must be helical or
/// periodic, with only free sites.
HWY_NOINLINE inline std::int64_t sweep_transitions(SequentialRun& run, Blocks& blocks,
                                                   Chunk chunk) {
  std::int64_t changes = 0;
  for (std::int64_t i = 0, count = 0; i < chunk.count; i += count) {
    State* const states = run.lattice.data() + chunk.first + i;
    State left = states[-1];
    count = std::min(run.size, chunk.count - i);
    if (!run.masks.plain) {
      const std::int64_t column = run.masks.column_of(chunk.first + i);
      if (column == run.size - 1) {  // its right neighbour has only now been updated
        const SiteUpdate<false> update(run, chunk.first + i, chunk.time + i);
        update(0, take_mark(run.marks, chunk.time + i), chunk.top_bytes[i]);
        count = 1;
        continue;
      }
      if (column == 0) left = states[run.size - 1];
      count = std::min(count, run.size - 1 - column);
    }
    changes += apply_transitions(run, blocks.transitions, states, left, chunk.top_bytes + i, count,
                                 chunk.time + i);
  }
  blocks.many_changes = changes * TransitionTable::kSitesPerChange > chunk.count;
  return map_sites(run, chunk.first, chunk.first + chunk.count);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
