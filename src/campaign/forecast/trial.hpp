#pragma once

// Timed samples of real work. Nothing here enters a result.

#include <vector>

#include "sampling/outcome.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc::forecast {

/// Times here are the thread's processor time, so that a busy login node does not distort them.
double processor_seconds();

class Deadline {
 public:
  explicit Deadline(double seconds) : end_(processor_seconds() + seconds) {}
  [[nodiscard]] double seconds_left() const { return end_ - processor_seconds(); }

 private:
  double end_;
};

struct Trial {
  std::vector<Outcome> finished;
  double seconds = 0;            ///< the run that was left unfinished included
  std::int64_t sweeps_over = 0;  ///< of that run
};

/// Makes runs until there are `runs` of them or the time is up.
Trial try_runs(const RunSettings& settings, std::int64_t runs, double seconds);

/// The time of a sweep in the metastable state; or, if `spacing` is given, among grown droplets
/// that lie so many sites apart.
double sweep_seconds(RunSettings settings, double spacing = 0);

}  // namespace pottsnuc::forecast
