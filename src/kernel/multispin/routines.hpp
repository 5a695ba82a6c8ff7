#pragma once

#include <cstddef>
#include <span>

#include "kernel/multispin/tables.hpp"
#include "model/generators.hpp"

namespace pottsnuc::multispin {

/// Enough binary digits for the number of sites of the largest lattice.
inline constexpr int kCountDigits = 17;

/// The inner loops for one model, compiled for one instruction set. All sets give the same results.
struct Routines {
  void (*sweep)(const Tables&, SplitMix&, Plane*);
  /// Counts the free sites with another code than `usual`, which is 0 or 1, that have at least
  /// `like` neighbours in their own state, as kCountDigits planes of binary digits.
  void (*count_sites)(const Tables&, const Plane* lattice, State usual, int like, Plane* digits);
  void (*unpack_counts)(const Plane* digits, LaneCounts&);
  /// Needs a multiple of 64 planes.
  void (*copy_lanes)(std::span<Plane>, std::span<const LaneCopy>);
  void (*rotate_lanes)(std::span<Plane>, const LaneSet&, std::size_t distance);
};

/// Returns the loops for the best instruction set that this CPU has.
Routines best_routines(const Tables& tables);

}  // namespace pottsnuc::multispin
