#pragma once

#include <cstdint>
#include <span>

#include "kernel/rows/rows.hpp"
#include "kernel/skipping/defects.hpp"

namespace pottsnuc {

/// The inner loops, compiled for one instruction set. All sets give the same results. The *_inl.hpp
/// files have the code.
struct SequentialRoutines {
  MarkTimes::GapSource draw_gaps;
  void (*count_states)(std::span<const State>, std::span<std::int64_t> counts);
  void (*enter_defects)(SequentialRun&, Defects&, std::int64_t time);
  std::int64_t (*skip_until)(SequentialRun&, Defects&, std::int64_t stop, std::int64_t most);
  std::int64_t (*count_rows)(SequentialRun&, Rows&);
  std::int64_t (*sweep_rows)(SequentialRun&, Rows&, std::int64_t time, std::int64_t first_row);
};

/// Those for the best instruction set that this CPU has.
SequentialRoutines best_sequential_routines();

}  // namespace pottsnuc
