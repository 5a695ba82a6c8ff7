#pragma once

#include <cstdint>

namespace pottsnuc {

/// What a short trial of both methods found. Work is in the nominal nanoseconds of
/// Sampler::work(), so none of this depends on the machine.
struct ProbeResult {
  std::int64_t direct_decays = 0;
  double direct_work = 0;    ///< in all, the run that was left unfinished included
  double direct_spread = 1;  ///< D[t] / ⟨t⟩
  /// Of one estimate. It is 0, like all below, if forward flux lost the race or does not apply.
  double ffs_work = 0;
  double ffs_rate = 0;
  double ffs_spread = 0;  ///< of one estimate, over the rate
  double growth_time = 0;

  bool operator==(const ProbeResult&) const = default;
  void serialize(auto& archive) {
    archive(direct_decays, direct_work, direct_spread, ffs_work, ffs_rate, ffs_spread, growth_time);
  }
};

}  // namespace pottsnuc
