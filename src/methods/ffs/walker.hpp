#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "kernel/kernel.hpp"
#include "methods/ffs/droplet_finder.hpp"
#include "methods/ffs/medium.hpp"
#include "methods/ffs/problem.hpp"
#include "policy/ffs_work.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc::ffs {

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

  /// Starts a trajectory at sweep 0, as a direct run starts.
  void begin(StreamKey key);
  void begin(StreamKey key, const Configuration& start);
  /// Goes back to a lattice such as a direct run begins with. The stream and the clock go on.
  void restart();
  /// Sweeps until one ends in the basin or at `target` or above, or until sweep `last`.
  Stop walk(const Basin& basin, Level target, std::int64_t last);

  [[nodiscard]] std::int64_t sweep() const { return kernel_->sweep(); }
  [[nodiscard]] std::int64_t total_sweeps() const { return total_sweeps_; }
  /// All that was done since reset(), up to the present sweep.
  [[nodiscard]] Tally tally() const;

  [[nodiscard]] bool decayed() const { return medium_->decayed(); }
  /// The number of sites that have left the metastable phase.
  std::int64_t spins() { return medium_->spins(); }
  /// The number of sites in the largest droplet, whatever the order parameter.
  std::int64_t largest_droplet();
  Level level();
  Configuration configuration();
  std::span<const State> lattice() { return kernel_->lattice(); }

  void save(Encoder& encoder);
  void restore(Decoder& decoder);

 private:
  /// Where the trajectory was last looked at. Pauses play no part in that.
  struct Look {
    std::int64_t sweep = 0;
    std::int64_t spins = 0;

    void serialize(auto& archive) { archive(sweep, spins); }
  };

  void count_load();
  void count_sweeps();
  std::optional<Stop> judge(const Basin& basin, Level target);

  Problem problem_;
  std::unique_ptr<Kernel> kernel_;
  std::unique_ptr<Medium> medium_;
  double scan_cost_;  ///< what the kernel adds to the cost of a sweep; for pauses alone
  DropletFinder finder_;
  StreamKey key_;
  std::int64_t total_sweeps_ = 0;
  double allowance_ = 0;
  std::optional<std::int64_t> largest_droplet_;  ///< once measured on the present lattice
  Look last_look_;
  Tally tally_;
};

}  // namespace pottsnuc::ffs
