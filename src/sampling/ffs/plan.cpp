#include "sampling/ffs/plan.hpp"

#include <algorithm>
#include <cmath>

namespace pottsnuc::ffs {
namespace {

/// The relative variance of one estimate, were all trials independent. Shared ancestors make the
/// true one a few times larger.
constexpr double kNominalVariance = 0.02;
constexpr double kLeastTrials = 16;
/// In lives of a lone spin; a flux run must be long beside the settling of the background.
constexpr std::int64_t kShortestFluxRun = 1000;

/// What one trial adds to the relative variance, and its cost.
struct Yield {
  double variance = 0;
  double cost = 1;
};

Yield yield_of(const Step& step) {
  if (step.pilot_successes == 0) return {};
  const auto trials = static_cast<double>(step.pilot_trials);
  const auto successes = static_cast<double>(step.pilot_successes);
  // One more failure than was seen, so that a lucky pilot does not starve the step.
  return {(trials - successes + 1) / successes, step.pilot_cost / trials};
}

}  // namespace

void Plan::share_out_trials(const Problem& problem) {
  // Minimising Σ n·cost at fixed Σ variance/n gives n in proportion to √(variance/cost).
  double sum = 0;
  for (const Step& step : steps) sum += std::sqrt(yield_of(step).variance * yield_of(step).cost);

  for (Step& step : steps) {
    const Yield yield = yield_of(step);
    double trials =
        std::max(sum / kNominalVariance * std::sqrt(yield.variance / yield.cost), kLeastTrials);
    if (problem.asked.trials > 0) trials = static_cast<double>(problem.asked.trials);
    if (problem.asked.trials > 0 && &step == &steps.front()) {
      trials *= yield.variance + 1;  // the sweeps that give as many crossings
    }
    step.trials = static_cast<std::int64_t>(std::min(trials, 1e18));
    if (step.pilot_successes == 0 && problem.asked.trials == 0) {
      step.trials = std::max(step.trials, step.pilot_trials);
    }
  }
  steps.front().trials = std::max(steps.front().trials, kShortestFluxRun * problem.spin_life);
}

}  // namespace pottsnuc::ffs
