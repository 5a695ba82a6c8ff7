// Ensemble estimates for the tests, from fixed streams.
#pragma once

#include <vector>

#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ensemble/ensemble_sampler.hpp"
#include "physics/statistics.hpp"

namespace pottsnuc::ensemble {

inline RunRequest nth_request(const RunSettings& settings, std::size_t replica) {
  return {run_key(kSeed, settings.model, replica), static_cast<std::int64_t>(replica)};
}

/// Makes `fewest` estimates, and then more in tens until their relative error is at most
/// `precision`.
inline std::vector<EnsembleEstimate> estimates_of(const RunSettings& settings, std::size_t fewest,
                                                  double precision = 1e9) {
  const auto sampler = make_ensemble_sampler(settings);
  std::vector<EnsembleEstimate> estimates;
  const auto wants_more = [&] {
    if (estimates.size() < fewest) return true;
    return (estimates.size() - fewest) % 10 != 0 || pooled(estimates).relative_error() > precision;
  };
  while (wants_more()) {
    const Outcome run = run_to_end(*sampler, nth_request(settings, estimates.size()));
    estimates.push_back(run.result<EnsembleEstimate>());
  }
  return estimates;
}

inline Measured measured(const Estimate& estimate) { return {estimate.mean, estimate.error}; }

}  // namespace pottsnuc::ensemble
