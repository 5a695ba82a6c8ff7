// What one replica measures, and the curve ΔG(n) that follows from one replica or from many.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/geometry.hpp"

namespace pottsnuc::free_energy {

/// Integrals over the time that the tagged cluster spent at one size. By detailed balance,
/// ⟨N(n+1)⟩ / ⟨N(n)⟩ is growth / time at n, divided by shrinkage / time at n + 1. Size 0 stands for
/// an untagged lattice, and N(0) for the number of free sites.
struct SizeTally {
  double time = 0;
  double growth = 0;
  double shrinkage = 0;

  bool operator==(const SizeTally&) const = default;
  void serialize(auto& archive) { archive(time, growth, shrinkage); }
  void columns(auto&& column) {
    column("time", time);
    column("growth", growth);
    column("shrinkage", shrinkage);
  }
};

/// Sums over the trials that follow a critical cluster under the point's own dynamics. The
/// attachment rate is squared_change / (2 · sweeps).
struct AttachmentTally {
  std::int64_t size = 0;  ///< of the clusters at the start
  std::int64_t trials = 0;
  std::int64_t sweeps = 0;
  std::int64_t squared_change = 0;
  std::int64_t unfinished = 0;  ///< trials that reached the limit on sweeps
  std::int64_t spanning = 0;    ///< trials whose cluster reached across the lattice at the start

  bool operator==(const AttachmentTally&) const = default;
  void serialize(auto& archive) {
    archive(size, trials, sweeps, squared_change, unfinished, spanning);
  }
};

/// The result of one replica, which Extras::result holds.
struct Measurement {
  std::vector<SizeTally> sizes;  ///< from 0 to the largest cluster
  AttachmentTally attachment;
  std::int64_t round_trips = 0;  ///< from size 0 to the largest cluster and back
  bool complete = false;         ///< false if the limit on work ended it
  bool decayed = false;  ///< whether the lattice had left the metastable state, which ends it
  /// The largest cluster that was allowed beside the tagged one. 0 in stream tagged-cluster-1,
  /// which allowed any size of the curve and did not look for a later barrier.
  std::int64_t background_limit = 0;
  bool no_later_barrier = false;  ///< whether find_later_barrier() ran and found none
  std::int64_t merged = 0;        ///< attachment trials that were left out; see AttachmentTrials

  [[nodiscard]] bool is_of_first_stream() const { return background_limit == 0; }

  bool operator==(const Measurement&) const = default;
  void serialize(auto& archive) {
    archive(sizes, attachment, round_trips, complete, decayed, background_limit, no_later_barrier,
            merged);
  }
  void columns(auto&& column) {
    column("round_trips", round_trips);
    column("complete", complete);
    column("decayed", decayed);
    column("trial_size", attachment.size);
    column("trials", attachment.trials);
    column("trial_sweeps", attachment.sweeps);
    column("squared_change", attachment.squared_change);
    column("unfinished", attachment.unfinished);
    column("spanning", attachment.spanning);
    column("background_limit", background_limit);
    column("no_later_barrier", no_later_barrier);
    column("merged", merged);
  }
};

/// The sums of the replicas' tallies, over the sizes that all of them have.
Measurement sum_of(std::span<const Measurement> replicas);

/// sum_of() for samples drawn with replacement, always the same ones; none for a single replica.
/// The spread of any function over them is its standard error.
std::vector<Measurement> bootstrap_sums(std::span<const Measurement> replicas);

/// ΔG(n) in units of kT, with ΔG(0) = 0. It ends early at a size that was not sampled.
std::vector<double> free_energies(std::span<const SizeTally> sizes);

struct Curve {
  std::vector<double> energies;  ///< as free_energies() gives them
  std::vector<double> errors;    ///< standard errors; NaN for a single replica
  /// Half the distance from the peak to the farthest size that may be higher, at 95% confidence,
  /// and at least half a site. Unlike a formula for a parabola, this allows for two separate peaks
  /// of nearly the same height.
  double peak_size_error = 0;
};

/// The curve of the summed tallies. A ratio of sums is a consistent estimator, and the mean of the
/// replicas' curves is not. The errors come from the scatter of the replicas, by linearization.
Curve pooled_curve(std::span<const Measurement> replicas);

/// The size from 1 up at which `energies` is highest, or 0 if it has no such size.
std::size_t peak_size(std::span<const double> energies);

/// The sum of exp(ΔG(n)) over the sizes, relative to the peak's term.
double peak_width(std::span<const double> energies);

/// Whether the curve has fallen from its peak, and ends at least `drop` below it. At low
/// temperature ΔG(n) dips each time a row of the cluster is completed, so the end is the highest
/// value within the last row's length.
bool passes_peak(std::span<const double> energies, double drop = 0, int dimensions = 2);

/// Whether the lattice has no edge, vacancy or pinned site.
inline bool has_equivalent_sites(const Geometry& geometry) {
  return geometry.free_count() == geometry.site_count() && geometry.boundary() != Boundary::open;
}

/// √n in two dimensions and n^(2/3) in three: one row or layer of a cluster of n sites.
double edge_power(double sites, int dimensions);

/// The share of the free sites that are in clusters of the peak's size or more. Unless it is small,
/// the equilibrium that was sampled is not the metastable state.
double supercritical_share(std::span<const double> energies);

/// supercritical_share() relative to the exposed sites instead of all free sites, if there are any.
/// Clusters form there, and fill them long before they fill the lattice.
double crowding(std::span<const double> energies, const Geometry& geometry);

/// From this share on, supercritical clusters take enough room from the others to shift ΔG(n) by
/// about as much as its usual error.
inline constexpr double kNoticeableShare = 0.02;
/// From this share on, the lattice has in effect decayed, and the peak of the curve is no barrier.
inline constexpr double kNoBarrierShare = 0.2;

}  // namespace pottsnuc::free_energy
