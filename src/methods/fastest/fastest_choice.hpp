// The choice among direct runs, forward flux and the ensemble that method fastest makes, version 1.
#pragma once

#include <string_view>

#include "methods/auto/choice.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc::fastest {

/// What short trials of the three methods found. Work is in the nominal nanoseconds of
/// Sampler::work().
struct Findings {
  /// Whether the probe of method auto ended, and what it found.
  bool has_auto_result = false;
  ProbeResult auto_result;
  /// The work of one ensemble, measured or extrapolated. It is 0 if the ensemble cannot be used.
  double ensemble_work = 0;
  double ensemble_spread = 0;  ///< the relative standard deviation of one ensemble's ⟨t⟩
  /// ⟨t⟩, D[t] and the growth time, from the ensemble or from direct runs. They are 0 if neither
  /// gave them.
  double mean = 0;
  double dispersion = 0;
  double growth_time = 0;

  bool operator==(const Findings&) const = default;
  void serialize(auto& archive) {
    archive(has_auto_result, auto_result, ensemble_work, ensemble_spread, mean, dispersion,
            growth_time);
  }
};

/// The name of the method that gives ⟨t⟩ at this precision for the least work.
std::string_view cheapest_method(const RunSettings& settings, double precision,
                                 const Findings& found);

}  // namespace pottsnuc::fastest
