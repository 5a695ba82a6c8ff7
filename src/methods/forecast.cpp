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

Trial try_runs(const RunSettings& settings, std::int64_t runs, double seconds) {
  constexpr double kStepSeconds = 0.005;  // between looks at the clock
  const Deadline deadline(seconds);
  const auto sampler = make_sampler(settings);
  const double begun = processor_seconds();
  Trial trial;
  std::int64_t step = 1;
  try {
    sampler->start({trial_key(settings.model, 0)});
    for (double left = seconds; left > 0 && std::ssize(trial.finished) < runs;) {
      if (sampler->advance(step)) {
        trial.finished.push_back(sampler->finish());
        sampler->start({trial_key(settings.model, trial.finished.size())});
      }
      const double before = std::exchange(left, deadline.seconds_left());
      step = before - left < kStepSeconds ? std::min(2 * step, std::int64_t{1} << 40U)
                                          : (step + 1) / 2;
    }
    trial.unfinished_sweeps = sampler->sweeps();
  } catch (const SamplingError&) {
    trial.finished.clear();
  }
  trial.seconds = processor_seconds() - begun;
  return trial;
}

}  // namespace pottsnuc
