// Decides what the replicas of a point establish: the barrier, a bound on it, or nothing.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/free_energy/curve.hpp"
#include "points/estimate.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc::free_energy {

/// The standard deviation of one replica's barrier is usually about this, in kT.
inline constexpr double kUsualSpread = 0.15;

struct Barrier {
  Estimate estimate;
  Curve curve;  ///< only as far as it is valid
};

/// `largest_cluster` is the user's, or 0.
Barrier barrier_of(const RunSettings& settings, std::int64_t largest_cluster,
                   std::vector<Measurement> replicas);

}  // namespace pottsnuc::free_energy
