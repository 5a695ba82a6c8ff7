#pragma once

#include <cstdint>
#include <span>

#include "kernel/random_order/run.hpp"

namespace pottsnuc {

/// The inner loops of random order, compiled for one instruction set. All sets give the same
/// results.
struct RandomRoutines {
  MarkTimes::GapSource draw_gaps;
  void (*count_states)(std::span<const State>, std::span<std::int64_t> counts);
  void (*find_classes)(RandomRun&);
  void (*count_restless)(Restless&);
  std::int64_t (*update_what_matters)(RandomRun&, SplitMix& words, std::int64_t time);
  std::int64_t (*update_by_class)(RandomRun&, SplitMix words, std::int64_t updates);
  std::int64_t (*update_each)(RandomRun&, SplitMix words, std::int64_t updates);
};

/// Those for the best instruction set that this CPU has.
RandomRoutines best_random_routines();

}  // namespace pottsnuc
