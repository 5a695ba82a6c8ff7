#include "methods/ffs/pilot.hpp"

#include <algorithm>
#include <string>
#include <utility>

namespace pottsnuc::ffs {
namespace {

constexpr std::int64_t kPilotTrials = 32;
constexpr std::int64_t kPilotSuccesses = 16;
/// In lives of a lone spin.
constexpr std::int64_t kPilotWarmUp = 64;

// In nominal nanoseconds.
constexpr double kCheapFluxRun = 2e6;
constexpr double kHopelessStep = 5e9;

/// Whether a step should be tried further: it has too few successes, and is not yet hopeless.
bool needs_more(const Step& step, std::int64_t least_trials) {
  return step.pilot_successes < kPilotSuccesses &&
         (step.pilot_trials < least_trials || step.pilot_cost < kHopelessStep);
}

/// The user's first interface above `level`, or else the threshold.
Level next_asked(const Problem& problem, Level level) {
  const auto& interfaces = problem.asked.interfaces;
  const auto next = std::ranges::upper_bound(interfaces, level);
  return next == interfaces.end() ? problem.decayed : std::min(*next, problem.decayed);
}

Level first_interface(const Problem& problem, Level basin) {
  if (!problem.asked.interfaces.empty()) return next_asked(problem, basin);
  // The flux run takes the first step more cheaply than trials, unless it must wait long for a
  // flip.
  const double life_cost = problem.sweep_cost(0) * static_cast<double>(problem.spin_life);
  const bool frequent =
      problem.background > 0 && life_cost / problem.background < 4 * problem.load_cost();
  return frequent && basin + 2 <= problem.decayed / 2 ? basin + 2 : basin + 1;
}

}  // namespace

bool Pilot::run(Walker& walker) {
  const Problem& problem = walker.problem();
  while (phase_ != Phase::done) {
    if (phase_ == Phase::survey) {
      if (!survey_.run(walker)) return false;
      after_survey(problem);
    } else if (phase_ == Phase::flux) {
      if (!flux_.run(walker)) return false;
      after_flux(problem);
    } else if (!trials_.run(walker, starts_)) {
      return false;
    } else if (phase_ == Phase::scout) {
      after_scouting(problem);
    } else {
      after_crossing(problem);
    }
  }
  return true;
}

void Pilot::after_survey(const Problem& problem) {
  plan_.basin = std::exchange(survey_, {}).basin(problem);
  flux_ = {.key = derive_key(key_, Purpose::ffs_flux),
           .basin = plan_.basin,
           .interface = first_interface(problem, plan_.basin.level),
           .warm_up = kPilotWarmUp * problem.spin_life,
           .length = kPilotWarmUp * problem.spin_life};
  phase_ = Phase::flux;
}

void Pilot::after_flux(const Problem& problem) {
  const Step step{
      .target = flux_.interface,
      .pilot_trials = flux_.length,
      .pilot_successes = flux_.crossings.arrivals,
      .pilot_cost = static_cast<double>(flux_.length) * problem.sweep_cost(plan_.basin.level) +
                    static_cast<double>(flux_.crossings.arrivals) * problem.load_cost()};
  // To share out trials well, the pilot should also see the rare crossings that jump ahead.
  const bool cheap = problem.asked.trials == 0 && step.pilot_cost < kCheapFluxRun;
  if (cheap || needs_more(step, 10'000 * problem.spin_life)) {
    flux_.length += flux_.length / 4;
    return;
  }
  if (step.pilot_successes == 0 && !problem.asked.interfaces.empty()) {
    throw problem.error("the first interface, " + std::to_string(step.target) +
                        ", was not reached in " + std::to_string(flux_.length) +
                        " sweeps; put it just above the basin, " +
                        std::to_string(plan_.basin.level) + ", or leave the interfaces out");
  }
  arrive(problem, step, flux_.crossings);
}

void Pilot::after_scouting(const Problem& problem) {
  std::vector<Level>& peaks = trials_.failed_peaks;
  if (peaks.empty()) return conclude(problem);  // past the barrier: only growth is left
  // Counting failures alone keeps the interfaces close together over the top of the barrier.
  std::ranges::sort(peaks);
  start_trials(Phase::cross, std::max(peaks[peaks.size() * 3 / 5], plan_.steps.back().target + 1));
}

void Pilot::after_crossing(const Problem& problem) {
  const double sweep_cost = problem.sweep_cost(plan_.steps.back().target);
  const Step step{.target = trials_.target,
                  .pilot_trials = trials_.count,
                  .pilot_successes = trials_.successes,
                  .pilot_cost = static_cast<double>(trials_.sweeps) * sweep_cost +
                                static_cast<double>(trials_.count) * problem.load_cost()};
  if (needs_more(step, 1000)) {
    trials_.count += trials_.count / 4;
    return;
  }
  arrive(problem, step, trials_.arrivals);
}

void Pilot::arrive(const Problem& problem, const Step& step, Pool& pool) {
  plan_.steps.push_back(step);
  starts_ = std::exchange(pool, {}).kept;
  const bool placed = !problem.asked.interfaces.empty();
  if (starts_.empty() || step.target == problem.decayed || (placed && problem.asked.trials > 0)) {
    conclude(problem);
  } else if (placed) {
    start_trials(Phase::cross, next_asked(problem, step.target));
  } else {
    // Scouts stop short of the threshold, since growth to it can take long.
    start_trials(Phase::scout, std::min(step.target * 3 / 2 + 8, problem.decayed));
  }
}

void Pilot::start_trials(Phase phase, Level target) {
  phase_ = phase;
  trials_ = {.key = derive_key(key_, Purpose::ffs_trial, static_cast<std::uint32_t>(phase),
                               plan_.steps.size()),
             .basin = plan_.basin,
             .target = target,
             .count = kPilotTrials,
             .record = phase == Phase::scout ? Trials::Record::peaks : Trials::Record::lattices};
}

void Pilot::conclude(const Problem& problem) {
  while (plan_.steps.back().target < problem.decayed || plan_.steps.size() < 2) {
    plan_.steps.push_back({.target = next_asked(problem, plan_.steps.back().target)});
  }
  plan_.share_out_trials(problem);
  phase_ = Phase::done;
}

}  // namespace pottsnuc::ffs
