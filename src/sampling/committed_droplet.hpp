// How much room nucleation needs on a uniform lattice. A rate per site is that of a large lattice
// only if a droplet is sure to grow before it meets its periodic image or the threshold.
//
// Everything here is measured from the settings alone, with a fixed stream and counted work, so it
// is the same for every method, seed and machine.
#pragma once

#include <cstdint>
#include <optional>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// The smallest droplet that grows in about 99% of its trials.
struct CommittedDroplet {
  std::int64_t sites = 0;
  int least_side = 0;  ///< of a lattice whose rate per site is within about 1% of a large one's
};

/// The width of the critical droplet at zero temperature. Entropy only lowers the tension of a
/// droplet's edge, so no critical droplet in an ordered phase is wider.
std::optional<double> widest_critical_droplet(const RunSettings& settings);

/// Measures the droplet by planting discs. It depends on the geometry, q, the temperature, the
/// field and the start, and is cached. Where droplets move too slowly for the limit on the work,
/// which is about 0.3 s, an ordered start gets the larger droplet of zero temperature, and a
/// disordered one nothing. Requires RunSettings::has_metastable_phase().
std::optional<CommittedDroplet> committed_droplet(const RunSettings& settings);

/// The share of the metastable state that single flipped spins alone keep in the stable phase.
double least_metastable_share(const Parameters& model);

/// Whether even the stable phase reaches the threshold only by a fluctuation, which is then a
/// second barrier; or would, with `margin` times its share of the metastable state. Requires
/// RunSettings::has_metastable_phase().
bool has_late_threshold(const RunSettings& settings, double margin = 1);

enum class Room : std::uint8_t {
  enough,
  unknown,          ///< committed_droplet() gives nothing
  small_lattice,    ///< the droplet can meet its periodic image while it may still shrink
  early_threshold,  ///< a droplet that may still shrink, or thermal noise, can reach the threshold
  late_threshold,   ///< see has_late_threshold()
};

/// Whether the steady decay rate of this uniform lattice is the nucleation rate of a large one, to
/// about 1% or the relative `tolerance`. It plants no discs if even the droplet of zero temperature
/// has room.
Room room_for_droplet(const RunSettings& settings, double tolerance = 0);

}  // namespace pottsnuc
