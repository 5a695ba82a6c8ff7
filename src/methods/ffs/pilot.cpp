#include "methods/ffs/pilot.hpp"

#include <algorithm>
#include <string>
#include <utility>

namespace pottsnuc::ffs {
namespace {

// The constants in this file affect only the cost and the spread of an estimate, and never its
// mean.

constexpr std::int64_t kPilotTrials = 32;
/// This many successes give the probability of a step to about 25%.
constexpr std::int64_t kPilotSuccesses = 16;
/// In units of Problem::fluctuation_time.
constexpr std::int64_t kPilotWarmUp = 64;
/// A flux run is extended to this cost in nominal nanoseconds, which is negligible in an estimate.
constexpr double kCheapFluxRun = 2e6;
/// The pilot gives up a step at this cost, a few seconds, however few successes it has had.
constexpr double kMostCostOfAStep = 5e9;

std::int64_t median_of(std::vector<std::int64_t> values) {
  std::ranges::sort(values);
  return values.at(values.size() / 2);
}

std::int64_t usual_spins(const std::vector<std::int64_t>& spins) {
  return median_of({spins.begin() + BasinRun::kWarmUp, spins.end()});
}

bool needs_more_trials(const Step& step, std::int64_t least_trials) {
  return step.pilot_successes < kPilotSuccesses &&
         (step.pilot_trials < least_trials || step.pilot_cost < kMostCostOfAStep);
}

/// The user's first interface above `level`, or else the threshold.
Level next_given_interface(const Problem& problem, Level level) {
  const auto& interfaces = problem.overrides.interfaces;
  const auto next = std::ranges::upper_bound(interfaces, level);
  return next == interfaces.end() ? problem.decayed : std::min(*next, problem.decayed);
}

Level first_interface(const Problem& problem, Level basin) {
  if (!problem.overrides.interfaces.empty()) return next_given_interface(problem, basin);
  // The first interface is normally two levels above the basin, because the flux run samples the
  // step between those levels more cheaply than trials would. It is one level above if flips are so
  // rare that waiting for one costs more than loading a few lattices.
  const WorkModel& work = problem.design_work;
  const double cost = work.metastable_sweep() * static_cast<double>(problem.fluctuation_time);
  const bool frequent = work.isolated_spins() > 0 && cost / work.isolated_spins() < 4 * work.load();
  return frequent && basin + 2 <= problem.decayed / 2 ? basin + 2 : basin + 1;
}

}  // namespace

bool BasinRun::run(Trajectory& trajectory) {
  if (!begun) trajectory.begin(key);
  begun = true;
  const Problem& problem = trajectory.problem();
  while (std::ssize(levels) < kSamples) {
    const std::int64_t next = (std::ssize(spins) + 1) * problem.fluctuation_time;
    const Stop stop = trajectory.advance({}, problem.decayed, next);
    if (stop == Stop::paused) return false;
    if (stop == Stop::at_target) {
      trajectory.restart();
    } else {
      spins.push_back(trajectory.spins());
      if (std::ssize(spins) > kWarmUp) levels.push_back(trajectory.level());
    }
  }
  return true;
}

Basin BasinRun::basin(const Problem& problem) const {
  const FfsSettings& overrides = problem.overrides;
  const Level typical = median_of(levels);
  Level level = overrides.basin > 0 ? overrides.basin : typical;
  if (!overrides.interfaces.empty()) level = std::min(level, overrides.interfaces.front() - 1);

  if (level >= problem.decayed) {
    throw problem.error("the basin, " + std::to_string(level) +
                        ", holds decayed lattices; keep it below " +
                        std::to_string(problem.decayed) + " or leave it out");
  }
  if (level < *std::ranges::min_element(levels)) {
    throw problem.error(
        "the lattice does not come back to the basin, " + std::to_string(level) +
        ". The order parameter (" + std::string(name_of(problem.order_parameter)) + ") is about " +
        std::to_string(typical) +
        " in the metastable state; raise the basin and the interfaces, or leave them out");
  }
  if (problem.order_parameter == OrderParameter::spins) return {level, level};
  return {level, level + 2 * usual_spins(spins) + 2};
}

std::int64_t BasinRun::rise_time(const Problem& problem) const {
  const std::int64_t usual = usual_spins(spins);
  const auto first = std::ranges::find_if(spins, [usual](auto count) { return count >= usual; });
  return (first - spins.begin()) * problem.fluctuation_time;
}

bool Pilot::run(Trajectory& trajectory) {
  const Problem& problem = trajectory.problem();
  while (phase_ != Phase::done) {
    if (phase_ == Phase::basin) {
      if (!basin_run_.run(trajectory)) return false;
      after_basin_run(problem);
    } else if (phase_ == Phase::flux) {
      if (!flux_.run(trajectory)) return false;
      after_flux_run(problem);
    } else if (!trials_.run(trajectory, starts_)) {
      return false;
    } else if (phase_ == Phase::explore) {
      after_exploring(problem);
    } else {
      after_crossing(problem);
    }
  }
  return true;
}

void Pilot::after_basin_run(const Problem& problem) {
  design_.rise_time = basin_run_.rise_time(problem);
  design_.basin = std::exchange(basin_run_, {}).basin(problem);
  flux_ = {.key = derive_key(key_, Purpose::ffs_flux),
           .basin = design_.basin,
           .interface = first_interface(problem, design_.basin.level),
           .warm_up = kPilotWarmUp * problem.fluctuation_time,
           .length = kPilotWarmUp * problem.fluctuation_time};
  phase_ = Phase::flux;
}

void Pilot::after_flux_run(const Problem& problem) {
  const Step step{
      .target = flux_.interface,
      .pilot_trials = flux_.length,
      .pilot_successes = flux_.crossings.count,
      .pilot_cost =
          static_cast<double>(flux_.length) * problem.design_work.sweep(design_.basin.level) +
          static_cast<double>(flux_.crossings.count) * problem.design_work.load()};
  // To allocate the trials well, the pilot should also see the rare crossings that jump ahead.
  const bool cheap = problem.overrides.trials == 0 && step.pilot_cost < kCheapFluxRun;
  if (cheap || needs_more_trials(step, 10'000 * problem.fluctuation_time)) {
    flux_.length += flux_.length / 4;
    return;
  }
  if (step.pilot_successes == 0 && !problem.overrides.interfaces.empty()) {
    throw problem.error("the first interface, " + std::to_string(step.target) +
                        ", was not reached in " + std::to_string(flux_.length) +
                        " sweeps; put it just above the basin, " +
                        std::to_string(design_.basin.level) + ", or leave the interfaces out");
  }
  add_step(problem, step, flux_.crossings);
}

void Pilot::after_exploring(const Problem& problem) {
  std::vector<Level>& peaks = trials_.failed_peaks;
  if (peaks.empty()) return complete_design(problem);  // The barrier is passed, and growth remains.
  // Taking the 60th percentile of the failures alone keeps the interfaces close together over the
  // top of the barrier.
  std::ranges::sort(peaks);
  start_trials(Phase::cross,
               std::max(peaks[peaks.size() * 3 / 5], design_.steps.back().target + 1));
}

void Pilot::after_crossing(const Problem& problem) {
  const double sweep_cost = problem.design_work.sweep(design_.steps.back().target);
  const Step step{.target = trials_.target,
                  .pilot_trials = trials_.count,
                  .pilot_successes = trials_.successes,
                  .pilot_cost = static_cast<double>(trials_.sweeps) * sweep_cost +
                                static_cast<double>(trials_.count) * problem.design_work.load()};
  if (needs_more_trials(step, 1000)) {
    trials_.count += trials_.count / 4;
    return;
  }
  add_step(problem, step, trials_.crossings);
}

void Pilot::add_step(const Problem& problem, const Step& step, Crossings& crossings) {
  design_.steps.push_back(step);
  starts_ = std::exchange(crossings, {}).kept;
  const bool given = !problem.overrides.interfaces.empty();
  if (starts_.empty() || step.target == problem.decayed ||
      (given && problem.overrides.trials > 0)) {
    complete_design(problem);
  } else if (given) {
    start_trials(Phase::cross, next_given_interface(problem, step.target));
  } else {
    // Exploring trials stop short of the threshold, since growth to it can take long.
    start_trials(Phase::explore, std::min(step.target * 3 / 2 + 8, problem.decayed));
  }
}

void Pilot::start_trials(Phase phase, Level target) {
  phase_ = phase;
  trials_ = {.key = derive_key(key_, Purpose::ffs_trial, static_cast<std::uint32_t>(phase),
                               design_.steps.size()),
             .basin = design_.basin,
             .target = target,
             .count = kPilotTrials,
             .record = phase == Phase::explore ? Trials::Record::peaks : Trials::Record::lattices};
}

void Pilot::complete_design(const Problem& problem) {
  while (design_.steps.back().target < problem.decayed || design_.steps.size() < 2) {
    design_.steps.push_back({.target = next_given_interface(problem, design_.steps.back().target)});
  }
  design_.allocate_trials(problem);
  phase_ = Phase::done;
}

}  // namespace pottsnuc::ffs
