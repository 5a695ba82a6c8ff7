#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/flux_run.hpp"
#include "methods/ffs/plan.hpp"
#include "methods/ffs/trials.hpp"
#include "sampling/ffs_estimate.hpp"

namespace pottsnuc::ffs {

/// The estimate itself: the flux run, then the stages of a plan in turn.
class Climb {
 public:
  Climb() = default;
  Climb(StreamKey key, Plan plan);

  /// Tells whether it has finished; else the walker's allowance is spent.
  bool run(Walker& walker);

  [[nodiscard]] const Basin& basin() const { return plan_.basin; }
  /// All but the critical droplets.
  [[nodiscard]] FfsEstimate estimate(const Problem& problem) const;
  /// Lattices from the interfaces on both sides of the barrier's top, the nearer side first.
  [[nodiscard]] std::vector<Configuration> near_top() const;

  void serialize(auto& archive) { archive(key_, plan_, flux_, trials_, starts_, stages_, done_); }

 private:
  struct Stage {
    FfsStage counts;
    double success_sweeps = 0;  ///< the mean length of its successful trials
    double committor = 1;       ///< the chance to pass this stage and all later ones so far
    std::vector<Configuration> samples{};

    void serialize(auto& archive) { archive(counts, success_sweeps, committor, samples); }
  };

  void start_stage(const Problem& problem, Pool& pool);
  void end_stage();
  [[nodiscard]] double committor(std::size_t interface) const;
  [[nodiscard]] std::size_t last_below_top() const;

  StreamKey key_;
  Plan plan_;
  FluxRun flux_;
  Trials trials_;
  std::vector<Configuration> starts_;
  std::vector<Stage> stages_;
  bool done_ = false;
};

}  // namespace pottsnuc::ffs
