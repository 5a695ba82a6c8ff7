// The weighted ensemble of Huber and Kim, on the multispin kernel.
#pragma once

#include <memory>

#include "sampling/sampler.hpp"

namespace pottsnuc {

/// One run is one whole ensemble, and its result is an EnsembleEstimate. Its sweeps are those of
/// the ensemble, each of which advances all the walkers.
class EnsembleSampler : public Sampler {
 public:
  /// The sweeps that recent decays took from the basin to the threshold, or 0 if there were none.
  [[nodiscard]] virtual double transit_time() const = 0;
};

/// Needs ensemble::supports(settings). A run whose burn-in has taken `work_limit` nominal
/// nanoseconds gives up, so every run ends.
std::unique_ptr<EnsembleSampler> make_ensemble_sampler(const RunSettings& settings,
                                                       double work_limit = 120e9);

namespace ensemble {

/// Whether the start, the model, the kernel and the generator allow this method.
bool supports(const RunSettings& settings);

/// The memory of one run, with its checkpoints.
double bytes_needed(const RunSettings& settings);

}  // namespace ensemble
}  // namespace pottsnuc
