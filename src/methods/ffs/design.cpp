#include "methods/ffs/design.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace pottsnuc::ffs {
namespace {

// The constants in this file affect only the cost and the spread of an estimate, and never its
// mean.

/// The largest relative variance of one estimate, by the model below. It corresponds to a standard
/// deviation of about 25%.
constexpr double kWantedVariance = 0.06;
constexpr std::int64_t kLeastTrials = 16;
/// In units of Problem::fluctuation_time.
constexpr std::int64_t kShortestFluxRun = 1000;

/// Failures for each success. One failure is added, so that a step in which all the pilot's trials
/// succeeded still gets some.
double odds_against(const Step& step) {
  if (step.pilot_successes == 0) return 0;
  return static_cast<double>(step.pilot_trials - step.pilot_successes + 1) /
         static_cast<double>(step.pilot_successes);
}

double trial_cost(const Step& step) {
  return step.pilot_cost / static_cast<double>(step.pilot_trials);
}

/// The relative variance that the estimate would have with one trial in the first of these steps,
/// and very many in all others.
double variance_of(std::span<const Step> steps) {
  // Besides the binomial noise, the lattices that cross differ in their chances to grow. Where the
  // next steps are hard, the few that jump over them in the same sweep contribute much of the rate.
  // The model assumes that jumps over one, two and three steps contribute 0.3, 0.3² and 0.3³ of it.
  constexpr double kShareOfAJump = 0.3;
  double jump_variance = 0;
  double share = 1;
  double rarity = 1;
  for (const Step& next : steps.subspan(1, std::min<std::size_t>(3, steps.size() - 1))) {
    share *= kShareOfAJump;
    rarity *= odds_against(next) + 1;
    jump_variance += share * (rarity - 1);
  }
  // At very low temperature no affordable number of trials would catch the rarest jumps. The
  // variance from jumps is therefore capped. The cap is a cost and not a number of trials, because
  // at such temperatures a sweep of the flux run costs almost nothing.
  constexpr double kMostCostForJumps = 5e7;
  const double odds = odds_against(steps[0]);
  return std::min((odds + 1) * (jump_variance + 1) - 1,
                  odds + kMostCostForJumps / trial_cost(steps[0]));
}

std::int64_t whole_trials(double trials) {
  return static_cast<std::int64_t>(std::min(trials, 1e17));
}

/// The total cost Σ n·cost is least, for a given Σ variance/n, if the number of trials n of each
/// step is proportional to √(variance/cost).
void allocate_optimally(std::span<Step> steps) {
  std::vector<double> variances;
  double sum = 0;
  for (std::size_t index = 0; index < steps.size() && steps[index].pilot_successes > 0; ++index) {
    variances.push_back(variance_of(steps.subspan(index)));
    sum += std::sqrt(variances.back() * trial_cost(steps[index]));
  }
  const double wanted = wanted_variance(steps.size(), sum * sum);
  for (std::size_t index = 0; index < steps.size(); ++index) {
    Step& step = steps[index];
    step.trials = index < variances.size()
                      ? whole_trials(sum / wanted * std::sqrt(variances[index] / trial_cost(step)))
                      : step.pilot_trials;
    step.trials = std::max(step.trials, kLeastTrials);
  }
}

}  // namespace

// Over many steps, the descendants of one lattice can come to dominate, which the model misses. So
// a design with many steps aims at a lower variance, as long as that stays cheap.
double wanted_variance(std::size_t steps, double cost) {
  constexpr double kStepsThatTheModelFits = 4;
  constexpr double kCheapEstimate = 2e9;  // nominal nanoseconds
  const double aim = kWantedVariance * kStepsThatTheModelFits / static_cast<double>(steps);
  return std::min(kWantedVariance, std::max(aim, cost / kCheapEstimate));
}

void Design::allocate_trials(const Problem& problem) {
  Step& flux = steps.front();
  if (problem.overrides.trials == 0) {
    allocate_optimally(steps);
  } else {
    for (Step& step : steps) step.trials = problem.overrides.trials;
    // The flux run gets as many sweeps as give that number of crossings.
    flux.trials = whole_trials(static_cast<double>(flux.trials) * (odds_against(flux) + 1));
  }
  flux.trials = std::max(flux.trials, kShortestFluxRun * problem.fluctuation_time);
}

}  // namespace pottsnuc::ffs
