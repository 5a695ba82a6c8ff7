#pragma once

#include <cstdint>
#include <span>

#include "kernel/defects.hpp"
#include "kernel/restless.hpp"
#include "kernel/rows.hpp"

namespace pottsnuc {

/// The inner loops, compiled for one instruction set. All sets give the same results. The *_inl.hpp
/// files have the code.
struct Routines {
  MarkTimes::GapSource draw_gaps;
  void (*count_states)(std::span<const State>, std::span<std::int64_t> counts);
  void (*update_random_sites)(const ByteTable&, SplitMix words, std::int64_t updates,
                              State* lattice, std::int64_t size, std::int64_t* counts);
  State (*next_state)(const ByteTable&, Neighbourhood, Draw);
  void (*find_restless)(PaddedLattice&, std::int64_t size, Restless&);
  void (*enter_defects)(SequentialRun&, Defects&, std::int64_t time);
  std::int64_t (*skip_until)(SequentialRun&, Defects&, std::int64_t stop, std::int64_t most);
  std::int64_t (*count_rows)(SequentialRun&, Rows&);
  std::int64_t (*sweep_rows)(SequentialRun&, Rows&, std::int64_t time, std::int64_t first_row);
};

/// Those for the best instruction set that this CPU has.
Routines best_routines();

}  // namespace pottsnuc
