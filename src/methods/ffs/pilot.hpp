// The pilot run, which makes the design of a forward-flux estimate.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/design.hpp"
#include "methods/ffs/trials.hpp"

namespace pottsnuc::ffs {

/// A short run that samples the order parameter in the metastable state.
struct BasinRun {
  // Both are in units of Problem::fluctuation_time, which is also the interval between samples.
  static constexpr std::int64_t kWarmUp = 64;
  static constexpr std::int64_t kSamples = 192;

  StreamKey key;

  std::vector<Level> levels{};        ///< after the warm-up
  std::vector<std::int64_t> spins{};  ///< from the start
  bool begun = false;

  bool run(Trajectory& trajectory);

  /// The user's basin, or one that holds the lattice about half of the time.
  /// Throws SamplingError if the lattice does not come back to it.
  [[nodiscard]] Basin basin(const Problem& problem) const;
  /// The sweeps until the lattice first had as many flipped spins as it usually has.
  [[nodiscard]] std::int64_t rise_time(const Problem& problem) const;

  void serialize(auto& archive) { archive(key, levels, spins, begun); }
};

/// A small forward-flux run on random streams of its own. Only its Design is kept.
///
/// After the basin run and a flux run, it alternates between two sets of trials. Exploring trials
/// show how far trajectories get from an interface, and the next interface is put where about 40%
/// of them arrive. Crossing trials then measure the probability and the cost of reaching it.
class Pilot {
 public:
  Pilot() = default;
  explicit Pilot(StreamKey key) : key_(key), basin_run_{derive_key(key, Purpose::ffs_pilot)} {}

  bool run(Trajectory& trajectory);
  [[nodiscard]] const Design& design() const { return design_; }

  void serialize(auto& archive) {
    archive(key_, phase_, basin_run_, flux_, trials_, starts_, design_);
  }

 private:
  /// The numbers are part of the stream keys.
  enum class Phase : std::uint8_t { basin, flux, explore, cross, done };

  void after_basin_run(const Problem& problem);
  void after_flux_run(const Problem& problem);
  void after_exploring(const Problem& problem);
  void after_crossing(const Problem& problem);
  void add_step(const Problem& problem, const Step& step, Crossings& crossings);
  void start_trials(Phase phase, Level target);
  void complete_design(const Problem& problem);

  StreamKey key_;
  Phase phase_ = Phase::basin;
  BasinRun basin_run_;
  FluxRun flux_;
  Trials trials_;
  std::vector<Configuration> starts_;
  Design design_;
};

}  // namespace pottsnuc::ffs
