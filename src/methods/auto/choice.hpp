// The choice between direct runs and forward flux that method auto makes, version 1.
#pragma once

#include <cstdint>

namespace pottsnuc {

/// The precision of a point that chooses its method, if the user gave no precision and no replicas.
inline constexpr double kDefaultPrecision = 0.1;

/// What a short trial of both methods found. Work is the modelled cost of Sampler::work(), so none
/// of this depends on the machine.
struct ProbeResult {
  std::int64_t direct_decays = 0;
  double direct_work = 0;    ///< of all direct runs, including the one that was left unfinished
  double direct_spread = 1;  ///< D[t] / ⟨t⟩
  /// The work of one forward-flux estimate. This and the members below are 0 if forward flux does
  /// not apply, or if direct runs proved cheaper before the estimate had finished.
  double ffs_work = 0;
  double ffs_rate = 0;
  double ffs_spread = 0;  ///< the relative standard deviation of one estimate
  double growth_time = 0;

  bool operator==(const ProbeResult&) const = default;
  void serialize(auto& archive) {
    archive(direct_decays, direct_work, direct_spread, ffs_work, ffs_rate, ffs_spread, growth_time);
  }
};

/// The precision for which the method is chosen. If the user gave replicas and no precision, it is
/// 1/√replicas, the relative error of that many exponentially distributed times, but at most
/// kDefaultPrecision.
double precision_for_choice(double precision, std::int64_t replicas);

/// The largest fraction of ⟨t⟩ that an estimate may neglect at this precision.
double allowed_growth_share(double precision);

/// Whether the growth time is so short that 1/rate equals ⟨t⟩ at this precision.
bool growth_time_is_negligible(double precision, double rate, double growth_time);

/// Whether forward flux gives ⟨t⟩ at this precision, and takes less work than direct runs.
bool prefers_forward_flux(double precision, const ProbeResult& probe);

}  // namespace pottsnuc
