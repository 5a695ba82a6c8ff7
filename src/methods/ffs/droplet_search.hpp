// The search for critical droplets, which follows the measurement of the rate.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/ffs_estimate.hpp"
#include "methods/ffs/trials.hpp"

namespace pottsnuc::ffs {

/// Looks among candidates for lattices that are as likely to grow as to shrink.
///
/// A first set of trials selects them. The stored committor comes from a second set, since the
/// selection biases that of the first toward one half.
class DropletSearch {
 public:
  DropletSearch() = default;
  /// A trial counts as grown when it reaches the level `grown`.
  DropletSearch(StreamKey key, Basin basin, Level grown, std::vector<Configuration> candidates);

  bool run(Trajectory& trajectory);
  [[nodiscard]] const std::vector<CriticalDroplet>& found() const { return found_; }

  void serialize(auto& archive) {
    archive(key_, candidates_, index_, confirming_, trials_, found_);
  }

 private:
  void start_trials(bool confirming);

  StreamKey key_;
  std::vector<Configuration> candidates_;
  std::size_t index_ = 0;
  bool confirming_ = false;
  Trials trials_;
  std::vector<CriticalDroplet> found_;
};

}  // namespace pottsnuc::ffs
