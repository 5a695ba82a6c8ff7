// One independent estimate of ΔG(n), and of the attachment rate of critical clusters.
#pragma once

#include <cstdint>
#include <memory>

#include "sampling/sampler.hpp"

namespace pottsnuc::free_energy {

/// Whether the ordered state can be metastable at all.
inline bool is_metastable(const Parameters& model) {
  return model.field != 0 && model.temperature < 1;
}

/// Whether there are several stable states.
inline bool states_compete(const Parameters& model) { return model.field < 0 && model.q > 2; }

/// The largest cluster that is a droplet on this lattice. Beyond a quarter of the sites, a band
/// around the lattice has a shorter edge than a square. In three dimensions, a column takes over
/// from about an eighth. On a periodic lattice the shortest side decides.
std::int64_t largest_droplet(const Geometry& geometry);

/// The search for the peak stops at this size, where one replica takes about half an hour.
inline constexpr std::int64_t kLargestAutomaticCluster = 10'000;

/// The size up to which a later barrier is looked for.
std::int64_t last_size_before_decay(const RunSettings& settings);

/// The cost of one event of the walk, in nominal nanoseconds.
inline constexpr double kEventWork = 150;

/// Extras::result of its runs holds an encoded Measurement. If `largest_cluster` is 0, the curve
/// ends somewhat past its peak, at the same size in every replica.
std::unique_ptr<Sampler> make_free_energy_sampler(const RunSettings& settings,
                                                  std::int64_t largest_cluster);

}  // namespace pottsnuc::free_energy
