// The fast kernel for random order.
//
// It is a rejection-free method, like the n-fold way of Bortz, Kalos and Lebowitz, but in discrete
// time. An update can change a site in only three cases: it is marked; it falls on a rough site,
// which has at least two neighbours that are not in its state; or it falls on a flat site, which
// has one, and has a small v. The kernel draws the number of updates before the next such case from
// a geometric distribution and skips them, so a sweep still stands for exactly one update for each
// free site.
//
// When more than one update in 16 is such a case, the rest of the sweep draws a site for every
// update instead. Each sweep has its own generator, so that it depends only on the key, the sweep
// number and the lattice.
//
// In the cold, a droplet may stay unchanged for millions of sweeps. If marks are rare and a sweep
// begins with an activity below 2^-k, for some k >= 4, the first gap can end within the sweep only
// if its uniform number is within 2^-k of 1. The sweeps in which it is so are a RareEvents
// sequence, one for each k, and the kernel jumps from one to the next.
#pragma once

#include "kernel/kernel.hpp"
#include "kernel/random_order/run.hpp"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace pottsnuc {

/// The inner loops, compiled for one instruction set. All instruction sets give the same results.
struct RandomRoutines {
  MarkTimes::GapSource draw_gaps;
  void (*count_free_sites)(std::span<const State>, const Geometry&, std::span<std::int64_t> counts);
  void (*find_classes)(RandomRun&, const Geometry&);
  void (*build_tree)(ActiveSites&);
  std::int64_t (*sweep_rejection_free)(RandomRun&, SplitMix& words,
                                       std::optional<double> first_logarithm, std::int64_t time);
  std::int64_t (*update_by_class)(RandomRun&, SplitMix words, std::int64_t updates);
  std::int64_t (*update_each)(RandomRun&, SplitMix words, std::int64_t updates);
};

/// The routines for the best instruction set that this CPU has, and for plain lattices or general
/// ones.
RandomRoutines best_random_routines(bool plain);

class FastRandomKernel final : public Kernel {
 public:
  FastRandomKernel(const Parameters& model, const Layout& layout);

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments) override;
  void advance(std::int64_t last, Window window) override;

  [[nodiscard]] std::int64_t sweep() const override { return now_.sweep; }
  [[nodiscard]] std::int64_t remaining() const override { return run_.counts[initial_]; }
  [[nodiscard]] std::int64_t idle_sweeps() const override;
  std::span<const std::int64_t> counts() override { return run_.counts; }
  std::span<const State> lattice() override { return run_.lattice.states(); }

 private:
  /// Sets the clock and the random streams to the beginning of a sweep.
  void begin(StreamKey key, std::int64_t sweep);
  /// Finishes a sweep by drawing a site for each of its last `updates` updates.
  void update_all(SplitMix words, std::int64_t updates);
  void ensure_classes();
  void set_clock(std::int64_t sweep);
  /// The largest k for which the activity is below 2^-k, or 0 if sweeps are not thinned.
  [[nodiscard]] int thinning() const;
  /// The first sweep from now on in which the first gap may end, if thinning() is k.
  [[nodiscard]] std::int64_t next_thinned_sweep(int k) const;
  /// The logarithm of the uniform number that sets the first gap of the coming sweep, if that
  /// sweep is thinned.
  [[nodiscard]] std::optional<double> first_logarithm(std::uint64_t word) const;

  RandomRoutines routines_;
  RandomRun run_;
  State initial_;
  bool classes_known_ = false;
  bool tree_known_ = false;
  /// Whether more than a quarter of the last sweep's updates changed their site. Keeping the
  /// classes up to date then costs more than it saves. The threshold is empirical and affects only
  /// the speed (the row "random, busy" of tools/benchmark/speed_map.hpp).
  bool many_changes_ = false;

  StreamKey key_;
  SplitMix seeds_;                          ///< one word for each sweep
  SplitMix thinning_seeds_;                 ///< one word for each k
  std::vector<RareEvents> thinned_sweeps_;  ///< for each k; empty unless marks are rare
  Moment now_;
};

}  // namespace pottsnuc
