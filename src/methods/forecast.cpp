#include "methods/forecast.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

#include "methods/registry.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {

double likely_runs(const Point& point, std::int64_t fewest, double spread) {
  if (point.precision == 0) return static_cast<double>(point.replicas);
  return std::min(runs_needed(fewest, point.precision, spread),
                  static_cast<double>(most_replicas(point)));
}

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

StreamKey trial_key(const Parameters& model, std::size_t run) {
  return derive_key(run_key(Seed{}, model, 0), Purpose::probe, 2, run);
}

Trial try_runs(const RunSettings& settings, std::int64_t runs, const Deadline& deadline,
               double precision) {
  constexpr double kStepSeconds = 0.005;  // between looks at the clock
  const auto sampler = make_sampler(settings);
  const double begun = processor_seconds();
  Trial trial;
  const auto start_next = [&] {
    sampler->start({.key = trial_key(settings.model, trial.finished.size()),
                    .number = kMaxRuns,
                    .precision = precision});
  };
  std::int64_t step = 1;
  try {
    start_next();
    do {
      const double before = processor_seconds();
      const bool ended = sampler->advance(step);
      const double now = processor_seconds();
      // A step that ends a run may have been cut short, and says nothing about a longer one.
      if (now - before > kStepSeconds) {
        step = (step + 1) / 2;
      } else if (!ended) {
        step = std::min(2 * step, std::int64_t{1} << 40U);
      }
      if (ended) {
        trial.finished.push_back(sampler->finish());
        trial.finished_seconds = now - begun;
        start_next();
      }
    } while (deadline.seconds_left() > 0 && std::ssize(trial.finished) < runs);
    trial.unfinished_sweeps = sampler->sweeps();
    trial.unfinished_time = sampler->nucleation_time();
  } catch (const SamplingError&) {
    trial = {};
  }
  trial.unfinished_seconds = processor_seconds() - begun - trial.finished_seconds;
  return trial;
}

}  // namespace pottsnuc
