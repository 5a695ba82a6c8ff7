// What sampling costs, in nominal nanoseconds: nanoseconds on a reference core, computed from
// operation counts. Forward flux divides its trials among the stages by these costs, and the
// chooser compares methods by them. A clock would make both depend on the machine.
#pragma once

#include <cstdint>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// What a forward-flux estimate has done so far. It does not depend on the CPU or on pauses.
struct WorkCounts {
  double loads = 0;  ///< lattices loaded into the kernel
  double sweeps = 0;
  double droplet_widths = 0;     ///< the size of the droplet's edge, summed over the sweeps
  double searched_segments = 0;  ///< segments given to the cluster finder

  void serialize(auto& archive) { archive(loads, sweeps, droplet_widths, searched_segments); }
};

/// A fit to times on a 2.5 GHz core.
class WorkModel {
 public:
  explicit WorkModel(const RunSettings& settings);

  /// About how many isolated spins are flipped in the ordered metastable state. It is 0 with a
  /// disordered start.
  [[nodiscard]] double isolated_spins() const { return isolated_spins_; }

  /// Loading a stored lattice into the kernel.
  [[nodiscard]] double load() const { return load_; }
  /// One sweep of a lattice that holds a droplet of this size.
  [[nodiscard]] double sweep(std::int64_t droplet_size) const;
  /// One sweep of the metastable state, on which a direct run spends nearly all its time.
  [[nodiscard]] double metastable_sweep() const { return metastable_sweep_; }
  /// Adds sweeps that began with this many spins outside the metastable phase.
  void count_sweeps(WorkCounts& counts, std::int64_t sweeps, std::int64_t spins) const;
  [[nodiscard]] double total(const WorkCounts& counts) const;
  /// A direct run of this many sweeps, whose last ones are dearer if it has decayed.
  [[nodiscard]] double direct_run(std::int64_t sweeps, bool decayed) const;

 private:
  /// The edge or the surface of a droplet, up to a factor.
  [[nodiscard]] double edge_of(double sites) const;

  bool from_disorder_;
  double isolated_spins_;
  double load_;
  double metastable_sweep_;
  double per_droplet_width_;
  bool is_solid_;
  std::int64_t sites_;
  std::int64_t growth_sweeps_;  ///< about how long one droplet takes to fill the lattice
};

/// What a weighted ensemble costs, from measured times. These decide when an ensemble gives up, and
/// which method `fastest` chooses.
struct EnsembleCosts {
  explicit EnsembleCosts(const RunSettings& settings);

  double sweep;  ///< of all walkers
  double resampling;
};

}  // namespace pottsnuc
