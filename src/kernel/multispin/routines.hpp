#pragma once

#include <cstddef>
#include <span>

#include "kernel/multispin/tables.hpp"
#include "model/generators.hpp"

namespace pottsnuc::multispin {

/// The inner loops for one model, compiled for one instruction set. All sets give the same results.
struct Routines {
  void (*sweep)(const Tables&, SplitMix&, Plane*);
  void (*count_changed)(const Tables&, const Plane*, LaneCounts&);
  /// Needs a multiple of 64 planes.
  void (*copy_lanes)(std::span<Plane>, std::span<const LaneCopy>);
  void (*rotate_lanes)(std::span<Plane>, const LaneSet&, std::size_t distance);
};

/// Returns the loops for the best instruction set that this CPU has.
Routines best_routines(const Tables& tables);

}  // namespace pottsnuc::multispin
