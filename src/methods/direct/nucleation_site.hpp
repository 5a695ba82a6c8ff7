// Finds where the droplet that ends a direct run began.
#pragma once

#include <cstdint>

#include "observe/clusters.hpp"
#include "sampling/decay.hpp"

namespace pottsnuc {

/// Follows the largest droplet of a run at a few dozen moments: at the start, whenever the decay
/// has advanced markedly further than ever before, and at the nucleation time. The long wait in the
/// metastable state therefore costs nothing.
///
/// The largest droplet counts as the same one as before if it covers more than half of the previous
/// one's sites. The nucleation site is the centre of the last droplet when it was first seen. That
/// is usually at about the critical size, because earlier subcritical droplets have already taken
/// the decay almost that far, and no observation is made below its previous maximum.
class NucleationSiteTracker {
 public:
  explicit NucleationSiteTracker(const Geometry& geometry) : finder_(geometry) {}

  /// The run is at sweep 0.
  void start(Decay& decay);
  /// observe() is due once Decay::remaining() is at most this, and at the nucleation time.
  [[nodiscard]] std::int64_t next_remaining() const { return next_remaining_; }
  void observe(Decay& decay);

  /// The site in the droplet's median layer, row and column, or kNoSite if none has been seen.
  [[nodiscard]] std::int64_t site() const { return site_; }

  void serialize(auto& archive) { archive(next_remaining_, droplet_, site_); }

 private:
  ClusterFinder finder_;
  std::int64_t next_remaining_ = 0;
  SparseLattice droplet_;  ///< as it was last seen
  std::int64_t site_ = kNoSite;
};

}  // namespace pottsnuc
