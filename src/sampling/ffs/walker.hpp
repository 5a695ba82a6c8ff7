#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "kernel/kernel.hpp"
#include "sampling/archive.hpp"
#include "sampling/ffs/droplet_finder.hpp"
#include "sampling/ffs/problem.hpp"

namespace pottsnuc::ffs {

struct Configuration {
  Level level = 0;
  SparseLattice lattice;

  void serialize(auto& archive) { archive(level, lattice); }
};

/// The metastable state: both limits hold. Any choice gives the same rate, and the limit on the
/// spins spares measuring the droplet while it is large. The default is never reached.
struct Basin {
  Level level = -1;
  std::int64_t spins = -1;

  void serialize(auto& archive) { archive(level, spins); }
};

enum class Stop : std::uint8_t { paused, fell, crossed, timed_out };

/// The one trajectory that is being followed, with its order parameter.
class Walker {
 public:
  explicit Walker(const RunSettings& settings);

  [[nodiscard]] const Problem& problem() const { return problem_; }

  /// Forgets earlier estimates.
  void reset();
  /// Allows as much work as `sweeps` sweeps of the metastable state, after which walk() pauses.
  void allow(std::int64_t sweeps);
  [[nodiscard]] bool exhausted() const { return allowance_ <= 0; }

  /// Starts a trajectory at sweep 0; by default from the initial state.
  void begin(StreamKey key, const Configuration& start = {});
  /// Puts every site back in the initial state. The stream and the clock go on.
  void restart();
  /// Sweeps until one ends in the basin or at `target` or above, or until sweep `last`.
  Stop walk(const Basin& basin, Level target, std::int64_t last);

  [[nodiscard]] std::int64_t sweep() const { return kernel_->sweep(); }
  [[nodiscard]] std::int64_t total_sweeps() const { return total_sweeps_; }
  /// The number of sites outside the initial state.
  [[nodiscard]] std::int64_t spins() const { return sites_ - kernel_->remaining(); }
  Level level();
  Configuration configuration();

  void save(Encoder& encoder);
  void restore(Decoder& decoder);

 private:
  void load(std::int64_t sweep, const SparseLattice& sparse);
  const SparseLattice& segments();

  Problem problem_;
  std::int64_t sites_;
  std::unique_ptr<Kernel> kernel_;
  double scan_cost_;  ///< what the kernel adds to the cost of a sweep; for pauses alone
  DropletFinder finder_;
  StreamKey key_;
  std::int64_t total_sweeps_ = 0;
  double allowance_ = 0;
  SparseLattice segments_;
  std::vector<State> dense_;
};

}  // namespace pottsnuc::ffs
