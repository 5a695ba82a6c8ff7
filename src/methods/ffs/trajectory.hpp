// The one trajectory that a forward-flux sampler is following, with its order parameter.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "methods/ffs/problem.hpp"
#include "observe/clusters.hpp"
#include "sampling/decay.hpp"

namespace pottsnuc::ffs {

struct Configuration {
  Level level = 0;
  StoredLattice lattice;
  std::int64_t age = 0;  ///< sweeps since it crossed the first interface

  void serialize(auto& archive) { archive(level, lattice, age); }
};

/// A lattice is in the basin of the metastable state if it is within both limits. Any basin gives
/// the same rate. The limit on the spins avoids a cluster search when many spins are flipped. A
/// default-constructed Basin contains no lattice.
struct Basin {
  Level level = -1;
  std::int64_t spins = -1;

  void serialize(auto& archive) { archive(level, spins); }
};

enum class Stop : std::uint8_t { paused, in_basin, at_target, at_last_sweep };

/// All parts of an estimate share one Trajectory, and can pause whenever it does. Their run()
/// functions return true once they have finished, and false if the trajectory has paused.
class Trajectory {
 public:
  /// The last sweep after which the lattice was tested. Pauses have no effect on it.
  struct LastTest {
    std::int64_t sweep = -1;
    std::int64_t spins = 0;
  };

  struct Saved {
    StreamKey key;
    std::int64_t total_sweeps = 0;
    std::int64_t sweep = 0;
    StoredLattice lattice;
    LastTest last_test;
    WorkCounts work;

    void serialize(auto& archive) {
      archive(key, total_sweeps, sweep, lattice, last_test.sweep, last_test.spins, work);
    }
  };

  explicit Trajectory(const RunSettings& settings);

  [[nodiscard]] const Problem& problem() const { return problem_; }

  /// Forgets earlier estimates.
  void reset();
  /// Allows about as much work as `sweeps` sweeps of the metastable state. Then advance() pauses.
  void set_budget(std::int64_t sweeps);

  /// Begins a trajectory at sweep 0, from an initial lattice or from a stored one. A seed droplet
  /// is always left out, since forward flux measures the metastable state.
  void begin(StreamKey key);
  void begin(StreamKey key, const Configuration& start);
  /// Returns to an initial lattice, as the next direct run would. The random stream and the sweep
  /// number continue.
  void restart();
  /// Sweeps until a sweep ends in the basin, or at `target` or above, or until sweep `last`.
  Stop advance(const Basin& basin, Level target, std::int64_t last);

  [[nodiscard]] std::int64_t sweep() const { return decay_.sweep(); }
  [[nodiscard]] std::int64_t total_sweeps() const { return total_sweeps_; }
  /// All work since reset(), up to the present sweep.
  [[nodiscard]] WorkCounts work() const;

  /// Whether the last sweep has met the threshold. It is false before the first sweep.
  [[nodiscard]] bool decayed() const { return decayed_; }
  /// The number of sites that have left the metastable phase.
  std::int64_t spins() { return decay_.droplet_site_count(); }
  /// The number of sites in the largest droplet, whatever the order parameter is.
  std::int64_t largest_droplet();
  Level level();
  Configuration configuration();
  std::span<const State> lattice() { return decay_.lattice(); }

  Saved save();
  void restore(const Saved& saved);

 private:
  bool advance_to_next_test(const Basin& basin, Level target, std::int64_t last);
  std::optional<Stop> test(const Basin& basin, Level target);
  void load_initial_lattice(std::int64_t sweep);
  void after_load();

  Problem problem_;
  Decay decay_;
  ClusterFinder finder_;
  bool has_seed_droplet_;
  StreamKey key_;
  std::int64_t total_sweeps_ = 0;
  double budget_ = 0;  ///< nominal nanoseconds until the next pause
  bool decayed_ = false;
  std::optional<std::int64_t> largest_droplet_;  ///< once it is measured on the present lattice
  LastTest last_test_;
  WorkCounts work_;  ///< up to last_test_
};

}  // namespace pottsnuc::ffs
