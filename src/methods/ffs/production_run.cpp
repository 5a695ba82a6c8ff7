#include "methods/ffs/production_run.hpp"

#include <algorithm>
#include <limits>
#include <span>
#include <utility>

namespace pottsnuc::ffs {
namespace {

/// Only some candidates pass the tests of the droplet search, so each interface keeps several.
constexpr std::int64_t kSamplesPerDroplet = 4;

/// The mean number of flipped spins outside the largest droplet, if the levels count them.
double scattered_spins(Trajectory& trajectory, std::span<const Configuration> starts) {
  constexpr std::size_t kMeasured = 8;
  const Problem& problem = trajectory.problem();
  if (problem.order_parameter != OrderParameter::spins) return 0;
  starts = starts.first(std::min(starts.size(), kMeasured));
  std::int64_t scattered = 0;
  for (const Configuration& start : starts) {
    if (start.level == problem.decayed) continue;
    trajectory.begin({}, start);
    scattered += start.level - trajectory.largest_droplet();
  }
  return static_cast<double>(scattered) / static_cast<double>(starts.size());
}

void set_flags(const Problem& problem, double first_committor, FfsEstimate& estimate) {
  estimate.slow_growth = estimate.rate * (estimate.growth_time + 1) > 0.05;
  // Without slow growth, a high committor at the first interface only means that the critical
  // droplet is a single spin.
  estimate.no_barrier = estimate.slow_growth && first_committor > 0.1;
  // From a quarter of the lattice on, a band around it has a shorter edge than a square droplet.
  // The flag is set a little earlier, at a fifth.
  const auto limit = std::min(problem.free_sites / 5, problem.decayed / 2);
  estimate.large_droplet =
      !estimate.no_barrier && estimate.critical_size > static_cast<double>(estimate.basin + limit);
}

}  // namespace

ProductionRun::ProductionRun(StreamKey key, Design design, const Problem& problem)
    : key_(key), design_(std::move(design)) {
  const Step& step = design_.steps.front();
  // The length of the warm-up is random. Otherwise decays at nearly regular intervals would be
  // miscounted in the same way by every estimate.
  constexpr std::int64_t kShortestWarmUp = 128;
  const std::int64_t least = std::max(step.trials / 16, kShortestWarmUp * problem.fluctuation_time);
  const auto extra = random_index(key, 0, static_cast<std::size_t>(least));
  flux_ = {.key = derive_key(key, Purpose::ffs_flux),
           .basin = design_.basin,
           .interface = step.target,
           .warm_up = least + static_cast<std::int64_t>(extra),
           .length = step.trials,
           .settles = true};
}

bool ProductionRun::run(Trajectory& trajectory) {
  while (!done_) {
    if (stages_.empty()) {
      if (!flux_.run(trajectory)) return false;
      start_stage(trajectory, flux_.crossings);
    } else {
      if (!trials_.run(trajectory, starts_)) return false;
      end_stage();
      start_stage(trajectory, trials_.crossings);
    }
  }
  return true;
}

void ProductionRun::start_stage(Trajectory& trajectory, Crossings& crossings) {
  const Problem& problem = trajectory.problem();
  starts_ = std::exchange(crossings.kept, {});
  const std::size_t index = stages_.size() + 1;
  done_ = starts_.empty() || index >= design_.steps.size();
  if (done_) return starts_.clear();

  const Step& step = design_.steps[index];
  const auto samples =
      std::min(std::ssize(starts_), kSamplesPerDroplet * problem.overrides.droplets);
  stages_.push_back({.counts = {design_.steps[index - 1].target, step.target, step.trials},
                     .scattered = scattered_spins(trajectory, starts_),
                     .samples = {starts_.begin(), starts_.begin() + samples}});
  trials_ = {.key = derive_key(key_, Purpose::ffs_trial, static_cast<std::uint32_t>(index)),
             .basin = design_.basin,
             .target = step.target,
             .count = step.trials,
             .record = Trials::Record::lattices};
}

void ProductionRun::end_stage() {
  Stage& ended = stages_.back();
  ended.counts.successes = trials_.successes;
  ended.counts.probability = trials_.probability();
  ended.trial_sweeps = static_cast<double>(trials_.sweeps) / static_cast<double>(trials_.count);
  ended.success_sweeps = static_cast<double>(trials_.success_sweeps) /
                         static_cast<double>(std::max<std::int64_t>(trials_.successes, 1));
  for (Stage& stage : stages_) {
    stage.committor *= ended.counts.probability;
    // An interface so far below the top holds no critical droplet.
    if (stage.committor < 0.05) stage.samples.clear();
  }
}

// Each decay takes 1/committor(0) crossings of the first interface. A crossing takes the wait for
// it, which the flux run measures, and the trials that follow. Those also visit the states that the
// flux run is too short to reach, such as a growing droplet or the well before a second barrier.
double ProductionRun::time_factor() const {
  double factor = static_cast<double>(flux_.waiting) / static_cast<double>(flux_.length);
  double flux = flux_.flux();
  for (const Stage& stage : stages_) {
    factor += flux * stage.trial_sweeps;
    flux *= stage.counts.probability;
  }
  return factor;
}

double ProductionRun::committor(std::size_t interface) const {
  return interface < stages_.size() ? stages_[interface].committor : 1;
}

std::size_t ProductionRun::last_below_top() const {
  std::size_t index = 0;
  while (committor(index + 1) < 0.5) ++index;
  return index;
}

FfsEstimate ProductionRun::estimate(const Problem& problem) const {
  FfsEstimate estimate;
  estimate.flux = flux_.flux();
  estimate.rate = estimate.flux * committor(0);
  estimate.time_factor = time_factor();
  estimate.rise_time = static_cast<double>(design_.rise_time);
  estimate.order_parameter = problem.order_parameter;
  estimate.basin = design_.basin.level;
  for (const Stage& stage : stages_) estimate.stages.push_back(stage.counts);
  if (estimate.flux == 0 || trials_.successes == 0) {
    estimate.critical_size = estimate.growth_time = std::numeric_limits<double>::quiet_NaN();
    return estimate;
  }

  estimate.transit_time =
      static_cast<double>(trials_.success_ages) / static_cast<double>(trials_.successes);

  // The top of the barrier, where the committor is one half, lies this far through its stage.
  const std::size_t top = last_below_top();
  const double below = committor(top);
  const double share = below >= 0.5 ? 0 : (0.5 - below) / (committor(top + 1) - below);
  const FfsStage& counts = stages_[top].counts;
  estimate.critical_size = static_cast<double>(counts.interface) - stages_[top].scattered +
                           share * static_cast<double>(counts.target - counts.interface);
  estimate.growth_time = -share * stages_[top].success_sweeps;
  for (std::size_t index = top; index < stages_.size(); ++index) {
    estimate.growth_time += stages_[index].success_sweeps;
  }
  set_flags(problem, committor(0), estimate);
  return estimate;
}

std::vector<Configuration> ProductionRun::lattices_near_top() const {
  std::size_t nearer = last_below_top();
  std::size_t farther = nearer + 1;
  if (committor(nearer) + committor(farther) < 1) std::swap(nearer, farther);
  std::vector<Configuration> lattices;
  for (const std::size_t index : {nearer, farther}) {
    if (index >= stages_.size()) continue;
    lattices.insert(lattices.end(), stages_[index].samples.begin(), stages_[index].samples.end());
  }
  return lattices;
}

}  // namespace pottsnuc::ffs
