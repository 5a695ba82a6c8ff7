#include "methods/ffs/droplet_search.hpp"

#include <cmath>
#include <utility>

#include "sampling/packed_lattice.hpp"

namespace pottsnuc::ffs {
namespace {

struct CommittorTest {
  std::int64_t trials;
  double tolerance;  ///< around one half
};

// At a true committor of one half, the tolerances are 1.4 and 3.2 standard errors.
constexpr CommittorTest kScreening{32, 0.125};
constexpr CommittorTest kConfirmation{64, 0.2};

CriticalDroplet describe_droplet(Trajectory& trajectory, const Configuration& candidate,
                                 const Trials& trials) {
  trajectory.begin({}, candidate);
  return {trajectory.largest_droplet(), trials.count, trials.probability(),
          pack_lattice(trajectory.lattice())};
}

}  // namespace

DropletSearch::DropletSearch(StreamKey key, Basin basin, Level grown,
                             std::vector<Configuration> candidates)
    : key_(key), candidates_(std::move(candidates)), trials_{{}, basin, grown} {
  start_trials(false);
}

bool DropletSearch::run(Trajectory& trajectory) {
  const Problem& problem = trajectory.problem();
  while (index_ < candidates_.size() && std::ssize(found_) < problem.overrides.droplets) {
    const Configuration& candidate = candidates_[index_];
    if (!trials_.run(trajectory, {&candidate, 1})) return false;
    const double tolerance = (confirming_ ? kConfirmation : kScreening).tolerance;
    const bool passed = std::abs(trials_.probability() - 0.5) <= tolerance;
    if (passed && confirming_) {
      found_.push_back(describe_droplet(trajectory, candidate, trials_));
    }
    if (!passed || confirming_) ++index_;
    start_trials(passed && !confirming_);
  }
  return true;
}

void DropletSearch::start_trials(bool confirming) {
  confirming_ = confirming;
  trials_ = {.key = derive_key(key_, Purpose::ffs_committor, confirming ? 1 : 0, index_),
             .basin = trials_.basin,
             .target = trials_.target,
             .count = (confirming ? kConfirmation : kScreening).trials};
}

}  // namespace pottsnuc::ffs
