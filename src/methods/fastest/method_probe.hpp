// The probe, a short trial of the methods that measure ⟨t⟩, from which the chooser picks one.
#pragma once

#include "methods/method.hpp"

namespace pottsnuc::fastest {

/// What a probe found. It is the Extras::result of its run.
struct ProbeResult {
  /// The methods that may give a mean, best first. It is never empty.
  std::vector<std::string> ranking;
  /// From the trial runs of the first of those. It has no mean if there were none.
  Outlook outlook;

  void serialize(auto& archive) {
    archive(ranking, outlook.answers, outlook.mean, outlook.spread, outlook.fewest_runs,
            outlook.growth_time);
  }
};

/// The methods that the probe tries for these settings.
std::vector<const Method*> candidates(const RunSettings& settings);

/// The probe always advances the method whose runs could still reach RunRequest::precision for the
/// least work, and ends when that method has made all its trial runs. A method that is far dearer
/// than the best therefore gets only a small part of the work. Work is counted and never timed.
///
/// The streams depend on the point and not on the seed, so that all parts of a job array choose the
/// same method. None of the probe's runs enters a result.
std::unique_ptr<Sampler> make_probe(const RunSettings& settings);

/// Runs the probe of a point, whatever its method, and gives nothing if it does not end in time.
std::optional<Outlook> probe_outlook(Point point, const Deadline& deadline);

}  // namespace pottsnuc::fastest
