#include "methods/ffs/climb.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace pottsnuc::ffs {
namespace {

constexpr std::int64_t kSamplesPerDroplet = 4;

void set_warnings(const Problem& problem, double first_committor, FfsEstimate& estimate) {
  estimate.slow_growth = estimate.rate * (estimate.growth_time + 1) > 0.05;
  // Without slow growth, a high first committor only means that the first flip is the barrier.
  estimate.no_barrier = estimate.slow_growth && first_committor > 0.1;
  // From a quarter of the lattice on, a band around it has less edge than a square droplet.
  const auto limit = std::min(site_count(problem.model) / 5, problem.decayed / 2);
  estimate.large_droplet =
      !estimate.no_barrier && estimate.critical_size > static_cast<double>(estimate.basin + limit);
}

}  // namespace

Climb::Climb(StreamKey key, Plan plan) : key_(key), plan_(std::move(plan)) {
  const Step& step = plan_.steps.front();
  // A random warm-up keeps decays that come like clockwork from being miscounted every time.
  const std::int64_t least = step.trials / 16;
  const auto extra = choose(key, 0, static_cast<std::size_t>(least));
  flux_ = {.key = derive_key(key, Purpose::ffs_flux),
           .basin = plan_.basin,
           .interface = step.target,
           .warm_up = least + static_cast<std::int64_t>(extra),
           .length = step.trials};
}

bool Climb::run(Walker& walker) {
  while (!done_) {
    if (stages_.empty()) {
      if (!flux_.run(walker)) return false;
      start_stage(walker.problem(), flux_.crossings);
    } else {
      if (!trials_.run(walker, starts_)) return false;
      end_stage();
      start_stage(walker.problem(), trials_.arrivals);
    }
  }
  return true;
}

void Climb::start_stage(const Problem& problem, Pool& pool) {
  starts_ = std::exchange(pool.kept, {});
  const std::size_t index = stages_.size() + 1;
  done_ = starts_.empty() || index >= plan_.steps.size();
  if (done_) return starts_.clear();

  const Step& step = plan_.steps[index];
  const auto samples = std::min(std::ssize(starts_), kSamplesPerDroplet * problem.asked.droplets);
  stages_.push_back({.counts = {plan_.steps[index - 1].target, step.target, step.trials},
                     .samples = {starts_.begin(), starts_.begin() + samples}});
  trials_ = {.key = derive_key(key_, Purpose::ffs_trial, static_cast<std::uint32_t>(index)),
             .basin = plan_.basin,
             .target = step.target,
             .count = step.trials,
             .record = Trials::Record::lattices};
}

void Climb::end_stage() {
  Stage& ended = stages_.back();
  ended.counts.successes = trials_.successes;
  ended.counts.probability = trials_.probability();
  ended.success_sweeps = static_cast<double>(trials_.success_sweeps) /
                         static_cast<double>(std::max<std::int64_t>(trials_.successes, 1));
  for (Stage& stage : stages_) {
    stage.committor *= ended.counts.probability;
    if (stage.committor < 0.05) stage.samples.clear();
  }
}

double Climb::committor(std::size_t interface) const {
  return interface < stages_.size() ? stages_[interface].committor : 1;
}

std::size_t Climb::last_below_top() const {
  std::size_t index = 0;
  while (committor(index + 1) < 0.5) ++index;
  return index;
}

FfsEstimate Climb::estimate(const Problem& problem) const {
  FfsEstimate estimate;
  estimate.flux = flux_.flux();
  estimate.rate = estimate.flux * committor(0);
  estimate.order_parameter = problem.order_parameter;
  estimate.basin = plan_.basin.level;
  for (const Stage& stage : stages_) estimate.stages.push_back(stage.counts);
  if (estimate.flux == 0 || trials_.successes == 0) {
    estimate.critical_size = estimate.growth_time = std::numeric_limits<double>::quiet_NaN();
    return estimate;
  }

  // The top is this share of the way through its stage.
  const std::size_t top = last_below_top();
  const double below = committor(top);
  const double share = below >= 0.5 ? 0 : (0.5 - below) / (committor(top + 1) - below);
  const FfsStage& counts = stages_[top].counts;
  estimate.critical_size = static_cast<double>(counts.interface) +
                           share * static_cast<double>(counts.target - counts.interface);
  estimate.growth_time = -share * stages_[top].success_sweeps;
  for (std::size_t index = top; index < stages_.size(); ++index) {
    estimate.growth_time += stages_[index].success_sweeps;
  }
  set_warnings(problem, committor(0), estimate);
  return estimate;
}

std::vector<Configuration> Climb::near_top() const {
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
