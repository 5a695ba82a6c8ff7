// The production run, which measures the rate by following a design.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/design.hpp"
#include "methods/ffs/trials.hpp"

namespace pottsnuc::ffs {

/// The flux run, and then one stage of trials from each interface to the next.
class ProductionRun {
 public:
  ProductionRun() = default;
  ProductionRun(StreamKey key, Design design, const Problem& problem);

  bool run(Trajectory& trajectory);

  [[nodiscard]] const Basin& basin() const { return design_.basin; }
  /// Everything except the critical droplets.
  [[nodiscard]] FfsEstimate estimate(const Problem& problem) const;
  /// Lattices from the interfaces on both sides of the barrier's top, the nearer side first.
  [[nodiscard]] std::vector<Configuration> lattices_near_top() const;

  void serialize(auto& archive) { archive(key_, design_, flux_, trials_, starts_, stages_, done_); }

 private:
  struct Stage {
    FfsStage counts;
    double trial_sweeps = 0;    ///< the mean length of its trials
    double success_sweeps = 0;  ///< the mean length of its successful trials
    double scattered = 0;  ///< the part of its starts' level that is not in their largest droplet
    double committor = 1;  ///< the chance to pass this stage and all later ones so far
    std::vector<Configuration> samples{};  ///< some of its starts, as candidate critical droplets

    void serialize(auto& archive) {
      archive(counts, trial_sweeps, success_sweeps, scattered, committor, samples);
    }
  };

  void start_stage(Trajectory& trajectory, Crossings& crossings);
  void end_stage();
  [[nodiscard]] double time_factor() const;
  [[nodiscard]] double committor(std::size_t interface) const;
  /// The last interface whose committor is under one half, or else the first one.
  [[nodiscard]] std::size_t last_below_top() const;

  StreamKey key_;
  Design design_;
  FluxRun flux_;
  Trials trials_;
  std::vector<Configuration> starts_;
  std::vector<Stage> stages_;
  bool done_ = false;
};

}  // namespace pottsnuc::ffs
