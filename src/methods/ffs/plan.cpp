#include "methods/ffs/plan.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace pottsnuc::ffs {
namespace {

/// The largest relative variance that the model below is to give one estimate.
constexpr double kWantedVariance = 0.06;
constexpr std::int64_t kLeastTrials = 16;
/// In lives of a lone spin; a flux run must be long beside the settling of the background.
constexpr std::int64_t kShortestFluxRun = 1000;

/// Failures for each success, with one more than was seen, lest a lucky pilot starve the step.
double odds_against(const Step& step) {
  if (step.pilot_successes == 0) return 0;
  return static_cast<double>(step.pilot_trials - step.pilot_successes + 1) /
         static_cast<double>(step.pilot_successes);
}

double cost_of(const Step& step) {
  return step.pilot_cost / static_cast<double>(step.pilot_trials);
}

/// The relative variance of the estimate, were this step to have one trial and the others many.
double variance_of(std::span<const Step> steps) {
  // Beside the binomial noise, arrivals differ in their prospects. Where the next steps are hard,
  // the few that jump them in the same sweep carry much of the rate.
  constexpr double kShareOfAJump = 0.3;
  double inequality = 0;
  double share = 1;
  double rarity = 1;
  for (const Step& next : steps.subspan(1, std::min<std::size_t>(3, steps.size() - 1))) {
    share *= kShareOfAJump;
    rarity *= odds_against(next) + 1;
    inequality += share * (rarity - 1);
  }
  // At very low temperature no affordable number of trials would catch the rarest jumps. The bound
  // is one of time, since the flux run's sweeps are then next to free.
  constexpr double kMostCostForJumps = 5e7;
  const double odds = odds_against(steps[0]);
  return std::min((odds + 1) * (inequality + 1) - 1, odds + kMostCostForJumps / cost_of(steps[0]));
}

std::int64_t whole_trials(double trials) {
  return static_cast<std::int64_t>(std::min(trials, 1e17));
}

/// Minimising Σ n·cost at a fixed Σ variance/n puts n in proportion to √(variance/cost).
void share_by_yield(std::span<Step> steps) {
  std::vector<double> variances;
  double sum = 0;
  for (std::size_t index = 0; index < steps.size() && steps[index].pilot_successes > 0; ++index) {
    variances.push_back(variance_of(steps.subspan(index)));
    sum += std::sqrt(variances.back() * cost_of(steps[index]));
  }
  const double wanted = wanted_variance(steps.size(), sum * sum);
  for (std::size_t index = 0; index < steps.size(); ++index) {
    Step& step = steps[index];
    step.trials = index < variances.size()
                      ? whole_trials(sum / wanted * std::sqrt(variances[index] / cost_of(step)))
                      : step.pilot_trials;
    step.trials = std::max(step.trials, kLeastTrials);
  }
}

}  // namespace

// Over many steps the offspring of one lucky lattice can take over, which the model misses. So a
// long climb aims lower, as far as that stays cheap.
double wanted_variance(std::size_t steps, double cost) {
  constexpr double kStepsThatTheModelFits = 4;
  constexpr double kCheapEstimate = 2e9;  // nominal nanoseconds
  const double aim = kWantedVariance * kStepsThatTheModelFits / static_cast<double>(steps);
  return std::min(kWantedVariance, std::max(aim, cost / kCheapEstimate));
}

void Plan::share_out_trials(const Problem& problem) {
  Step& flux = steps.front();
  if (problem.asked.trials == 0) {
    share_by_yield(steps);
  } else {
    for (Step& step : steps) step.trials = problem.asked.trials;
    // As many sweeps as give that number of crossings.
    flux.trials = whole_trials(static_cast<double>(flux.trials) * (odds_against(flux) + 1));
  }
  flux.trials = std::max(flux.trials, kShortestFluxRun * problem.spin_life);
}

}  // namespace pottsnuc::ffs
