// The work model of policy version 1: what sampling costs, in nominal nanoseconds. These are
// nanoseconds on a reference core, computed from operation counts and never measured.
//
// Forward flux divides its trials among the stages by these costs, and `auto` chooses its method by
// them. A clock would make both depend on the machine. The formulas and coefficients therefore
// decide stored results, and must not change even when the kernels become faster. A better model
// needs a new policy version.
#pragma once

#include <cstdint>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// What a forward-flux estimate has done so far. It does not depend on the CPU or on pauses.
struct WorkCounts {
  double loads = 0;  ///< lattices loaded into the kernel
  double sweeps = 0;
  double droplet_widths = 0;     ///< the square root of the droplet's size, summed over the sweeps
  double searched_segments = 0;  ///< segments given to the cluster finder

  void serialize(auto& archive) {
    double unused = 0;  // Released checkpoints hold two more counts, which nothing reads.
    archive(loads, unused, sweeps, unused, droplet_widths, searched_segments);
  }
};

class WorkModel {
 public:
  explicit WorkModel(const RunSettings& settings);

  /// About how many isolated spins are flipped in the ordered metastable state. It is 0 with a
  /// disordered start.
  [[nodiscard]] double isolated_spins() const { return isolated_spins_; }

  // The planning model is a rough one, by which a forward-flux pilot allocates its trials.

  /// One sweep of a lattice that holds a droplet of this size.
  [[nodiscard]] double planned_sweep(std::int64_t droplet_size) const;
  /// Loading a stored lattice into the kernel.
  [[nodiscard]] double load() const { return load_; }

  // The comparison model, by which a method is chosen, is a fit to times on a 2.5 GHz core.

  /// One sweep of the metastable state, on which a direct run spends nearly all its time.
  [[nodiscard]] double metastable_sweep() const { return metastable_sweep_; }
  /// Adds sweeps that began with this many spins outside the metastable phase.
  void count_sweeps(WorkCounts& counts, std::int64_t sweeps, std::int64_t spins) const;
  [[nodiscard]] double total(const WorkCounts& counts) const;

 private:
  bool from_disorder_;
  double isolated_spins_;
  double empty_sweep_;  ///< the part of planned_sweep() that does not depend on flipped spins
  double load_;
  double metastable_sweep_;
  double per_droplet_width_;
};

/// What a weighted ensemble costs, from measured times. These decide when an ensemble gives up, and
/// which method `fastest` chooses.
struct EnsembleCosts {
  explicit EnsembleCosts(const RunSettings& settings);

  double sweep;  ///< of all walkers
  double resampling;
};

}  // namespace pottsnuc
