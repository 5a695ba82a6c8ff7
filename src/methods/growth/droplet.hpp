// The planted droplet: how it starts, how it is measured, and the law of its growth.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "observe/clusters.hpp"

namespace pottsnuc::growth {

/// The approximate radius of the critical droplet: the Ising tension at this coupling, over |h|.
double critical_radius(const Parameters& model);

/// A disc of this radius is so far past the top of the barrier that it does not shrink.
inline double planted_radius(const Parameters& model) { return 2 * critical_radius(model) + 4; }

/// The metastable state, with a disc of a stable state in its middle.
std::vector<State> planted_lattice(const Parameters& model);

/// The largest connected region of sites outside the metastable state, whatever their states.
struct Droplet {
  std::int64_t area = 0;  ///< including its holes; 0 if there is no clearance
  /// The distance to its own periodic image: the empty rows or columns, whichever are fewer.
  std::int64_t clearance = 0;
  SparseLattice other_droplets;  ///< the other regions that are large enough to grow
};

/// `flipped` holds the sites outside the metastable state.
Droplet measure_droplet(const SparseLattice& flipped, const Parameters& model,
                        ClusterFinder& finder);

struct Sample {
  std::int64_t sweep = 0;
  std::int64_t area = 0;

  void serialize(auto& archive) { archive(sweep, area); }
};

/// The width w, the square root of the area, follows dw/dt = speed (1 - stall_width / w). So
/// stall_width is the width of the critical droplet, which neither grows nor shrinks.
struct GrowthLaw {
  double speed = 0;
  double stall_width = 0;
};

/// Both values are NaN unless there are several samples, and they show growth.
GrowthLaw fit_growth_law(std::span<const Sample> samples);

}  // namespace pottsnuc::growth
