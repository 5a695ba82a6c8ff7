#pragma once

#include <cstdint>
#include <span>

#include "kernel/random_order/restless.hpp"
#include "kernel/vector/byte_table.hpp"
#include "kernel/vector/padded_lattice.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// The inner loops of random order, compiled for one instruction set. All sets give the same
/// results.
struct RandomRoutines {
  MarkTimes::GapSource draw_gaps;
  void (*count_states)(std::span<const State>, std::span<std::int64_t> counts);
  void (*update_random_sites)(const ByteTable&, SplitMix words, std::int64_t updates,
                              State* lattice, std::int64_t size, std::int64_t* counts);
  State (*next_state)(const ByteTable&, Neighbourhood, Draw);
  void (*find_restless)(PaddedLattice&, std::int64_t size, Restless&);
};

/// Those for the best instruction set that this CPU has.
RandomRoutines best_random_routines();

}  // namespace pottsnuc
