// Measures how fast the size of a critical cluster diffuses under the point's own dynamics.
#pragma once

#include <memory>
#include <vector>

#include "methods/free_energy/curve.hpp"
#include "methods/free_energy/tagged_lattice.hpp"
#include "observe/clusters.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc::free_energy {

/// By how many sites a trial lets the cluster's size change: half the standard deviation of the
/// Gaussian that exp(ΔG) forms around the peak. Over a shorter range the rate would include
/// fluctuations of the edge that soon reverse, and over a longer one the drift away from the peak.
/// At this range the drift raises the rate by 4%.
std::int64_t trial_range(std::span<const double> energies);

class AttachmentTrials {
 public:
  explicit AttachmentTrials(const RunSettings& settings);

  /// Follows the tagged cluster until its size has changed by `range`, and adds the trial to
  /// `tally`. For diffusion ⟨Δn²⟩ = 2f⟨t⟩ holds with any such rule for stopping (Wald's identity).
  /// Returns false, and adds nothing, if the size has doubled. The cluster has then merged with a
  /// supercritical one, which the metastable state would not contain.
  bool run(const TaggedLattice::Contents& start, std::int64_t range, StreamKey key,
           AttachmentTally& tally);

 private:
  /// Moves `followed_` to the cluster that shares the most sites with it; empties it if none does.
  void follow(State state);
  [[nodiscard]] bool spans_lattice() const;

  Geometry geometry_;
  std::unique_ptr<Kernel> kernel_;
  ClusterFinder finder_;
  SparseLattice segments_;
  std::vector<std::uint32_t> followed_;  ///< the cluster's sites, in increasing order
};

}  // namespace pottsnuc::free_energy
