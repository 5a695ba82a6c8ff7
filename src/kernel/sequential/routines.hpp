#pragma once

#include <cstdint>
#include <span>

#include "kernel/blocks/blocks.hpp"
#include "kernel/skipping/defects.hpp"

namespace pottsnuc {

/// The inner loops, compiled for one instruction set. All sets give the same results. The *_inl.hpp
/// files have the code.
struct SequentialRoutines {
  MarkTimes::GapSource draw_gaps;
  void (*count_states)(std::span<const State>, std::span<std::int64_t> counts);
  void (*enter_defects)(SequentialRun&, Defects&, std::int64_t time);
  std::int64_t (*skip_until)(SequentialRun&, Defects&, std::int64_t stop, std::int64_t most);
  std::int64_t (*map_sites)(SequentialRun&, std::int64_t first, std::int64_t end);
  void (*map_to_segments)(SequentialRun&, SparseLattice&);
  std::int64_t (*sweep_blocks)(SequentialRun&, Blocks&, std::int64_t time, std::int64_t first,
                               bool calm);
};

/// Those for the best instruction set that this CPU has.
SequentialRoutines best_sequential_routines();

}  // namespace pottsnuc
