// Looks for a higher barrier beyond the end of a curve, such as the one at the mouth of a pore.
#pragma once

#include <cstdint>
#include <optional>

#include "methods/free_energy/size_walk.hpp"

namespace pottsnuc::free_energy {

struct LaterBarrier {
  std::optional<std::size_t> size;  ///< where it begins to matter; empty if there is none
  std::int64_t events = 0;          ///< the cost of the search
};

/// Continues the curve of `walk` up to the size `goal`, a few sizes at a time. The cost grows only
/// in proportion to `goal`, because the cluster never dissolves. It therefore stays in one place,
/// and its free energy is an upper bound on ΔG(n), which counts clusters anywhere.
///
/// Beyond the size `end`, it reports the first size that is about as high as the peak, or that is
/// harder to reach from the minimum before it than the peak is, or that the cluster cannot reach.
LaterBarrier find_later_barrier(SizeWalk walk, std::size_t end, std::size_t goal,
                                std::int64_t free_sites);

}  // namespace pottsnuc::free_energy
