#pragma once

#include <cstdint>

#include "kernel/chunk.hpp"
#include "kernel/defects.hpp"

namespace pottsnuc {

/// The inner loops, compiled for one instruction set. All sets give the same results. The *_inl.hpp
/// files have the code.
struct Routines {
  MarkTimes::GapSource draw_gaps;
  std::int64_t (*count_state)(const State* states, std::int64_t count, State wanted);
  void (*enter_defects)(SequentialRun&, Defects&, std::int64_t time);
  std::int64_t (*skip_until)(SequentialRun&, Defects&, std::int64_t stop, std::int64_t most);
  std::int64_t (*sweep_chunk)(SequentialRun&, Chunk&, std::int64_t first, int count,
                              std::int64_t time);
};

/// Those for the best instruction set that this CPU has.
Routines best_routines();

}  // namespace pottsnuc
