#include "campaign/forecast/trial.hpp"

#include <algorithm>
#include <ctime>

#include "methods/direct/decay.hpp"
#include "methods/ffs/problem.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc::forecast {
namespace {

constexpr double kStepSeconds = 0.005;

StreamKey trial_key(const Parameters& model, std::size_t run) {
  return derive_key(run_key(Seed{}, model, 0), Purpose::probe, 2, run);
}

/// Square droplets that cover a quarter of the lattice.
std::vector<State> lattice_of_droplets(const Parameters& model, double spacing) {
  const auto cell = static_cast<std::int64_t>(std::clamp<double>(spacing, 2, model.size));
  const State initial = initial_state(model);
  std::vector<State> lattice(static_cast<std::size_t>(site_count(model)), initial);
  for (std::int64_t site = 0; site < site_count(model); ++site) {
    if (site / model.size % cell < cell / 2 && site % model.size % cell < cell / 2) {
      lattice[static_cast<std::size_t>(site)] = initial == kFieldState ? 0 : kFieldState;
    }
  }
  return lattice;
}

}  // namespace

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

Trial try_runs(const RunSettings& settings, std::int64_t runs, double seconds) {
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
    trial.sweeps_over = sampler->sweeps();
  } catch (const ffs::SamplingError&) {
    trial.finished.clear();  // forward flux has found no metastable state
  }
  trial.seconds = processor_seconds() - begun;
  return trial;
}

double sweep_seconds(RunSettings settings, double spacing) {
  constexpr int kLargestTimed = 2048;
  const auto sites = static_cast<double>(site_count(settings.model));
  Parameters& model = settings.model;
  model.size = std::min(model.size, kLargestTimed);
  Decay decay(settings);
  if (spacing > 0 && !decay.from_disorder()) {
    decay.load(trial_key(model, 0), 0, lattice_of_droplets(model, spacing));
  } else {
    decay.start(trial_key(model, 0));
  }
  const Window undecayed{.low = decay.nucleated_count() + 1};
  decay.advance(1, {});  // the first sweep sets things up
  const double begun = processor_seconds();
  do {
    decay.advance(decay.sweep() + 1 + decay.sweep() / 2, undecayed);
  } while (processor_seconds() - begun < 2 * kStepSeconds &&
           undecayed.contains(decay.remaining()) && decay.sweep() < std::int64_t{1} << 40U);
  const double each = (processor_seconds() - begun) / static_cast<double>(decay.sweep() - 1);
  return each * sites / static_cast<double>(site_count(model));
}

}  // namespace pottsnuc::forecast
